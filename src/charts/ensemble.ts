import { formatNumber } from "../base/numbers.js";
import { baseName, type Model } from "../model/model.js";
import { type Figure, GREY, type HistogramLayer, INK, type Layer, type Panel, type Values } from "./figure.js";
import { defaultSeries, seriesColours, seriesLabeller, timeAxis } from "./series.js";
import { roundStep } from "./ticks.js";

type Series = Record<string, Values>;

/** Whole numbers in rising order, and the share of the runs or the probability of each. */
export interface Frequencies {
  values: Values;
  shares: Values;
}

export interface PlottedEnsemble {
  time: Values;
  quantiles: Record<string, Series>;
  paths?: { series: Series }[];
  runs?: number;
  outcomes?: { finalSize?: Frequencies };
}

export interface EnsembleFigureOptions {
  series?: string[];
  log?: boolean;
  title?: string;
  subtitle?: string;
  /** The equations' solution, drawn over the runs. */
  smooth?: { time: Values; series: Series; finalSize?: number };
}

const MOST_PANELS = 8;
const MOST_BARS = 60;
/** Fewer runs give no bands or histogram worth the name, so only their paths are drawn. */
const FEWEST_SUMMARISED = 20;

function bands({ time, quantiles }: PlottedEnsemble, name: string): Layer[] {
  const shares = Object.keys(quantiles)
    .map(Number)
    .sort((a, b) => a - b);
  const layers = shares.slice(0, shares.length >> 1).map((low, i): Layer => {
    const high = shares[shares.length - 1 - i];
    const label = `${formatNumber(100 * low, 3)}% to ${formatNumber(100 * high, 3)}%`;
    return { kind: "band", x: time, low: quantiles[low][name], high: quantiles[high][name], colour: name, label };
  });
  if (shares.includes(0.5))
    layers.push({ kind: "line", x: time, y: quantiles[0.5][name], colour: name, label: "Median" });
  return layers;
}

function seriesPanel(
  model: Model,
  ensemble: PlottedEnsemble,
  name: string,
  { smooth, log }: EnsembleFigureOptions,
): Panel {
  const isSummarised = (ensemble.runs ?? FEWEST_SUMMARISED) >= FEWEST_SUMMARISED;
  const paths = (ensemble.paths ?? []).map(
    ({ series }): Layer => ({
      kind: "line",
      x: ensemble.time,
      y: series[name],
      thin: true,
      label: "Single runs",
      colour: isSummarised ? GREY : name,
      opacity: isSummarised ? 0.6 : 0.85,
    }),
  );
  const layers = [...paths, ...(isSummarised ? bands(ensemble, name) : [])];
  if (smooth)
    layers.push({
      kind: "line",
      x: smooth.time,
      y: smooth.series[name],
      dashed: true,
      colour: INK,
      label: "Equations",
    });
  return { x: timeAxis(model), y: { label: seriesLabeller(model)(name), log, zero: true }, layers };
}

/** Bars of one width that each hold the same number of whole values. */
function wholeHistogram({ values, shares }: Frequencies): HistogramLayer {
  const [low, high] = [values[0], values[values.length - 1]];
  const width = roundStep(Math.max(1, (high - low + 1) / MOST_BARS));
  const first = Math.floor(low / width);
  const heights = new Float64Array(Math.floor(high / width) - first + 1);
  for (let i = 0; i < values.length; i++) heights[Math.floor(values[i] / width) - first] += shares[i];
  const edges = Array.from({ length: heights.length + 1 }, (_, i) => (first + i) * width - (width === 1 ? 0.5 : 0));
  return { kind: "histogram", edges, values: heights };
}

function finalSizePanel(sizes: Frequencies, colour: string, isSampled: boolean, smooth?: number): Panel {
  const rule: Layer[] =
    smooth === undefined ? [] : [{ kind: "rule", axis: "x", at: smooth, label: "Equations", colour: INK }];
  return {
    x: { label: "Final size (new infections)" },
    y: { label: isSampled ? "Share of runs" : "Probability", percent: true, zero: true },
    layers: [{ ...wholeHistogram(sizes), colour }, ...rule],
  };
}

/** What to draw when nobody chose: the infected, or else every compartment. */
export function ensembleSeries(model: Model, infected: readonly string[]): string[] {
  const kinds = new Set(infected.flatMap((name) => [name, baseName(name)]));
  const usual = defaultSeries(model);
  const ill = usual.filter((name) => kinds.has(name));
  return (ill.length > 0 ? ill : usual).slice(0, MOST_PANELS);
}

/** Sample paths and bands under the smooth curve, a panel for each series; then the spread of the final size. */
export function ensembleFigure(model: Model, ensemble: PlottedEnsemble, options: EnsembleFigureOptions = {}): Figure {
  const { series = defaultSeries(model), title = model.title ?? model.name, subtitle, smooth } = options;
  const names = series.slice(0, MOST_PANELS);
  const panels = names.map((name) => seriesPanel(model, ensemble, name, options));
  const sizes = ensemble.outcomes?.finalSize;
  if (sizes && (ensemble.runs ?? FEWEST_SUMMARISED) >= FEWEST_SUMMARISED)
    panels.push(finalSizePanel(sizes, names[0], ensemble.runs !== undefined, smooth?.finalSize));
  return { title, subtitle, panels, columns: panels.length > 3 ? 2 : 1, colours: seriesColours(model, names) };
}
