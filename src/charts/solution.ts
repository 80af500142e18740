import { InputError } from "../base/errors.js";
import { suggestName } from "../base/suggest.js";
import { baseName, type Model } from "../model/model.js";
import { extentOf } from "./extent.js";
import { type Figure, GREY, INK, type Layer, type Panel, type Values } from "./figure.js";
import { defaultSeries, seriesColours, seriesLabeller, timeAxis } from "./series.js";

export { defaultSeries };

export interface PlottedSolution {
  time: Values;
  series: Record<string, Values>;
  events: { time: number; label: string }[];
}

export interface SolutionFigureOptions {
  series?: string[];
  log?: boolean;
  /** Plot the second series against the first, rather than against time. */
  phase?: [string, string];
  title?: string;
}

const MOST_EVENTS_LABELLED = 6;
const MOST_EVENTS_DRAWN = 30;

function valuesOf({ series }: PlottedSolution, name: string): Values {
  if (Object.hasOwn(series, name)) return series[name];
  const mend = suggestName(name, Object.keys(series));
  throw new InputError({ message: `there is no series called ${name} to plot`, mend });
}

function namesAndTotals(items: readonly { name?: string }[]): Set<string> {
  return new Set(items.flatMap(({ name }) => (name ? [name, baseName(name)] : [])));
}

/** What the series measure, as far as the model tells. */
function quantity(model: Model, solution: PlottedSolution, names: string[]): string {
  const compartments = namesAndTotals(model.compartments);
  const flows = namesAndTotals(model.flows);
  if (!names.every((name) => compartments.has(name) || flows.has(name))) return "Value";
  if (model.source.format === "sbml") return "Amount";
  if (model.source.format === "modelica") return "Value";
  const population = defaultSeries(model).reduce((total, name) => total + (solution.series[name]?.[0] ?? 0), 0);
  const inShares = Math.abs(population - 1) < 0.02 && extentOf(names.map((name) => solution.series[name])).high < 1.5;
  const unit = inShares ? "Share of the population" : "People";
  return names.every((name) => flows.has(name)) ? `${unit} per output step` : unit;
}

function eventRules({ events }: PlottedSolution): Layer[] {
  const labels = new Map<number, Set<string>>();
  for (const { time, label } of events) labels.set(time, (labels.get(time) ?? new Set<string>()).add(label));
  if (labels.size > MOST_EVENTS_DRAWN) return [];
  const written = new Set<string>();
  return [...labels].map(([at, texts]) => {
    const text = [...texts].join("; ");
    const hasRoom = labels.size <= MOST_EVENTS_LABELLED || (!written.has(text) && written.size < MOST_EVENTS_LABELLED);
    const label = hasRoom ? text : undefined;
    written.add(text);
    return { kind: "rule", axis: "x", at, label, colour: GREY };
  });
}

function timePanel(model: Model, solution: PlottedSolution, names: string[], log?: boolean): Panel {
  const labelOf = seriesLabeller(model);
  const held = new Set(model.parameters.map(({ name }) => name));
  const flows = namesAndTotals(model.flows);
  const lines = names.map((name): Layer => {
    const values = valuesOf(solution, name);
    // A flow's first count covers no time, and would draw a false rise from zero.
    const y = flows.has(name) && values.length > 2 ? Float64Array.from(values).fill(Number.NaN, 0, 1) : values;
    return { kind: "line", x: solution.time, y, label: labelOf(name), colour: name, steps: held.has(name) };
  });
  const label = quantity(model, solution, names);
  return {
    x: timeAxis(model),
    y: { label: label === "Value" && names.length === 1 ? labelOf(names[0]) : label, log, zero: label !== "Value" },
    layers: [...eventRules(solution), ...lines],
  };
}

function phasePanel(model: Model, solution: PlottedSolution, [across, up]: [string, string], log?: boolean): Panel {
  const labelOf = seriesLabeller(model);
  const [x, y] = [valuesOf(solution, across), valuesOf(solution, up)];
  const last = x.length - 1;
  return {
    x: { label: labelOf(across), log },
    y: { label: labelOf(up), log },
    layers: [
      { kind: "line", x, y, colour: up, arrows: true },
      { kind: "points", x: [x[0]], y: [y[0]], label: "Start", colour: INK },
      { kind: "points", x: [x[last]], y: [y[last]], label: "End", colour: INK, hollow: true },
    ],
  };
}

/** The chart of one run: series over time with its events, or a phase plane. */
export function solutionFigure(model: Model, solution: PlottedSolution, options: SolutionFigureOptions = {}): Figure {
  const { phase, log, title = model.title ?? model.name } = options;
  const names = [...new Set(phase ?? options.series ?? defaultSeries(model))];
  const panel = phase ? phasePanel(model, solution, phase, log) : timePanel(model, solution, names, log);
  return { title, panels: [panel], colours: seriesColours(model, names) };
}
