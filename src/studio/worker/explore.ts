import type { ReproductionNumber } from "../../analysis/reproduction.js";
import { reproductionAgain } from "../../analysis/reproduction-again.js";
import type { Figure, LineLayer } from "../../charts/figure.js";
import { defaultSeries, solutionFigure } from "../../charts/solution.js";
import { type Model, seriesNames } from "../../model/model.js";
import { configure, settableNames } from "../../model/settings.js";
import { StartValues } from "../../model/start.js";
import { dateAt } from "../../model/time.js";
import { smoothly } from "../../solve/smoothly.js";
import { type Solution, solve } from "../../solve/solve.js";
import { PIN_STYLES } from "../project/pin-styles.js";
import type { Pin, PlotChoices, Scenario } from "../project/project.js";
import { type Failure, failureOf, isExpected } from "./failure.js";
import { type DataRequest, openModel } from "./open.js";
import { type Outline, outlineOf } from "./outline.js";

export interface ExploreRequest extends Scenario {
  plot: PlotChoices;
  pins: Pin[];
  /** To be drawn beside the curves. */
  data?: Pick<DataRequest, "table" | "match">;
}

export interface Measures extends Pick<Solution, "peak" | "finalSize" | "distance"> {
  R0: ReproductionNumber;
  peakDate?: string;
  end: number;
}

export interface Exploration {
  figure: Figure;
  shown: string[];
  /** Where they are not the usual ones. */
  chosen?: string[];
  measures: Measures;
  /** Null for one that cannot be solved. */
  pinned: (Measures | null)[];
  /** Of every parameter and compartment at the start. */
  values: Map<string, number>;
  warnings: string[];
}

/** A model that reads has an outline, even where it cannot be solved, so that its values can be put right. */
export type Explored = { outline: Outline } & ({ run: Exploration } | { failure: Failure });

interface Run {
  model: Model;
  figure: Figure;
  measures: Measures;
  warnings: string[];
}

const FEWEST_DRAWN = 100;

const outlines = new WeakMap<Model, Outline>();
const reproductions = new WeakMap<Model, ReturnType<typeof reproductionAgain>>();
let pinnedRuns = new Map<string, Run | null>();

/** The chosen series that the model has, if there are any. */
export function chosenSeries(model: Model, { series }: PlotChoices): string[] | undefined {
  const known = new Set(seriesNames(model));
  const chosen = series?.filter((name) => known.has(name));
  return chosen?.length ? chosen : undefined;
}

function measureR0(source: Model, model: Model): ReproductionNumber {
  const measure = reproductions.get(source) ?? reproductionAgain();
  reproductions.set(source, measure);
  try {
    return measure(model);
  } catch (error) {
    if (isExpected(error)) return { value: null, reason: error.message, notes: [] };
    throw error;
  }
}

/** It leaves out series that the model lacks, as a pinned one may. */
function runOf(source: Model, { settings }: Scenario, shown: string[], log?: boolean): Run {
  // An edit may just have removed a name that had been given a value.
  const [settable, known] = [new Set(settableNames(source)), new Set(seriesNames(source))];
  const set = Object.fromEntries(Object.entries(settings.set).filter(([name]) => settable.has(name)));
  const options = { ...settings, set, series: shown.filter((name) => known.has(name)) };
  const model = configure(source, options);
  const solution = solve(source, options);
  const { peak, finalSize, distance, time } = solution;
  const peakDate = peak && model.calendar && dateAt(model.calendar, peak.time);
  const measures = { R0: measureR0(source, model), peak, peakDate, finalSize, distance, end: time[time.length - 1] };
  const drawn = settings.step === undefined ? smoothly(source, solution, options, FEWEST_DRAWN) : solution;
  const figure = solutionFigure(model, drawn, { series: options.series, log });
  return { model, figure, measures, warnings: solution.warnings };
}

async function pinnedRun(pin: Pin, shown: string[]): Promise<Run | null> {
  try {
    return runOf(await openModel(pin.model), pin, shown);
  } catch (error) {
    if (isExpected(error)) return null;
    throw error;
  }
}

async function runsOf(pins: Pin[], shown: string[]): Promise<(Run | null)[]> {
  const earlier = pinnedRuns;
  const keys = pins.map(({ model, settings }) => JSON.stringify([model, settings, shown]));
  pinnedRuns = new Map();
  for (const [i, key] of keys.entries()) pinnedRuns.set(key, earlier.get(key) ?? (await pinnedRun(pins[i], shown)));
  return keys.map((key) => pinnedRuns.get(key) ?? null);
}

function pinnedLines({ figure }: Run, label: string, place: number): LineLayer[] {
  return (figure.panels[0]?.layers ?? [])
    .filter((layer) => layer.kind === "line")
    .map((line) => ({ ...line, ...PIN_STYLES[place], label: `${line.colour}, ${label}` }));
}

async function exploration(source: Model, request: ExploreRequest): Promise<Exploration> {
  const chosen = chosenSeries(source, request.plot);
  const shown = chosen ?? (request.plot.series?.length === 0 ? [] : defaultSeries(source));
  const { model, figure, measures, warnings } = runOf(source, request, shown, request.plot.log);
  const pinned = await runsOf(request.pins, shown);
  const lines = pinned.flatMap((pin, i) => (pin ? pinnedLines(pin, request.pins[i].label, i) : []));
  const points = request.data
    ? await (await import("./data-points.js")).dataPoints({ ...request, ...request.data }, shown)
    : [];
  const panels = figure.panels.map((panel) => panel && { ...panel, layers: [...panel.layers, ...lines, ...points] });
  const start = new StartValues(model);
  const noEnd = `the model gives no end time, so it runs to ${model.time.to}; give another in --to, beside the sliders`;
  return {
    figure: { ...figure, panels },
    shown,
    chosen,
    measures,
    pinned: pinned.map((pin) => pin?.measures ?? null),
    values: new Map(settableNames(model).map((name) => [name, start.get(name)])),
    warnings: [...model.warnings, ...warnings, ...(model.time.assumed ? [noEnd] : [])],
  };
}

export async function explore(request: ExploreRequest): Promise<Explored> {
  const model = await openModel(request.model);
  const outline = outlines.get(model) ?? outlineOf(model);
  outlines.set(model, outline);
  try {
    return { outline, run: await exploration(model, request) };
  } catch (error) {
    return { outline, failure: failureOf(error) };
  }
}
