import type { Scale } from "./axis.js";
import type { BandLayer, LineLayer, PointsLayer } from "./figure.js";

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

/** A line in pixels. NaN breaks it. */
interface Track {
  x: number[];
  y: number[];
}

/** Without the points that lie on the straight way between their neighbours, which on a smooth curve are most. */
function corners({ x, y }: Track): Point[] {
  const kept: Point[] = [];
  // The slopes from the last kept point that pass near all the points since.
  let least = Number.NEGATIVE_INFINITY;
  let most = Number.POSITIVE_INFINITY;
  for (let i = 0, from = 0; i < x.length; i++) {
    const run = x[i] - x[from];
    if (run > 0 && i + 1 < x.length && x[i + 1] > x[i]) {
      least = Math.max(least, (y[i] - y[from] - UNSEEN) / run);
      most = Math.min(most, (y[i] - y[from] + UNSEEN) / run);
      const slope = (y[i + 1] - y[from]) / (x[i + 1] - x[from]);
      if (slope >= least && slope <= most) continue;
    }
    kept.push([x[i], y[i]]);
    from = i;
    least = Number.NEGATIVE_INFINITY;
    most = Number.POSITIVE_INFINITY;
  }
  return kept;
}

/** Of each run of points in one column, the first, lowest, highest and last: they cover the same pixels as all. */
function extremes({ x, y }: LineLayer, scales: Scales): Track {
  const track: Track = { x: [], y: [] };
  const keep = (across: number, up: number): void => {
    track.x.push(across);
    track.y.push(up);
  };
  const keepAt = (i: number): void => keep(scales.x.toPixel(x[i]), scales.y.toPixel(y[i]));
  const run = { column: Number.NaN, first: -1, least: -1, most: -1, last: -1 };
  const closeRun = ({ first, least, most, last }: typeof run): void => {
    if (first !== last)
      for (const i of new Set([Math.min(least, most), Math.max(least, most), last])) if (i !== first) keepAt(i);
  };
  for (let i = 0; i < x.length; i++) {
    const across = scales.x.toPixel(x[i]);
    if (Number.isNaN(across) || !Number.isFinite(y[i])) continue;
    if (columnOf(across) !== run.column) {
      closeRun(run);
      if (run.last >= 0 && run.last < i - 1) keep(Number.NaN, Number.NaN);
      keep(across, scales.y.toPixel(y[i]));
      run.column = columnOf(across);
      run.first = run.least = run.most = i;
    } else if (y[i] < y[run.least]) run.least = i;
    else if (y[i] > y[run.most]) run.most = i;
    run.last = i;
  }
  closeRun(run);
  return track;
}

export function thinLine(layer: LineLayer, scales: Scales): Point[] {
  const track = extremes(layer, scales);
  return layer.steps ? track.x.map((across, i) => [across, track.y[i]]) : corners(track);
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
