import { tidyDecimal } from "../../base/numbers.js";
import { isComparison, type Operator } from "../../expression/operators.js";
import { type Dialect, printExpr } from "../../expression/print.js";
import { type Expr, namesIn, ONE, postorder, ref, TIME_NAME, ZERO } from "../../expression/tree.js";
import type { Intervention } from "../../model/dynamics.js";
import { canGoInTurn } from "../../model/dynamics.js";
import { baseName, type Model, seriesNames } from "../../model/model.js";
import { outputStep, outputTimes } from "../../model/time.js";
import { type NameRules, oneLine } from "./identifiers.js";
import { type Definition, heading, indented, inOrder, Outline } from "./outline.js";
import { Porter } from "./portable.js";
import { cannotExport } from "./refusal.js";
import { expressibleTallies } from "./script-tallies.js";
import { type Assignment, clockEdge } from "./timeline.js";

/** What Python, R and Julia write differently in the parts that they share. */
export interface Language extends NameRules, Required<Pick<Dialect, "number" | "operation">> {
  assign: string;
  indent: string;
  /** The index of a list's first item. */
  first: number;
  quote(text: string): string;
}

const JUMPING: Operator[] = ["floor", "ceil", "round", "mod", "sign"];
const MOST_PLOTTED = 20;
const LINE_WIDTH = 80;

const STUCK = "a condition in a rate may be switching back and forth, which kermack run can follow";

function jumpsIn(exprs: Expr[]): Expr[] {
  return postorder(exprs).filter(
    (node) => node.kind === "apply" && (isComparison(node.op) || JUMPING.includes(node.op)),
  );
}

/** Items between brackets: on one line where they fit, and else filling several. */
export function listed(open: string, items: readonly string[], close: string, indent = "    "): string {
  const lines: string[] = [];
  for (const item of items) {
    if (lines.length > 0 && lines[lines.length - 1].length + item.length < LINE_WIDTH)
      lines[lines.length - 1] += `, ${item}`;
    else lines.push(item);
  }
  return lines.length < 2 ? open + lines.join("") + close : `${open}\n${indent}${lines.join(`,\n${indent}`)}\n${close}`;
}

/** The statements and values from which each language's template makes a program. */
export class Script {
  readonly outline: Outline;
  /** Compartments, then the parameters that events set, then each named flow's total, then any flag for a stop. */
  readonly states: Definition[];
  readonly series: string[];
  /** Whether a rate jumps with the state, and so might hold the solution on its edge, which these solvers cannot follow. */
  readonly mayStick: boolean;
  readonly canStop: boolean;
  private readonly porter = new Porter(["round"]);
  private readonly rates: Definition[];
  private readonly derivatives: Expr[];
  /** By the flow's name, the state that counts it. */
  private readonly totals = new Map<string, string>();
  private readonly tallies: Definition[];
  private readonly stopped: string;
  /** The comparisons and roundings in rates and conditions. */
  private readonly jumps: Expr[];

  constructor(
    readonly model: Model,
    private readonly language: Language,
  ) {
    if (model.compartments.length === 0) cannotExport("it has no compartments, so there are no equations to solve");
    this.outline = new Outline(model, language);
    const { names, events, flows, inline, equations } = this.outline;
    const { rates, derivatives } = this.outline.derivatives(String);
    const counted = flows.flatMap(({ name }) => name ?? []);
    for (const name of counted) this.totals.set(name, names.invent(`total ${name}`));
    this.stopped = names.invent("stopped");
    this.canStop = events.some(({ stop }) => stop !== undefined);
    const added = [...this.totals.values(), ...(this.canStop ? [this.stopped] : [])];
    const held = [...this.outline.switched.map(() => ZERO), ...counted.map((name) => ref(name))];
    this.states = [
      ...this.outline.compartments,
      ...this.outline.switched,
      ...added.map((name) => ({ name, value: ZERO })),
    ];
    this.rates = rates;
    this.derivatives = [...derivatives, ...held, ...(this.canStop ? [ZERO] : [])];
    this.tallies = expressibleTallies(this.outline, this.totals);
    const lost = new Set(model.tallies.map(({ name }) => name));
    for (const { name } of this.tallies) lost.delete(name);
    this.series = seriesNames(model).filter((name) => !lost.has(name));
    const inRates = jumpsIn(inline([...flows.map(({ rate }) => rate), ...equations.values()]));
    const conditions = events.flatMap(({ trigger }) => (trigger.kind === "condition" ? trigger.condition : []));
    this.jumps = [...inRates, ...jumpsIn(conditions)].filter(this.outline.varies);
    const used = namesIn(inRates);
    this.mayStick = model.compartments.some(({ name }) => used.has(name));
  }

  readonly id = (name: string): string => (name === TIME_NAME ? "t" : this.outline.names.of(name));

  readonly print = (expr: Expr): string => printExpr(this.porter.number(expr), { ...this.language, name: this.id });

  readonly number = (value: number): string => this.print({ kind: "number", value });

  /** The message for a solver that gives up, in quotes. */
  failure(): string {
    return this.language.quote(this.mayStick ? `the solver failed: ${STUCK}` : "the solver failed");
  }

  /** The title never comes first, where Python would look in it for an encoding. */
  header(needs: string): string[] {
    const kept = new Set(this.tallies.map(({ name }) => name));
    const remarks = this.outline.remarks(this.model.tallies.filter(({ name }) => !kept.has(name)));
    const lines = [`Exported from Kermack. Needs ${needs}.`, "", heading(this.model), ...remarks];
    return lines.map((line) => `# ${line}`.trimEnd());
  }

  constants(): string[] {
    return this.statements(this.outline.constants, true);
  }

  starts(): string[] {
    return this.statements(inOrder(this.states), true);
  }

  /** The statements that the derivatives need, and then those. */
  equations(): { statements: string[]; derivatives: string[] } {
    const formulas = this.needed([...this.outline.formulas, ...this.rates], this.derivatives);
    return { statements: this.statements(formulas), derivatives: this.derivatives.map(this.print) };
  }

  /** The statements that give every series from `state`, and from `change`, its change since the last output. */
  readings(): string[] {
    const index = new Map(this.states.map(({ name }, i) => [name, i + this.language.first]));
    const counts = [...this.totals].map(
      ([flow, total]) => `${this.id(flow)} ${this.language.assign} change[${index.get(total)}]`,
    );
    const shown = this.series.map((name) => ref(name));
    return [...counts, ...this.statements(this.needed([...this.outline.formulas, ...this.tallies], shown))];
  }

  /** A column has its series' name, unless a spreadsheet would take that for a formula. */
  column(name: string): string {
    return this.language.quote(/^\p{L}/u.test(name) && name !== "time" ? oneLine(name) : this.id(name));
  }

  /** The compartments, with groups summed. */
  plotted(): string[] {
    const series = new Set(this.series);
    const sums = this.model.compartments.map(({ name }) => (series.has(baseName(name)) ? baseName(name) : name));
    return [...new Set(sums)].slice(0, MOST_PLOTTED).map((name) => this.column(name));
  }

  /** `even` is false where the last interval is a shorter one. */
  span(): { from: string; to: string; step: string; count: number; even: boolean } {
    const { time } = this.model;
    const [step, count] = [outputStep(time), outputTimes(time).length];
    const even = Math.abs((time.to - time.from) / step - (count - 1)) < 1e-9;
    return { from: this.number(time.from), to: this.number(time.to), step: this.number(step), count, even };
  }

  /** Keeps the solver from striding over a short change. A formula of time, such as `mod(t, 7) < 1`, needs most care. */
  longestStep(): string | undefined {
    const unscheduled = this.jumps.filter((node) => !clockEdge(node));
    const share = namesIn(unscheduled).has(TIME_NAME) ? 20 : 1;
    return this.jumps.length > 0 ? this.number(tidyDecimal(outputStep(this.model.time) / share)) : undefined;
  }

  /** Far below the smallest compartment, be it in people or in shares. */
  absoluteTolerance(): string {
    const sizes = this.model.compartments.map(({ name }) => Math.abs(this.outline.start(name)) || 1);
    const smallest = sizes.reduce((a, b) => Math.min(a, b), 1);
    return `1e${Math.max(-40, Math.floor(Math.log10(smallest)) - 11)}`;
  }

  /** The timed events by number, and as number 0 each time at which a rate or a condition jumps. */
  schedule(): { event: number; time: string; every?: string }[] {
    const edges = this.jumps.flatMap((node) => {
      const edge = clockEdge(node);
      return edge && !this.outline.varies(edge) ? this.print(edge) : [];
    });
    const timed = this.outline.events.flatMap(({ trigger }, i) =>
      trigger.kind === "time"
        ? { event: i + 1, time: this.print(trigger.time), every: trigger.every && this.print(trigger.every) }
        : [],
    );
    return [...timed, ...[...new Set(edges)].map((time) => ({ event: 0, time }))];
  }

  conditions(): { event: number; condition: string; atStart: boolean }[] {
    return this.outline.events.flatMap(({ trigger }, i) => {
      if (trigger.kind !== "condition") return [];
      const condition = printExpr(this.porter.condition(trigger.condition), { ...this.language, name: this.id });
      return { event: i + 1, condition, atStart: trigger.atStart ?? false };
    });
  }

  /** For each event, its statements between the lines that `block` gives. */
  actions(block: (event: number) => [open: string, close?: string]): string[] {
    return this.outline.events.flatMap((event, i) => {
      const [open, close] = block(i + 1);
      return [
        open,
        ...indented(this.statements(this.steps(event), true), this.language.indent),
        ...(close ? [close] : []),
      ];
    });
  }

  private steps({ assignments, stop }: Intervention): Definition[] {
    const inTurn = (step: Assignment[]): Assignment[] => {
      const order = [step, step.toReversed()].find(canGoInTurn);
      if (order) return order;
      const held = step.map(({ name, value }) => ({ name: this.outline.names.invent(`new ${this.id(name)}`), value }));
      return [...held, ...step.map(({ name }, i) => ({ name, value: ref(held[i].name) }))];
    };
    const ending = stop === undefined ? [] : [{ name: this.stopped, value: ONE, description: stop }];
    return [...assignments.flatMap(inTurn), ...ending];
  }

  /** Of definitions in order, those that the results use. */
  private needed(definitions: Definition[], results: Expr[]): Definition[] {
    const used = namesIn(results);
    for (const { name, value } of definitions.toReversed())
      if (used.has(name)) for (const other of namesIn([value])) used.add(other);
    return definitions.filter(({ name }) => used.has(name));
  }

  private statements(definitions: readonly Definition[], described = false): string[] {
    return definitions.map(({ name, value, description }) => {
      const comment = described && description ? `  # ${oneLine(description)}` : "";
      return `${this.id(name)} ${this.language.assign} ${this.print(value)}${comment}`;
    });
  }
}
