import { quantileOf } from "../base/statistics.js";
import type { FilterResult } from "../infer/likelihood.js";
import type { Band, Forecast, Inference, PredictedSeries } from "../infer/result.js";
import { type Axis, type Figure, GREY, INK, type Layer, type Panel } from "./figure.js";
import { seriesColours, seriesLabeller, timeAxis } from "./series.js";

const MOST_TRACED = 12;
const MOST_PAIRED = 6;
const MOST_FANS = 12;
const MOST_POINTS = 1500;
const BINS = 28;

function titled({ model, converged }: Inference, subtitle: string): Pick<Figure, "title" | "subtitle"> {
  return {
    title: model.title ?? model.name,
    subtitle: converged ? subtitle : `Not to be trusted: the chains have not converged. ${subtitle}`,
  };
}

/** Logarithmic where the draws span orders of magnitude. */
function axisOf({ posterior }: Inference, name: string): Axis {
  const { low, high } = posterior[name];
  return { log: low > 0 && high > 50 * low };
}

/** The worst mixed come first where there are too many to show. */
function shownNames({ estimated, posterior }: Inference, most: number): string[] {
  const worst = new Set(estimated.toSorted((a, b) => posterior[a].ess - posterior[b].ess).slice(0, most));
  return estimated.filter((name) => worst.has(name));
}

function ofAll(shown: readonly string[], { estimated }: Inference): string {
  return shown.length < estimated.length ? `, for ${shown.length} of ${estimated.length} parameters` : "";
}

/** Each chain's draws in order, with a panel for each name. */
export function traceFigure(result: Inference, names: readonly string[] = shownNames(result, MOST_TRACED)): Figure {
  const { chains, draws: length } = result.sampling;
  const x = Array.from({ length }, (_, i) => i + 1);
  const panels = names.map((name): Panel => {
    const { rhat, ess } = result.posterior[name];
    const lines = Array.from({ length: chains }, (_, chain): Layer => {
      const y = result.draws[name].subarray(chain * length, (chain + 1) * length);
      return { kind: "line", x, y, thin: true, opacity: 0.65, label: `Chain ${chain + 1}` };
    });
    const title = `${name}: R-hat ${rhat.toFixed(3)}, ${Math.round(ess)} effective`;
    return { title, x: { label: "Draw" }, y: { ...axisOf(result, name), label: name }, layers: lines };
  });
  return { ...titled(result, `Draws after warm-up${ofAll(names, result)}`), panels, columns: names.length > 3 ? 2 : 1 };
}

function histogram(draws: Float64Array, [least, most]: [number, number], isLog?: boolean): Layer {
  const [from, back] = isLog ? [Math.log, Math.exp] : [Number, Number];
  const width = (from(most) - from(least)) / BINS;
  const values = new Array<number>(BINS).fill(0);
  for (const draw of draws)
    if (draw >= least && draw <= most)
      values[Math.min(BINS - 1, Math.floor((from(draw) - from(least)) / width))] += 1 / draws.length;
  const edges = Array.from({ length: BINS + 1 }, (_, i) => back(from(least) + i * width));
  return { kind: "histogram", edges, values, colour: "draws" };
}

/** Each name's posterior on the diagonal, and each pair's draws below it. */
export function pairFigure(result: Inference, names: readonly string[] = shownNames(result, MOST_PAIRED)): Figure {
  const axes = names.map((name) => {
    const sorted = result.draws[name].toSorted();
    const [least, most] = [0.0005, 0.9995].map((share) => quantileOf(sorted, share));
    const domain: [number, number] = most > least ? [least, most] : [least - 1, most + 1];
    return { ...axisOf(result, name), domain };
  });
  const stride = Math.ceil(result.logDensity.length / MOST_POINTS);
  const some = names.map((name) => result.draws[name].filter((_, i) => i % stride === 0));
  const panelAt = (row: number, column: number): Panel | null => {
    if (column > row) return null;
    const x = { ...axes[column], label: names[column] };
    if (column < row) {
      const layers: Layer[] = [{ kind: "points", x: some[column], y: some[row], thin: true, colour: "draws" }];
      return { x, y: { ...axes[row], label: names[row] }, layers };
    }
    return {
      x,
      y: { label: "Share", percent: true, zero: true },
      layers: [histogram(result.draws[names[row]], x.domain, x.log)],
    };
  };
  const panels = names.flatMap((_, row) => names.map((__, column) => panelAt(row, column)));
  return { ...titled(result, `The posterior${ofAll(names, result)}`), panels, columns: names.length };
}

function fan(time: number[], { quantiles }: Band, first: number, label: string): Layer[] {
  const [x, at] = [time.slice(first), (level: number): number[] => quantiles[level].slice(first)];
  return [
    { kind: "band", x, low: at(0.025), high: at(0.975), label },
    { kind: "band", x, low: at(0.25), high: at(0.75), label },
    { kind: "line", x, y: at(0.5), label },
  ];
}

function dataPoints({ time, origin, scores }: Forecast, { observed }: PredictedSeries): Layer[] {
  if (!observed) return [];
  const cut = origin + 1;
  const used: Layer = { kind: "points", x: time.slice(0, cut), y: observed.slice(0, cut), colour: INK, label: "Data" };
  return scores
    ? [used, { ...used, x: time.slice(cut), y: observed.slice(cut), hollow: true, label: "Held out" }]
    : [used];
}

/** The data within their predictive bands, and the forecast beyond them with its scenarios. */
export function fanFigure(result: Inference, forecast: Forecast, { log }: { log?: boolean } = {}): Figure {
  const { time, origin, series, scenarios } = forecast;
  const changed = Object.entries(scenarios);
  const labelOf = seriesLabeller(result.model);
  const start: Layer[] =
    origin < time.length - 1 ? [{ kind: "rule", axis: "x", at: time[origin], label: "Forecast", colour: GREY }] : [];
  const panels = Object.entries(series)
    .slice(0, MOST_FANS)
    .map(
      ([name, one]): Panel => ({
        x: timeAxis(result.model),
        y: { label: one.column ?? labelOf(name), log, zero: true },
        layers: [
          ...fan(time, one, 0, changed.length > 0 ? "No change" : "Prediction"),
          ...changed.flatMap(([label, scenario]) => fan(time, scenario.series[name], origin, label)),
          ...start,
          ...dataPoints(forecast, one),
        ],
      }),
    );
  return {
    ...titled(result, "Median, 50% and 95% posterior predictive bands"),
    panels,
    columns: panels.length > 2 ? 2 : 1,
  };
}

/** The filtered states, and below them how many particles counted in each row. */
export function filterFigure(
  { model, time, filtered, ess, logLikelihood }: FilterResult,
  { log }: { log?: boolean } = {},
): Figure {
  const labelOf = seriesLabeller(model);
  const states = Object.entries(filtered).slice(0, MOST_FANS - 1);
  const panels = states.map(
    ([name, { low, median, high }]): Panel => ({
      x: timeAxis(model),
      y: { label: labelOf(name), log },
      layers: [
        { kind: "band", x: time, low, high, colour: name },
        { kind: "line", x: time, y: median, colour: name },
      ],
    }),
  );
  const counted: Panel = {
    x: timeAxis(model),
    y: { label: "Effective particles", zero: true },
    layers: [{ kind: "line", x: time, y: ess }],
  };
  return {
    title: model.title ?? model.name,
    subtitle: `Filtered medians and 95% bands. Log-likelihood ${logLikelihood.toFixed(2)}`,
    panels: [...panels, counted],
    columns: 2,
    colours: seriesColours(model, Object.keys(filtered)),
  };
}
