import { formatNumber } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import { evaluate } from "../expression/evaluate.js";
import { dependence } from "../expression/tree.js";
import type { Estimate, FitResult, FittedSeries, Profile } from "../fit/result.js";
import { inliner, interventions } from "../model/dynamics.js";
import { type Action, baseName, eventTargets, type Model } from "../model/model.js";
import { StartValues } from "../model/start.js";
import { eventRules, type PlottedEvent } from "./events.js";
import { extentOf } from "./extent.js";
import { type Figure, GREY, INK, type Layer, type Panel } from "./figure.js";
import { seriesColours, seriesLabeller, timeAxis, unitOf } from "./series.js";

export interface FitFigureOptions {
  log?: boolean;
  /** False leaves the data and the fit alone, without residuals and profiles. */
  diagnostics?: boolean;
}

const MOST_PROFILES = 6;
const MOST_IN_SUBTITLE = 4;

/** The peak, where it falls inside the picture. Over new cases alone it would mislead, since they peak sooner. */
function peakRule({ model, series, peak }: FitResult): Layer[] {
  const { time } = series[0].curve;
  if (!peak || series.every(({ kind }) => kind !== "level")) return [];
  if (peak.time <= time[0] || peak.time >= time[time.length - 1]) return [];
  const when = `at ${model.calendar ? "day" : "t ="} ${formatNumber(peak.time, 3)}`;
  const label = `Peak: ${formatNumber(peak.value, 3)} infected ${when}`;
  return [{ kind: "rule", axis: "x", at: peak.time, label, colour: GREY }];
}

function describeAction(action: Action): string[] {
  if (action.kind === "set") return action.values.map(({ name }) => `change in ${baseName(name)}`);
  if (action.kind === "stop") return ["stop"];
  return [`move${action.from ? ` from ${baseName(action.from)}` : ""}${action.to ? ` to ${baseName(action.to)}` : ""}`];
}

/** Those that act once, at a time that the fitted values settle. When the others act, only a solve can tell. */
function fixedEvents(model: Model, start: StartValues): PlottedEvent[] {
  const targets = eventTargets(model);
  const isChanged = dependence((name) => targets.has(name));
  return interventions(model, inliner(model)).flatMap(({ trigger, source }) => {
    if (source.quiet || trigger.kind !== "time" || trigger.every || isChanged(trigger.time)) return [];
    const label = listNames([...new Set(source.actions.flatMap(describeAction))], 4);
    return [{ time: evaluate([trigger.time], start.get)[0], label }];
  });
}

/** What several series have in common. */
function quantity({ model, series }: FitResult, start: StartValues): string {
  const counts = new Set(
    model.observations.filter(({ distribution }) => distribution.family !== "normal").map(({ name }) => name),
  );
  if (series.every(({ name }) => counts.has(name))) return "Count";
  const names = series.map(({ name }) => name.replace(/^cumulative\((.*)\)$/, "$1"));
  const population = model.compartments.reduce((total, { name }) => total + start.get(name), 0);
  return (
    unitOf(
      model,
      names,
      population,
      series.map(({ fitted }) => fitted),
    ) ?? "Value"
  );
}

function fitPanel(result: FitResult, log?: boolean): Panel {
  const { model, series } = result;
  const labelOf = seriesLabeller(model);
  const isLone = series.length === 1;
  const layers = series.flatMap(({ name, column, time, observed, curve }): Layer[] => {
    const label = isLone ? `${labelOf(name)}: fit and 95% band` : labelOf(name);
    return [
      { kind: "band", x: curve.time, low: curve.low, high: curve.high, colour: name, label },
      { kind: "line", x: curve.time, y: curve.value, colour: name, label },
      { kind: "points", x: time, y: observed, colour: isLone ? INK : name, label: isLone ? `${column}: data` : label },
    ];
  });
  const start = new StartValues(model);
  const { low, high } = extentOf(series.map(({ curve }) => curve.time));
  const events = fixedEvents(model, start).filter(({ time }) => time >= low && time <= high);
  return {
    x: timeAxis(model),
    y: { label: isLone ? series[0].column : quantity(result, start), log, zero: true },
    layers: [...eventRules(events), ...peakRule(result), ...layers],
  };
}

function residualPanel({ model, series, lossKind }: FitResult): Panel {
  const isPlain = lossKind === "least-squares";
  const points = ({ name, time, residuals, standardized }: FittedSeries): Layer => ({
    kind: "points",
    x: time,
    y: isPlain ? residuals : standardized,
    colour: series.length === 1 ? INK : name,
  });
  return {
    title: "Residuals",
    x: timeAxis(model),
    y: { label: isPlain ? "Data − fit" : "In standard deviations" },
    layers: [{ kind: "rule", axis: "y", at: 0, colour: GREY, solid: true }, ...series.map(points)],
  };
}

/** A profile is near a parabola, so its square root is what runs straight between the points that were computed. */
function rounded({ values, deviance }: Profile): { x: number[]; y: number[] } {
  const between = (ends: number[]): number[] =>
    ends.flatMap((end, i) =>
      i === 0 ? [end] : [0.2, 0.4, 0.6, 0.8, 1].map((share) => ends[i - 1] + share * (end - ends[i - 1])),
    );
  return { x: between(values), y: between(deviance.map(Math.sqrt)).map((root) => root ** 2) };
}

function profilePanel(name: string, profile: Profile, { low, high, lowOpen, highOpen }: Estimate): Panel {
  const ends = [...(lowOpen ? [] : [low]), ...(highOpen ? [] : [high])];
  const { values, threshold } = profile;
  const log = values[0] > 0 && values[values.length - 1] > 30 * values[0];
  return {
    title: `Profile of ${name}`,
    x: { label: name, log },
    y: { label: "Rise in deviance", zero: true },
    layers: [
      { kind: "rule", axis: "y", at: threshold, colour: GREY },
      { kind: "line", ...rounded(profile), colour: INK },
      {
        kind: "points",
        x: ends,
        y: ends.map(() => threshold),
        colour: INK,
        hollow: true,
        label: "95% limits on a profile",
      },
    ],
  };
}

function summary({ estimates, R0, finalSize }: FitResult): string {
  const all: [string, Estimate][] = Object.entries(estimates).slice(0, MOST_IN_SUBTITLE);
  if (R0 && !Object.hasOwn(estimates, "R0")) all.push(["R0", R0]);
  const show = (value: number): string => formatNumber(value, 3).replace("Infinity", "∞");
  const values = all.map(
    ([name, { value, low, high }]) =>
      `${name} = ${show(value)}${Number.isNaN(low) ? "" : ` (${show(low)} to ${show(high)})`}`,
  );
  return `${values.join(", ")}${finalSize === undefined ? "" : `; final size ${show(finalSize)}`}`;
}

/** The data with the fit and its band; below, the residuals and each estimate's profile. */
export function fitFigure(result: FitResult, { log, diagnostics = true }: FitFigureOptions = {}): Figure {
  const { model, series, profiles } = result;
  const curves = Object.entries(profiles).slice(0, MOST_PROFILES);
  const below = diagnostics
    ? [residualPanel(result), ...curves.map(([name, one]) => profilePanel(name, one, result.estimates[name]))]
    : [];
  return {
    title: model.title ?? model.name,
    subtitle: summary(result),
    panels: [fitPanel(result, log), ...below],
    wideFirst: true,
    columns: below.length === 4 ? 2 : 3,
    heights: [1.7],
    colours: seriesColours(
      model,
      series.map(({ name }) => name),
    ),
  };
}
