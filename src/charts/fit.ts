import { formatNumber } from "../base/numbers.js";
import type { Estimate, FitResult, FittedSeries, Profile } from "../fit/result.js";
import { type Figure, GREY, INK, type Layer, type Panel } from "./figure.js";
import { seriesColours, seriesLabeller, timeAxis } from "./series.js";

export interface FitFigureOptions {
  log?: boolean;
  /** False leaves the data and the fit alone, without residuals and profiles. */
  diagnostics?: boolean;
}

const MOST_PROFILES = 6;
const MOST_IN_SUBTITLE = 4;

function fitPanel({ model, series }: FitResult, log?: boolean): Panel {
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
  return { x: timeAxis(model), y: { label: isLone ? series[0].column : "Value", log, zero: true }, layers };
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

function profilePanel(name: string, { values, deviance, threshold }: Profile): Panel {
  const log = values[0] > 0 && values[values.length - 1] > 30 * values[0];
  return {
    title: `Profile of ${name}`,
    x: { label: name, log },
    y: { label: "Rise in deviance", zero: true },
    layers: [
      { kind: "rule", axis: "y", at: threshold, label: "95%", colour: GREY },
      { kind: "line", x: values, y: deviance, colour: INK },
    ],
  };
}

function summary({ estimates, R0 }: FitResult): string {
  const all: [string, Estimate][] = Object.entries(estimates).slice(0, MOST_IN_SUBTITLE);
  if (R0 && !Object.hasOwn(estimates, "R0")) all.push(["R0", R0]);
  const show = (value: number): string => formatNumber(value, 3).replace("Infinity", "∞");
  return all
    .map(
      ([name, { value, low, high }]) =>
        `${name} = ${show(value)}${Number.isNaN(low) ? "" : ` (${show(low)} to ${show(high)})`}`,
    )
    .join(",  ");
}

/** The data with the fit and its band; below, the residuals and each estimate's profile. */
export function fitFigure(result: FitResult, { log, diagnostics = true }: FitFigureOptions = {}): Figure {
  const { model, series, profiles } = result;
  const curves = Object.entries(profiles).slice(0, MOST_PROFILES);
  const below = diagnostics ? [residualPanel(result), ...curves.map(([name, one]) => profilePanel(name, one))] : [];
  return {
    title: model.title ?? model.name,
    subtitle: summary(result),
    panels: [fitPanel(result, log), ...below],
    columns: 2,
    colours: seriesColours(
      model,
      series.map(({ name }) => name),
    ),
  };
}
