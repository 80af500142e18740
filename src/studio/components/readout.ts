import { formatNumber } from "../../base/numbers.js";
import type { Axis, HeatLayer, HistogramLayer, Layer, Values } from "../../charts/figure.js";
import type { PanelView } from "../../charts/layout.js";
import { colourKey } from "../../charts/palette.js";
import { dateAt } from "../../model/time.js";
import { percent, readable } from "../state/wording.js";

export interface ReadoutRow {
  label: string;
  text: string;
  colour?: string;
  /** Where a dot belongs, as a value of the y axis. */
  y?: number;
}

/** The values that a panel shows at one place. */
export interface Readout {
  x: number;
  heading: string;
  rows: ReadoutRow[];
}

type Curve = Extract<Layer, { kind: "line" | "band" | "points" }>;

const MOST_ROWS = 14;
/** In pixels: a data point this near draws the pointer to itself. */
const PULL = 8;

function nearest(values: Values, distance: (value: number) => number): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (distance(values[i]) < distance(values[best])) best = i;
  return best;
}

function show(axis: Pick<Axis, "percent">, value: number): string {
  return axis.percent ? percent(value) : readable(value, 5);
}

function heading(axis: Axis, x: number): string {
  return axis.calendar ? dateAt(axis.calendar, x) : `${axis.label ?? "x"} ${formatNumber(x, 5)}`;
}

/** Between a curve's own points, its value is the one that is drawn there. */
function valueAt(layer: Curve, ys: Values, x: number): number {
  const i = nearest(layer.x, (other) => Math.abs(other - x));
  if (layer.x[i] === x) return ys[i];
  const left = layer.x[i] < x ? i : i - 1;
  if (layer.kind === "points" || left < 0 || left + 1 >= ys.length) return Number.NaN;
  if (layer.kind === "line" && layer.steps) return ys[left];
  return ys[left] + ((ys[left + 1] - ys[left]) * (x - layer.x[left])) / (layer.x[left + 1] - layer.x[left]);
}

/** It marks a stretch of the x axis, and has no values of its own. */
function isShading(curve: Curve, { domain }: Axis): boolean {
  return curve.kind === "band" && curve.low[0] === domain?.[0] && curve.high[0] === domain[1];
}

/** Single runs, chains and clouds of draws are too many to list. */
function listedCurves({ panel }: PanelView): Curve[] {
  const curves = panel.layers.filter(
    (layer) => layer.kind === "line" || layer.kind === "band" || layer.kind === "points",
  );
  const isAlone = (curve: Curve): boolean => curves.filter(({ label }) => label === curve.label).length === 1;
  return curves
    .filter((curve) => curve.x.length > 0 && !(curve.kind === "points" && curve.thin))
    .filter((curve) => !(curve.kind === "line" && curve.thin) || isAlone(curve))
    .filter((curve) => !isShading(curve, panel.y));
}

/** The line that a band or data belong to: they have its label, or else its colour and no label. */
function lineOf(curve: Curve, curves: Curve[]): Curve | undefined {
  if (curve.kind === "line") return undefined;
  const belongs = (line: Curve): boolean =>
    curve.label === undefined ? colourKey(line) === colourKey(curve) : line.label === curve.label;
  return curves.find((line) => line.kind === "line" && belongs(line));
}

/** Each line is followed by its bands and data. */
function curveRows(curves: Curve[], axis: Axis, x: number): ReadoutRow[] {
  const lines = curves.map((curve) => lineOf(curve, curves));
  return curves
    .filter((_, i) => !lines[i])
    .slice(0, MOST_ROWS)
    .flatMap((curve) => [
      ...curveRow(curve, curve.label ?? axis.label ?? "Value", axis, x),
      ...curves
        .filter((_, i) => lines[i] === curve)
        .flatMap((part) => curveRow(part, part.kind === "band" ? "its band" : "its data", axis, x)),
    ])
    .slice(0, MOST_ROWS);
}

function curveRow(curve: Curve, label: string, axis: Axis, x: number): ReadoutRow[] {
  const values = (curve.kind === "band" ? [curve.low, curve.high] : [curve.y]).map((ys) => valueAt(curve, ys, x));
  if (!values.every(Number.isFinite)) return [];
  const text = values.map((value) => show(axis, value)).join(" to ");
  return [{ label, colour: colourKey(curve), text, y: curve.kind === "band" ? undefined : values[0] }];
}

function heatReadout(view: PanelView, heat: HeatLayer, [across, down]: [number, number]): Readout {
  const i = nearest(heat.x, (value) => Math.abs(view.x.toPixel(value) - across));
  const j = nearest(heat.y, (value) => Math.abs(view.y.toPixel(value) - down));
  const text = show(heat.scale ?? {}, heat.values[j * heat.x.length + i]);
  return {
    x: heat.x[i],
    heading: `${heading(view.panel.x, heat.x[i])}, ${heading(view.panel.y, heat.y[j])}`,
    rows: [{ label: heat.scale?.label ?? "Value", text, y: heat.y[j] }],
  };
}

function barReadout({ panel, x }: PanelView, { edges, values }: HistogramLayer, across: number): Readout | undefined {
  const bar = Array.from(values).findIndex((_, i) => x.toPixel(edges[i]) <= across && across < x.toPixel(edges[i + 1]));
  if (bar < 0) return undefined;
  return {
    x: (edges[bar] + edges[bar + 1]) / 2,
    heading: `${readable(edges[bar])} to ${readable(edges[bar + 1])}`,
    rows: [{ label: panel.y.label ?? "Value", text: show(panel.y, values[bar]), y: values[bar] }],
  };
}

/** The values of x at which the arrow keys stop. */
export function stopsOf(view: PanelView): Values {
  for (const layer of view.panel.layers) {
    if (layer.kind === "heat") return layer.x;
    if (layer.kind === "histogram")
      return Array.from(layer.values, (_, i) => (layer.edges[i] + layer.edges[i + 1]) / 2);
  }
  const curves = listedCurves(view);
  const data = curves.filter(({ kind }) => kind === "points").flatMap(({ x }) => Array.from(x));
  return data.length > 0 ? [...new Set(data)].sort((a, b) => a - b) : (curves[0]?.x ?? []);
}

/** `place` is in the drawing's own units. */
export function readoutAt(view: PanelView, place: [number, number]): Readout | undefined {
  const { panel } = view;
  for (const layer of panel.layers) {
    if (layer.kind === "heat") return heatReadout(view, layer, place);
    if (layer.kind === "histogram") return barReadout(view, layer, place[0]);
  }
  const curves = listedCurves(view);
  if (curves.length === 0) return undefined;
  const distance = (value: number): number => Math.abs(view.x.toPixel(value) - place[0]);
  const closest = ({ x }: Curve): number => x[nearest(x, distance)];
  const points = curves.filter(({ kind }) => kind === "points").map(closest);
  const x = points.find((point) => distance(point) <= PULL) ?? closest(curves[0]);
  const rows = curveRows(curves, panel.y, x);
  return rows.length > 0 ? { x, heading: heading(panel.x, x), rows } : undefined;
}
