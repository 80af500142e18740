import type { Scale } from "./axis.js";
import type { BandLayer, LineLayer, PointsLayer } from "./figure.js";
import { rounded } from "./svg.js";

/** In pixels. NaN breaks a line. */
export type Point = [x: number, y: number];
export type Span = [x: number, low: number, high: number];

interface Scales {
  x: Scale;
  y: Scale;
}

/** Columns are half a pixel wide, for sharp screens and PNG files. */
const columnOf = (pixel: number): number => Math.floor(pixel * 2);

/** In pixels: too little to be seen, even in a PNG file. */
const UNSEEN = 0.05;

/** Without the points that lie on the straight way between their neighbours, which on a smooth curve are most. */
function corners(points: Point[]): Point[] {
  const kept = points.slice(0, 1);
  // The slopes from the last kept point that pass near all the points since.
  let [least, most] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (let i = 1; i < points.length; i++) {
    const from = kept[kept.length - 1];
    const here = points[i];
    const next = points[i + 1] ?? here;
    const run = here[0] - from[0];
    least = Math.max(least, (here[1] - from[1] - UNSEEN) / run);
    most = Math.min(most, (here[1] - from[1] + UNSEEN) / run);
    const slope = (next[1] - from[1]) / (next[0] - from[0]);
    if (run > 0 && next[0] > here[0] && slope >= least && slope <= most) continue;
    kept.push(here);
    least = Number.NEGATIVE_INFINITY;
    most = Number.POSITIVE_INFINITY;
  }
  return kept;
}

/** Of each run of points in one column, the first, lowest, highest and last: they cover the same pixels as all. */
export function thinLine(layer: LineLayer, scales: Scales): Point[] {
  const { x, y } = layer;
  const points: Point[] = [];
  const keep = (i: number): unknown => points.push([rounded(scales.x.toPixel(x[i])), rounded(scales.y.toPixel(y[i]))]);
  const run = { column: Number.NaN, first: -1, least: -1, most: -1, last: -1 };
  const keepRun = ({ first, least, most, last }: typeof run): void => {
    if (first !== last) for (const i of new Set([first, Math.min(least, most), Math.max(least, most), last])) keep(i);
    else if (first >= 0) keep(first);
  };
  for (let i = 0; i < x.length; i++) {
    const here = columnOf(scales.x.toPixel(x[i]));
    if (Number.isNaN(here) || !Number.isFinite(y[i])) continue;
    if (here !== run.column) {
      keepRun(run);
      if (run.last >= 0 && run.last < i - 1) points.push([Number.NaN, Number.NaN]);
      run.column = here;
      run.first = run.least = run.most = i;
    } else if (y[i] < y[run.least]) run.least = i;
    else if (y[i] > y[run.most]) run.most = i;
    run.last = i;
  }
  keepRun(run);
  return layer.steps ? points : corners(points);
}

/** The widest reach of the band in each column. */
export function thinBand(layer: BandLayer, { x, y }: Scales): Span[] {
  const spans: Span[] = [];
  let [column, last] = [Number.NaN, -1];
  for (let i = 0; i < layer.x.length; i++) {
    const span: Span = [x.toPixel(layer.x[i]), y.toPixel(layer.low[i]), y.toPixel(layer.high[i])];
    if (span.some(Number.isNaN)) continue;
    if (columnOf(span[0]) === column) {
      const open = spans[spans.length - 1];
      open[1] = Math.max(open[1], span[1]);
      open[2] = Math.min(open[2], span[2]);
    } else {
      if (last >= 0 && last < i - 1) spans.push([Number.NaN, Number.NaN, Number.NaN]);
      spans.push(span);
      column = columnOf(span[0]);
    }
    last = i;
  }
  return spans;
}

const MOST_IN_A_CLOUD = 2000;

/** The indices of the points to draw: an even sample of a cloud, and otherwise all that others do not hide. */
export function thinPoints(layer: PointsLayer, { x, y }: Scales): number[] {
  const count = layer.x.length;
  const stride = layer.thin ? Math.ceil(count / MOST_IN_A_CLOUD) : 1;
  const cell = count > MOST_IN_A_CLOUD ? 4 : 0.1;
  const taken = new Set<number>();
  const kept: number[] = [];
  for (let i = 0; i < count; i += stride) {
    const place = Math.round(x.toPixel(layer.x[i]) / cell) * 1e7 + Math.round(y.toPixel(layer.y[i]) / cell);
    if (Number.isNaN(place) || (!layer.thin && taken.has(place))) continue;
    taken.add(place);
    kept.push(i);
  }
  return kept;
}
