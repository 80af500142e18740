import { formatNumber } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import { type Expr, namesIn, postorder } from "../expression/tree.js";
import { inliner } from "../model/dynamics.js";
import { infectedCompartments } from "../model/infected.js";
import { eventTargets, type Model, netChanges } from "../model/model.js";
import { StartValues } from "../model/start.js";
import { type AlignedSeries, type Alignment, describeMoment } from "./align.js";

const NAMED_AS_TOTAL = /cum|total|всего|общ|накоп|натруп|нараст|кумул/i;

function conservesPeople(model: Model): boolean {
  const names = new Set(model.compartments.map(({ name }) => name));
  const isBalanced = (flow: Model["flows"][number]): boolean =>
    [...netChanges(flow).values()].reduce((sum, change) => sum + change, 0) === 0;
  const withoutMoves = model.events.map((event) => ({
    ...event,
    actions: event.actions.filter((action) => !(action.kind === "move" && action.from && action.to)),
  }));
  const isReset = [...eventTargets({ ...model, events: withoutMoves })].some((name) => names.has(name));
  return model.flows.length > 0 && model.flows.every(isBalanced) && !isReset;
}

/** The names that a plain sum adds up; none for any other formula. */
function summands(expr: Expr): string[] {
  const nodes = postorder([expr]);
  const isSum = nodes.every((node) => node.kind === "name" || (node.kind === "apply" && node.op === "add"));
  return isSum ? [...namesIn([expr])] : [];
}

/** Where the columns cover every compartment once, each row must add up to the population. */
function rowsThatMissTheTotal({ series, times, file }: Alignment, fitted: Model): string[] {
  const inline = inliner(fitted);
  const uncovered = new Set(fitted.compartments.map(({ name }) => name));
  const parts = series.filter(({ expected }) => {
    const names = summands(inline([expected])[0]);
    if (names.length === 0 || !names.every((name) => uncovered.has(name))) return false;
    for (const name of names) uncovered.delete(name);
    return true;
  });
  if (uncovered.size > 0 || parts.length < 2 || !conservesPeople(fitted)) return [];
  const start = new StartValues(fitted);
  const population = fitted.compartments.reduce((sum, { name }) => sum + start.get(name), 0);
  const rounding = Math.max(1e-3 * population, population > 10 ? parts.length / 2 : 0);
  const odd = times.flatMap((time, row) => {
    const sum = parts.reduce((total, { observed }) => total + observed[row], 0);
    return Math.abs(sum - population) > rounding ? [`${formatNumber(sum)} at ${describeMoment(fitted, time)}`] : [];
  });
  if (odd.length === 0) return [];
  const isUsual = odd.length > 0.8 * times.length;
  const mend = isUsual ? ", and --set changes the model's start values" : "";
  const sum = parts.map(({ column }) => column).join(" + ");
  return [
    `the model keeps its population at ${formatNumber(population)}, but in ${file} ${sum} is ${listNames(odd, isUsual ? 3 : 8)}; the rows are fitted as given${mend}`,
  ];
}

function looksLikeTotal({ column, observed, isDataTotalled }: AlignedSeries): boolean {
  const values = observed.filter(Number.isFinite);
  const neverFalls = values.length > 3 && values.every((value, i) => i === 0 || value >= values[i - 1]);
  return isDataTotalled || (neverFalls && NAMED_AS_TOTAL.test(column));
}

function mismatchedTotal(model: Model, series: AlignedSeries): string[] {
  const { name, column, kind, expected } = series;
  if (kind === "total") {
    return [
      `each row of a running total repeats the errors of the rows before, so the intervals from ${name} are too narrow; new counts give honest ones`,
    ];
  }
  if (!looksLikeTotal(series)) return [];
  if (kind === "count")
    return [
      `${name} is a count for each row, but ${column} looks like a running total; --cumulative turns one into new counts`,
    ];
  const infected = new Set(infectedCompartments(model));
  const names = [...namesIn(inliner(model)([expected]))];
  const people = model.compartments.filter((compartment) => names.includes(compartment.name));
  const left = new Set(model.flows.flatMap(({ from }) => from.map(({ compartment }) => compartment)));
  if (people.length === 0 || !people.every((one) => infected.has(one.name) && left.has(one.name))) return [];
  return [
    `${name} is prevalence, those ill now, but ${column} is a running total, those ever ill; the two differ as soon as anyone recovers`,
  ];
}

/** People often drop the days with no case, or no report; a flow is then counted over the whole gap. */
function gapsInCounts({ series, times, model }: Alignment): string[] {
  const counts = series.filter(({ kind }) => kind === "count");
  const lengths = times.slice(1).map((time, i) => time - times[i]);
  const usual = lengths.toSorted((a, b) => a - b)[lengths.length >> 1];
  const isRegular = lengths.filter((length) => Math.abs(length - usual) < 1e-9 * usual).length > 0.7 * lengths.length;
  const afterGaps = times.filter(
    (_, row) => lengths[row - 1] > 1.5 * usual && counts.some(({ observed }) => !Number.isNaN(observed[row])),
  );
  if (!isRegular || afterGaps.length === 0) return [];
  const moments = afterGaps.map((time) => describeMoment(model, time));
  return [
    `rows are absent before ${listNames(moments, 4)}, so the count there is taken to cover the gap; if it does not, add those rows, with 0 or NA`,
  ];
}

/** What in the data is at odds with the model's own bookkeeping. */
export function dataWarnings(alignment: Alignment, fitted: Model): string[] {
  return [
    ...rowsThatMissTheTotal(alignment, fitted),
    ...gapsInCounts(alignment),
    ...alignment.series.flatMap((one) => mismatchedTotal(fitted, one)),
  ];
}
