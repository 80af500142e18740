import { InputError } from "../base/errors.js";
import { suggestName } from "../base/suggest.js";
import type { Model } from "../model/model.js";
import { eventRules, type PlottedEvent } from "./events.js";
import { type Figure, INK, type Layer, type Panel, type Values } from "./figure.js";
import { defaultSeries, namesAndTotals, seriesColours, seriesLabeller, timeAxis, unitOf } from "./series.js";

export { defaultSeries };

export interface PlottedSolution {
  time: Values;
  series: Record<string, Values>;
  events: PlottedEvent[];
}

export interface SolutionFigureOptions {
  series?: string[];
  log?: boolean;
  /** Plot the second series against the first, rather than against time. */
  phase?: [string, string];
  title?: string;
}

function valuesOf({ series }: PlottedSolution, name: string): Values {
  if (Object.hasOwn(series, name)) return series[name];
  const mend = suggestName(name, Object.keys(series));
  throw new InputError({ message: `there is no series called ${name} to plot`, mend });
}

function quantity(model: Model, solution: PlottedSolution, names: string[]): string {
  const population = defaultSeries(model).reduce((total, name) => total + (solution.series[name]?.[0] ?? 0), 0);
  const unit = unitOf(
    model,
    names,
    population,
    names.map((name) => solution.series[name]),
  );
  if (!unit) return "Value";
  const flows = namesAndTotals(model.flows);
  return model.source.format === "epi" && names.every((name) => flows.has(name)) ? `${unit} per output step` : unit;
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
    layers: [...eventRules(solution.events), ...lines],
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
