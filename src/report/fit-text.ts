import type { Cell } from "../base/csv.js";
import { formatNumber } from "../base/numbers.js";
import { counted, listNames } from "../base/suggest.js";
import type { Estimate, FitResult, Iterate } from "../fit/result.js";
import { type Block, columns, facts, plainBlocks } from "./blocks.js";
import { outbreakFacts } from "./solution-text.js";

const METHODS: Record<FitResult["lossKind"], string> = {
  "least-squares": "least squares",
  poisson: "Poisson likelihood",
  negbin: "negative binomial likelihood",
  observe: "the likelihood of the model's observe lines",
};
const TRACE_SHOWN = { first: 30, last: 10 };
const MOST_CORRELATED = 8;

/** Digits enough to show where the ends of a narrow interval differ. */
function digitsFor({ value, se }: Estimate): number {
  const needed = Math.ceil(Math.log10(Math.abs(value) / se)) + 2;
  return Number.isFinite(needed) ? Math.min(8, Math.max(4, needed)) : 4;
}

function intervalText(estimate: Estimate): string {
  const { low, high, lowOpen, highOpen } = estimate;
  if (Number.isNaN(low)) return "";
  const end = (value: number, isOpen: boolean): string =>
    Number.isFinite(value)
      ? `${formatNumber(value, digitsFor(estimate))}${isOpen ? "*" : ""}`
      : `${value < 0 ? "-" : ""}∞*`;
  return `${end(low, lowOpen)} to ${end(high, highOpen)}`;
}

function allEstimates({ estimates, R0 }: FitResult): [string, Estimate][] {
  return [
    ...Object.entries(estimates),
    ...(R0 && !Object.hasOwn(estimates, "R0") ? [["R0", R0] as [string, Estimate]] : []),
  ];
}

function estimatesTable(result: FitResult): Block {
  const { model } = result;
  const describe = (name: string): string => {
    const compartment = model.compartments.find((other) => other.name === name);
    if (compartment) return `${compartment.description ?? name} at the start`;
    const parameter = model.parameters.find((other) => other.name === name);
    if (parameter) return parameter.description ?? "";
    return name === "R0" ? "basic reproduction number" : "of the negative binomial: smaller is noisier";
  };
  const all = allEstimates(result);
  const rows = all.map(([name, estimate]) => [
    name,
    formatNumber(estimate.value, digitsFor(estimate)),
    Number.isFinite(estimate.se) ? formatNumber(estimate.se, 2) : "-",
    intervalText(estimate),
    describe(name),
  ]);
  const isOpen = all.some(([, { lowOpen, highOpen }]) => lowOpen || highOpen);
  const header = ["", "estimate", "std. error", "95% interval", ""];
  return columns([header, ...rows], undefined, isOpen ? "* an end that the data do not set" : undefined);
}

function fitLines(result: FitResult): Cell[][] {
  const { loss, sigma, logLikelihood, aic, converged, iterations, starts, correlations } = result;
  const names = Object.keys(correlations);
  const typical = Number.isFinite(sigma) ? `; residual standard deviation ${formatNumber(sigma as number, 3)}` : "";
  const pair = names.length === 2 ? correlations[names[0]][names[1]] : Number.NaN;
  return [
    ...(sigma === undefined ? [] : [["Sum of squares", `${formatNumber(loss)}${typical}`]]),
    ["Log-likelihood", `${formatNumber(logLikelihood)}; AIC ${formatNumber(aic)}`],
    ...(Number.isNaN(pair) ? [] : [["Correlation", `${formatNumber(pair, 3)} between ${listNames(names)}`]]),
    [
      "Search",
      `${converged ? "converged" : "DID NOT CONVERGE"} in ${counted(iterations, "iteration")}${starts > 1 ? `, the best of ${starts} starts` : ""}`,
    ],
  ];
}

function correlationTable({ correlations }: FitResult): Block[] {
  const names = Object.keys(correlations);
  if (names.length < 3 || names.length > MOST_CORRELATED) return [];
  const rounded = (value: number): number => Math.round(value * 1000) / 1000;
  const rows = names.map((name, j) => [name, ...names.slice(0, j).map((other) => rounded(correlations[name][other]))]);
  return [columns([["Correlation", ...names.slice(0, -1)], ...rows.slice(1)])];
}

/** The header, then the iterates. */
export function traceRows(trace: Iterate[]): Cell[][] {
  const rows = trace.map(({ values, loss, gradient }, i) => [i, ...Object.values(values), loss, gradient]);
  return [["iteration", ...Object.keys(trace[0].values), "loss", "gradient"], ...rows];
}

function traceTable(trace: Iterate[]): Block {
  const rows = traceRows(trace);
  const { first, last } = TRACE_SHOWN;
  if (trace.length <= 2 * (first + last)) return columns(rows, 7);
  const shown = [...rows.slice(0, first + 1), ["…"], ...rows.slice(-last)];
  return columns(shown, 7, `--format csv gives all ${trace.length} iterates.`);
}

export function estimateRows(result: FitResult): Cell[][] {
  const rows = allEstimates(result).map(([name, { value, se, low, high }]) => [name, value, se, low, high]);
  return [["name", "value", "se", "low", "high"], ...rows];
}

export function fitBlocks(result: FitResult): Block[] {
  const { model, series, observations, lossKind, trace } = result;
  const pairs = series.map(({ name, column }) => (name === column ? name : `${name} to ${column}`));
  return [
    `Fitted ${listNames(pairs, 6)} (${observations} values) by ${METHODS[lossKind]}`,
    ...(trace ? [traceTable(trace)] : []),
    estimatesTable(result),
    facts([...outbreakFacts(model, result, model.time.to), ...fitLines(result)]),
    ...correlationTable(result),
  ];
}

export function fitText(result: FitResult): string {
  return `${result.model.title ?? result.model.name}\n${plainBlocks(fitBlocks(result))}`;
}
