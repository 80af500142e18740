import type { Column } from "../analysis/sweep/batch.js";
import { countOf, gridValues, isList, pointCount } from "../analysis/sweep/design.js";
import type { SobolIndices } from "../analysis/sweep/sobol-indices.js";
import type { Sweep } from "../analysis/sweep/sweep.js";
import type { SweepJob } from "../analysis/sweep/sweep.task.js";
import { formatNumber } from "../base/numbers.js";
import type { Model } from "../model/model.js";
import { type Axis, type Figure, GREY, type Layer, type Panel } from "./figure.js";
import { seriesLabeller } from "./series.js";

/** A second name with more values than this makes a heat map. */
const MOST_LINES = 6;
const MOST_DOTS = 2000;
const MOST_PANELS = 24;

const PLAIN_NAMES = new Map([
  ["finalSize", "Final size"],
  ["peak", "Peak of infected"],
  ["peakTime", "Time of the peak"],
]);

export function measureTitle(label: string): string {
  return PLAIN_NAMES.get(label) ?? label;
}

/** One name of a grid: its values in rising order, and how far each lies from the first point. */
interface Dimension {
  name: string;
  axis: Axis;
  values: number[];
  offsets: number[];
}

function axisOf({ model, design }: SweepJob, j: number): Axis {
  const variation = design.variations[j];
  return { label: seriesLabeller(model)(design.names[j]), log: !isList(variation) && variation.log };
}

function dimensionOf(job: SweepJob, j: number): Dimension {
  const { design } = job;
  const valueAt = gridValues(design.variations[j]);
  const stride = pointCount({ ...design, variations: design.variations.slice(j + 1) });
  const places = new Map(Array.from({ length: countOf(design.variations[j]) }, (_, place) => [valueAt(place), place]));
  const values = [...places.keys()].sort((a, b) => a - b);
  return {
    name: design.names[j],
    axis: axisOf(job, j),
    values,
    offsets: values.map((value) => stride * (places.get(value) ?? 0)),
  };
}

interface Measured {
  column: Column;
  axis: Axis;
  values: Float64Array;
  /** Half the width of each mean's interval. */
  margins?: Float64Array;
}

function linePanel({ column, axis, values, margins }: Measured, along: Dimension, across?: Dimension): Panel {
  const x = along.values;
  const layers = (across?.offsets ?? [0]).flatMap((base, i): Layer[] => {
    const label = across && `${across.name} = ${formatNumber(across.values[i], 4)}`;
    const [colour, y] = [label ?? "measure", along.offsets.map((offset) => values[base + offset])];
    const line: Layer[] = [{ kind: "line", x, y, label, colour }];
    if (x.length <= 12) line.push({ kind: "points", x, y, colour });
    if (!margins || across) return line;
    const [low, high] = [-1, 1].map((side) => y.map((mean, k) => mean + side * margins[along.offsets[k]]));
    const floor = y.every((mean) => !(mean < 0)) ? 0 : Number.NEGATIVE_INFINITY;
    return [
      {
        kind: "band",
        x,
        low: low.map((value) => Math.max(value, floor)),
        high,
        colour,
        label: "95% interval of the mean",
      },
      ...line,
    ];
  });
  if (column.kind === "R0") layers.unshift({ kind: "rule", axis: "y", at: 1, colour: GREY });
  return { x: along.axis, y: { ...axis, zero: true }, layers };
}

function heatPanel({ axis, values }: Measured, x: Dimension, y: Dimension): Panel {
  const cells = new Float64Array(x.values.length * y.values.length);
  for (const [j, base] of y.offsets.entries())
    for (const [i, offset] of x.offsets.entries()) cells[j * x.values.length + i] = values[base + offset];
  return { x: x.axis, y: y.axis, layers: [{ kind: "heat", x: x.values, y: y.values, values: cells, scale: axis }] };
}

function dotPanel({ axis, values }: Measured, x: Axis, varied: Float64Array, isGrid: boolean): Panel {
  // A sample's first points are even already; a fixed stride through a grid could miss most values of a name.
  const pick = (i: number): number =>
    isGrid && values.length > MOST_DOTS ? Math.floor(((i * Math.SQRT2) % 1) * values.length) : i;
  const some = (all: Float64Array): number[] =>
    Array.from({ length: Math.min(all.length, MOST_DOTS) }, (_, i) => all[pick(i)]);
  return { x, y: axis, layers: [{ kind: "points", x: some(varied), y: some(values), thin: true, colour: "measure" }] };
}

/** A panel for each measure: lines over one name, a heat map over two, and otherwise dots against each name. */
export function sweepFigure(job: SweepJob, values: Sweep["values"], { log }: { log?: boolean } = {}): Figure {
  const { model, design, header, chance } = job;
  const measures = job.columns.slice(0, MOST_PANELS).map(
    (column): Measured => ({
      column,
      axis: { label: measureTitle(column.label), log },
      values: values[header[column.place]],
      margins:
        chance && column.spreadPlace !== undefined
          ? values[header[column.spreadPlace]].map((sd) => (1.96 * sd) / Math.sqrt(chance.runs))
          : undefined,
    }),
  );
  const isGrid = design.kind === "grid";
  const varying = [...design.names.keys()].filter((j) => !isGrid || countOf(design.variations[j]) > 1);
  const heading = {
    title: model.title ?? model.name,
    subtitle: chance && `The mean of ${chance.runs} runs at each point`,
  };
  if (!isGrid || varying.length > 2) {
    const panels = measures.flatMap((measure) =>
      varying.map((j) => dotPanel(measure, axisOf(job, j), values[header[j]], isGrid)),
    );
    return { ...heading, panels: panels.slice(0, MOST_PANELS), columns: varying.length > 4 ? 3 : varying.length };
  }
  const dimensions = (varying.length > 0 ? varying : [0]).map((j) => dimensionOf(job, j));
  const [longer, shorter] = dimensions.toSorted((a, b) => b.values.length - a.values.length);
  const isMap = shorter !== undefined && shorter.values.length > MOST_LINES;
  const panels = measures.map((measure) =>
    isMap ? heatPanel(measure, dimensions[0], dimensions[1]) : linePanel(measure, longer, shorter),
  );
  return { ...heading, panels, columns: panels.length > 3 ? 2 : 1 };
}

export function indicesFigure(model: Model, { indices }: SobolIndices): Figure {
  const panels = Object.entries(indices).map(([measure, byName]): Panel => {
    const sorted = Object.entries(byName).sort(([, a], [, b]) => b.total.value - a.total.value);
    const bars = (kind: "first" | "total", label: string): Layer => {
      const [values, low, high] = (["value", "low", "high"] as const).map((part) =>
        sorted.map(([, index]) => Math.max(0, index[kind][part])),
      );
      return { kind: "bars", label, values, low, high };
    };
    return {
      title: measureTitle(measure),
      x: { label: "Share of the variance", percent: true, zero: true },
      y: { categories: sorted.map(([name]) => name) },
      layers: [bars("first", "Alone (first order)"), bars("total", "With others (total)")],
    };
  });
  return { title: model.title ?? model.name, subtitle: "Sobol indices, with 95% intervals", panels };
}
