import type { Figure, HeatLayer, Layer, LineLayer, RuleLayer } from "./figure.js";
import { colourKey, layersOf, type Paint, type Painter, type Theme } from "./palette.js";
import { append, appendText, SIZES, type SvgNode } from "./svg.js";
import { shorten, textWidth } from "./text.js";

export const BAND_OPACITY = 0.2;
const SWATCH = 22;
const SWATCH_ROOM = SWATCH + 6;
const ENTRY_GAP = 16;
const ROW = 19;
const MOST_ROWS = 6;

type Listed = Exclude<Layer, HeatLayer | RuleLayer>;

export function lineStyle(layer: LineLayer, paint: Paint): { width: number; opacity: number; dash?: string } {
  return {
    width: layer.thin ? 1 : 2,
    opacity: layer.opacity ?? (layer.thin ? 0.4 : 1),
    dash: layer.dashed ? (paint.dash ? "3 5" : "6 5") : paint.dash,
  };
}

interface Entry {
  text: string;
  /** The first layer of each kind that has this label. */
  layers: Listed[];
  x: number;
  row: number;
}

export interface Legend {
  entries: Entry[];
  height: number;
}

function layersByLabel(figure: Figure): Map<string, Listed[]> {
  const found = new Map<string, Listed[]>();
  for (const layer of layersOf(figure)) {
    if (layer.kind === "heat" || layer.kind === "rule" || !layer.label) continue;
    const layers = found.get(layer.label) ?? [];
    if (!layers.some(({ kind }) => kind === layer.kind)) found.set(layer.label, [...layers, layer]);
  }
  return found;
}

/** Entries run in rows like words. Those past the last row are counted. */
export function planLegend(figure: Figure, width: number): Legend {
  const labelled = layersByLabel(figure);
  const entries: Entry[] = [];
  let [x, row] = [0, 0];
  for (const [label, layers] of labelled) {
    const text = shorten(label, SIZES.label, width - SWATCH_ROOM);
    const needed = SWATCH_ROOM + textWidth(text, SIZES.label);
    if (x > 0 && x + needed > width) [x, row] = [0, row + 1];
    if (row === MOST_ROWS) break;
    entries.push({ text, layers, x, row });
    x += needed + ENTRY_GAP;
  }
  if (entries.length < labelled.size) {
    const last = entries.findLastIndex((entry) => entry.x === 0 || entry.x < width - 110);
    entries.splice(last, Infinity, { ...entries[last], text: `and ${labelled.size - last} more`, layers: [] });
  }
  return { entries, height: entries.length > 0 ? (entries[entries.length - 1].row + 1) * ROW : 0 };
}

/** How many bands lie under a band of the same colour, itself included: its swatch is as dark as it looks. */
function bandDepth(figure: Figure, band: Layer): number {
  const layers = figure.panels.find((panel) => panel?.layers.includes(band))?.layers ?? [];
  const upTo = layers.slice(0, layers.indexOf(band) + 1);
  return upTo.filter((layer) => layer.kind === "band" && colourKey(layer) === colourKey(band)).length;
}

function drawSwatch(group: SvgNode, layer: Listed, figure: Figure, paint: Paint, theme: Theme): void {
  const { colour } = paint;
  if (layer.kind === "line") {
    const { width, opacity, dash } = lineStyle(layer, paint);
    const style = { "stroke-width": width, "stroke-opacity": Math.max(0.6, opacity), "stroke-dasharray": dash };
    append(group, "line", { x1: 1, x2: SWATCH - 1, stroke: colour, "stroke-linecap": "round", ...style });
  } else if (layer.kind === "points") {
    const style = layer.hollow ? { fill: theme.paper, stroke: colour, "stroke-width": 1.5 } : { fill: colour };
    append(group, "circle", { cx: SWATCH / 2, r: 3.5, ...style });
  } else {
    const opacity = layer.kind === "band" ? 1 - (1 - BAND_OPACITY) ** bandDepth(figure, layer) : 0.9;
    append(group, "rect", { y: -6, width: SWATCH, height: 12, fill: colour, "fill-opacity": opacity });
  }
}

export function drawLegend(group: SvgNode, legend: Legend, figure: Figure, paintOf: Painter, theme: Theme): void {
  for (const { text, layers, x, row } of legend.entries) {
    const entry = append(group, "g", { transform: `translate(${Math.round(x)},${row * ROW + 10})` });
    for (const layer of layers) drawSwatch(entry, layer, figure, paintOf(colourKey(layer)), theme);
    appendText(entry, [text], { x: layers.length > 0 ? SWATCH_ROOM : 0, y: 4, size: SIZES.label });
  }
}
