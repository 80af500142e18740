import { InputError } from "../../base/errors.js";
import { suggestName } from "../../base/suggest.js";
import { call, sum } from "../../expression/simplify.js";
import { type Expr, fold, namesIn, ref, ZERO } from "../../expression/tree.js";
import { parseExpression, parseNumber } from "../../formats/epi/expression.js";
import { inliner } from "../../model/dynamics.js";
import { contagion } from "../../model/infected.js";
import { type Model, seriesNames } from "../../model/model.js";
import { checkReadable } from "../../model/readings.js";
import { outputTimes, timeOfDate } from "../../model/time.js";
import { whyUncounted } from "../uncounted.js";

/** One number to take from each run. */
export interface Measure {
  /** As the user wrote it. */
  label: string;
  /** `value` is read at `time`; `area` is the integral over the run. */
  kind: "value" | "peak" | "peakTime" | "area" | "finalSize" | "R0";
  expr: Expr;
  time: number;
  /** It depends on where the output times lie, as a flow's count since the last one does. */
  needsRows: boolean;
}

const FUNCTIONS = ["final", "peak", "peakTime", "total", "at"];
const WORDS = ["R0", "finalSize", "peak", "peakTime"];
const MEND = "Measures are final(x), peak(x), peakTime(x), total(x), at(x, time), R0, finalSize, peak and peakTime.";

/** A `level` exists at every moment; a `count` adds up over rows however they are cut; anything else needs the `rows`. */
function natureOf(model: Model, expr: Expr): "level" | "count" | "total" | "rows" {
  const flows = new Set(model.flows.map(({ name }) => name));
  return fold<ReturnType<typeof natureOf>>(inliner(model)([expr]), (node, args) => {
    if (node.kind !== "apply") return node.kind === "name" && flows.has(node.name) ? "count" : "level";
    if (node.op === "cumulative") return args[0] === "count" ? "total" : "rows";
    if (args.every((arg) => arg === "count")) return node.op === "add" || node.op === "neg" ? "count" : "rows";
    if (args.includes("count") || args.includes("rows")) return "rows";
    return args.includes("total") ? "total" : "level";
  })[0];
}

function timeOf(model: Model, label: string, text: string, needsRows: boolean): number {
  const isDate = /^\d{4}-\d\d-\d\d$/.test(text);
  if (isDate && !model.calendar)
    throw new InputError({ message: `${label} uses a date, but the model has no calendar`, mend: "Give --calendar." });
  const time = isDate && model.calendar ? timeOfDate(model.calendar, text) : parseNumber(text);
  const { from, to } = model.time;
  if (time < from || time > to)
    throw new InputError({
      message: `${label} lies outside the run, which goes from ${from} to ${to}`,
      mend: time > to ? "Give a later --to." : undefined,
    });
  if (needsRows && !outputTimes(model.time).includes(time))
    throw new InputError({
      message: `${label} counts a flow between outputs, but ${time} is not an output time`,
      mend: "Choose one that is, or another --step.",
    });
  return time;
}

function ofOutbreak(model: Model, label: string): Measure {
  const base = { label, expr: ZERO, time: model.time.to, needsRows: false };
  if (label === "R0") return { ...base, kind: label };
  const { infected, infections } = contagion(model);
  const uncounted = label === "finalSize" && whyUncounted(model);
  if (uncounted) throw new InputError(`the model has no finalSize: ${uncounted}`);
  if ((label === "finalSize" ? infections : infected).length === 0)
    throw new InputError({
      message: `${label} needs to know who is infected, and the flows do not show it`,
      mend: "Measure a series, as in final(R) or peak(I).",
    });
  return { ...base, kind: label as Measure["kind"], expr: sum(infected.map((name) => ref(name))) };
}

function refuse(model: Model, label: string, word: string): never {
  const isSeries = seriesNames(model).includes(label);
  const near = suggestName(word, [...FUNCTIONS, ...WORDS]);
  const mend = isSeries
    ? `Did you mean final(${label}) or peak(${label})?`
    : near.startsWith("Did") && !near.includes(` ${word}?`)
      ? near
      : MEND;
  throw new InputError({ message: `"${label}" is not a measure`, mend });
}

/** Whether no bracket closes before it was opened, as one does inside `final(R) / final(N)`. */
function isBalanced(text: string): boolean {
  let depth = 0;
  return [...text].every((character) => {
    depth += +(character === "(") - +(character === ")");
    return depth >= 0;
  });
}

export function parseMeasure(model: Model, text: string): Measure {
  const label = text.trim();
  if (WORDS.includes(label)) return ofOutbreak(model, label);
  const [, name = label, inside = ""] = /^(\w+)\s*\((.*)\)$/s.exec(label) ?? [];
  if (!FUNCTIONS.includes(name) || !isBalanced(inside)) refuse(model, label, name);
  const comma = name === "at" ? inside.lastIndexOf(",") : inside.length;
  if (comma < 0) throw new InputError({ message: `${label} needs a time`, mend: "For example: at(I, 30)" });
  const expr = parseExpression(inside.slice(0, comma));
  checkReadable(model, [expr]);
  const nature = natureOf(model, expr);
  const needsRows = nature === "count" || nature === "rows";
  const base = { label, expr, time: model.time.to, needsRows };
  if (name === "final") return { ...base, kind: "value" };
  if (name === "at")
    return { ...base, kind: "value", time: timeOf(model, label, inside.slice(comma + 1).trim(), needsRows) };
  if (name !== "total") return { ...base, kind: name as Measure["kind"], needsRows: nature !== "level" };
  if (nature === "level") return { ...base, kind: "area" };
  return { ...base, kind: "value", expr: call("cumulative", [expr]), needsRows: nature !== "count" };
}

/** Peak and final size where the model has them; otherwise where each compartment ends. */
export function defaultMeasures(model: Model): string[] {
  const { infected, infections } = contagion(model);
  // Last where the susceptible are a formula, so that the peak's columns stay where scripts expect them.
  if (infections.some((flow) => model.flows[flow].from.length === 0)) return ["peak", "peakTime", "finalSize"];
  if (infected.length > 0) return [...(infections.length > 0 ? ["finalSize"] : []), "peak", "peakTime"];
  return model.compartments.map(({ name }) => `final(${name})`);
}

/** The compartments that an expression adds up, if that is all it does. */
export function summedCompartments(model: Model, expr: Expr): string[] | undefined {
  const compartments = new Set(model.compartments.map(({ name }) => name));
  const inlined = inliner(model)([expr]);
  const [count] = fold<number>(inlined, (node, args) => {
    if (node.kind === "name") return compartments.has(node.name) ? 1 : Number.NaN;
    return node.kind === "apply" && node.op === "add" ? args.reduce((a, b) => a + b) : Number.NaN;
  });
  const names = [...namesIn(inlined)];
  return count === names.length ? names : undefined;
}

/** The times at which to read some measures that all need the rows, or all do not. */
export function timesFor(model: Model, measures: readonly Measure[]): number[] {
  if (measures.some(({ needsRows }) => needsRows)) return outputTimes(model.time);
  return [...new Set([model.time.to, ...measures.map(({ time }) => time)])].sort((a, b) => a - b);
}
