import { barDirection } from "./extent.js";
import type { BarsLayer, HistogramLayer, Layer, LineLayer, PointsLayer, RuleLayer } from "./figure.js";
import { heatOf, type PanelView } from "./layout.js";
import { BAND_OPACITY, lineStyle } from "./legend.js";
import type { Paint, Theme } from "./palette.js";
import { area, dots, line, links, type Mark, type Pointer, type Reach, rects, symbols } from "./shapes.js";
import { rounded } from "./svg.js";
import { type Point, thinBand, thinLine, thinPoints } from "./thin.js";

/** Marks are given in pixels, since thinning and the edges of a log axis are settled there. */
interface Canvas extends PanelView {
  theme: Theme;
  paint: Paint;
}

const ARROWHEAD = "M0,-6L4,4L-4,4Z";
const SMALL_TRIANGLE = "M0,-3.9L3.4,1.9L-3.4,1.9Z";

function inFrame({ frame }: PanelView, [x, y]: Point): boolean {
  return x > frame.left - 1 && x < frame.right + 1 && y > frame.top - 1 && y < frame.bottom + 1;
}

/** A quarter, a half and three quarters of the way along a curve. */
function headings(points: Point[]): Pointer[] {
  const lengths = points.map(([x, y], i) => (i > 0 && Math.hypot(x - points[i - 1][0], y - points[i - 1][1])) || 0);
  const total = lengths.reduce((a, b) => a + b, 0);
  const found: Pointer[] = [];
  let travelled = 0;
  for (const [i, length] of lengths.entries()) {
    travelled += length;
    while (total > 30 && found.length < 3 && travelled > (total * (found.length + 1)) / 4) {
      const back = (travelled - (total * (found.length + 1)) / 4) / length;
      const [dx, dy] = [points[i][0] - points[i - 1][0], points[i][1] - points[i - 1][1]];
      found.push([points[i][0] - back * dx, points[i][1] - back * dy, (Math.atan2(dx, -dy) * 180) / Math.PI]);
    }
  }
  return found;
}

function lineMarks(layer: LineLayer, canvas: Canvas): Mark[] {
  const points = thinLine(layer, canvas);
  const { colour } = canvas.paint;
  const { width, opacity, dash } = lineStyle(layer, canvas.paint);
  const isGap = (i: number): boolean => Number.isNaN(points[i]?.[0] ?? Number.NaN);
  const alone = points.filter((point, i) => isGap(i - 1) && isGap(i + 1) && inFrame(canvas, point));
  const arrows = layer.arrows ? headings(points) : [];
  return [
    ...(heatOf(canvas.panel)
      ? [line(points, layer.steps, { stroke: canvas.theme.paper, "stroke-width": width + 2.5 })]
      : []),
    line(points, layer.steps, {
      stroke: colour,
      "stroke-width": width,
      "stroke-opacity": opacity,
      "stroke-dasharray": dash,
    }),
    dots(alone, width + 1, { fill: colour, "fill-opacity": opacity }),
    symbols("vector", ARROWHEAD, arrows, {
      fill: colour,
      stroke: colour,
      "stroke-width": 1.5,
      "stroke-linejoin": "round",
    }),
  ];
}

/** With a short stroke across each end. */
function errorBars(reaches: Reach[], colour: string): Mark {
  const whole = reaches.filter((reach) => !reach.some(Number.isNaN));
  const strokes = whole.flatMap(([x1, y1, x2, y2]): Reach[] => {
    const [dx, dy] = x1 === x2 ? [3, 0] : [0, 3];
    return [
      [x1, y1, x2, y2],
      [x1 - dx, y1 - dy, x1 + dx, y1 + dy],
      [x2 - dx, y2 - dy, x2 + dx, y2 + dy],
    ];
  });
  return links(strokes, { stroke: colour, "stroke-width": 1.2 });
}

function pointMarks(layer: PointsLayer, canvas: Canvas): Mark[] {
  const { x, y, frame, theme } = canvas;
  const { colour } = canvas.paint;
  const kept = thinPoints(layer, canvas);
  const { low, high } = layer;
  const pointAt = (i: number): Point => [rounded(x.toPixel(layer.x[i])), rounded(y.toPixel(layer.y[i]))];
  const reachAt = (i: number): Reach[] =>
    low && high ? [[pointAt(i)[0], y.toPixel(low[i]), pointAt(i)[0], y.toPixel(high[i])]] : [];
  const shown = kept.map(pointAt).filter((point) => inFrame(canvas, point));
  if (layer.thin) return [dots(shown, 1.5, { fill: colour, "fill-opacity": shown.length > 500 ? 0.25 : 0.5 })];
  const r = kept.length > 150 ? 2.2 : 3.5;
  const solid = { fill: colour, stroke: theme.paper, "stroke-width": kept.length > 150 ? 0 : 0.8 };
  const hollow = { fill: theme.paper, stroke: colour, "stroke-width": 1.5 };
  // A count of zero is an observation too, so it is shown on the floor of a log axis.
  const zeros = kept
    .filter((i) => y.log && layer.y[i] <= 0)
    .map((i): Pointer => [pointAt(i)[0], frame.bottom, 180])
    .filter(([across, up]) => inFrame(canvas, [across, up]));
  return [
    errorBars(kept.flatMap(reachAt), colour),
    dots(shown, r, layer.hollow ? hollow : solid),
    symbols("dot", SMALL_TRIANGLE, zeros, { ...hollow, "stroke-width": 1 }),
  ];
}

function barMarks(layer: BarsLayer, canvas: Canvas): Mark[] {
  const upright = barDirection(canvas.panel) === "y";
  const [along, across] = upright ? [canvas.y, canvas.x] : [canvas.x, canvas.y];
  const siblings = canvas.panel.layers.filter(({ kind }) => kind === "bars");
  const slot = Math.abs(across.toPixel(1) - across.toPixel(0));
  const half = Math.min(slot * 0.38, 36 * siblings.length) / siblings.length;
  const offset = half * (2 * siblings.indexOf(layer) + 1 - siblings.length);
  const reach = (i: number, from: number, to: number, side: number): Reach => {
    const [centre, start, end] = [across.toPixel(i) + offset, along.toPixel(from), along.toPixel(to)];
    return upright ? [centre - side, start, centre + side, end] : [start, centre - side, end, centre + side];
  };
  const { values, low, high } = layer;
  const bars = Array.from(values, (value, i) => reach(i, 0, value, half * 0.94));
  const errors = low && high ? Array.from(values, (_, i) => reach(i, low[i], high[i], 0)) : [];
  return [rects(bars, { fill: canvas.paint.colour }), errorBars(errors, canvas.theme.ink)];
}

function histogramMarks({ edges, values }: HistogramLayer, canvas: Canvas): Mark[] {
  const { x, y, panel } = canvas;
  const bins: Reach[] = [];
  for (let i = 0; i < values.length; i++) {
    const [start, end, top] = [x.toPixel(edges[i]), x.toPixel(edges[i + 1]), y.toPixel(values[i])];
    if (!values[i] || Number.isNaN(top)) continue;
    const open = bins.at(-1);
    // A bin is at least a pixel wide, and shows the tallest of those that fall in it.
    if (open && end <= open[2]) open[3] = Math.min(open[3], top);
    else
      bins.push([start, y.toPixel(0), end - start > 5 ? end - 1 : Math.max(end, start + 1), top].map(rounded) as Reach);
  }
  const overlaid = panel.layers.filter(({ kind }) => kind === "histogram").length > 1;
  return [rects(bins, { fill: canvas.paint.colour, "fill-opacity": overlaid ? 0.6 : 0.85 })];
}

function ruleMarks({ axis, at, solid }: RuleLayer, canvas: Canvas): Mark[] {
  const { left, right, top, bottom } = canvas.frame;
  const pixel = canvas[axis].toPixel(at);
  const reach: Reach = axis === "x" ? [pixel, top, pixel, bottom] : [left, pixel, right, pixel];
  const style = { stroke: canvas.paint.colour, "stroke-width": 1.1, "stroke-dasharray": solid ? undefined : "4 4" };
  return [links([reach], { ...style, "stroke-opacity": 0.8 })];
}

export function layerMarks(layer: Layer, canvas: Canvas): Mark[] {
  switch (layer.kind) {
    case "line":
      return lineMarks(layer, canvas);
    case "band": {
      const style = { fill: canvas.paint.colour, "fill-opacity": BAND_OPACITY };
      return [area(thinBand(layer, canvas), style)];
    }
    case "points":
      return pointMarks(layer, canvas);
    case "bars":
      return barMarks(layer, canvas);
    case "histogram":
      return histogramMarks(layer, canvas);
    case "rule":
      return ruleMarks(layer, canvas);
    case "heat":
      return [];
  }
}
