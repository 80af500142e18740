import { interpolateViridis } from "d3-scale-chromatic";
import { type AxisPlan, placeAxis, type Scale } from "./axis.js";
import { cellEdges } from "./extent.js";
import type { Axis, HeatLayer, Values } from "./figure.js";
import { BAR, type PanelView, TICK_ROOM } from "./layout.js";
import type { Theme } from "./palette.js";
import { append, appendText, SIZES, type SvgNode } from "./svg.js";

const SHADES = 128;
const SMALLEST_CELL = 2;

function shades(): string[] {
  return Array.from({ length: SHADES }, (_, shade) => interpolateViridis(shade / (SHADES - 1)));
}

interface Strip {
  index: number;
  from: number;
  to: number;
}

/** The rows or columns in whole pixels, within the frame. Of cells too small to see, one stands for its neighbours. */
function strips(centres: Values, axis: Axis, scale: Scale, least: number, most: number): Strip[] {
  const edges = cellEdges(centres, axis).map((edge) =>
    Math.round(Math.max(least, Math.min(most, scale.toPixel(edge)))),
  );
  const found: Strip[] = [];
  let start = 0;
  for (let end = 1; end < edges.length; end++) {
    if (Math.abs(edges[end] - edges[start]) < (end === edges.length - 1 ? 1 : SMALLEST_CELL)) continue;
    found.push({ index: axis.domain ? end - 1 : (start + end - 1) >> 1, from: edges[start], to: edges[end] });
    start = end;
  }
  return found.filter(({ from, to }) => Number.isFinite(to - from));
}

/** One path for each shade, with equal neighbours joined, which keeps a fine map small. */
export function drawHeat(parent: SvgNode, layer: HeatLayer, view: PanelView, colourBar: AxisPlan): void {
  const { panel, frame } = view;
  const { toPixel } = placeAxis(colourBar, 0, SHADES);
  const columns = strips(layer.x, panel.x, view.x, frame.left, frame.right);
  const paths: string[] = new Array(SHADES).fill("");
  for (const row of strips(layer.y, panel.y, view.y, frame.top, frame.bottom)) {
    const inRow = columns.map(({ index }) => {
      const shade = Math.floor(toPixel(layer.values[row.index * layer.x.length + index]));
      return Math.max(0, Math.min(SHADES - 1, shade));
    });
    let start = 0;
    for (const [i, shade] of inRow.entries()) {
      if (shade === inRow[i + 1]) continue;
      const { from } = columns[start];
      if (!Number.isNaN(shade)) paths[shade] += `M${from},${row.from}H${columns[i].to}V${row.to}H${from}Z`;
      start = i + 1;
    }
  }
  const group = append(parent, "g", { "aria-label": "heat map", "shape-rendering": "crispEdges" });
  for (const [shade, fill] of shades().entries()) if (paths[shade]) append(group, "path", { d: paths[shade], fill });
}

export function drawColourBar(parent: SvgNode, { frame }: PanelView, colourBar: AxisPlan, theme: Theme): void {
  const group = append(parent, "g", { "aria-label": "colour bar", "shape-rendering": "crispEdges" });
  const x = frame.right + BAR.gap;
  const full = frame.bottom - frame.top;
  // Each shade covers the top of the one before, so no seams show.
  for (const [shade, fill] of shades().entries()) {
    append(group, "rect", { x, y: frame.top, width: BAR.width, height: full * (1 - shade / SHADES), fill });
  }
  const { toPixel } = placeAxis(colourBar, frame.bottom, frame.top);
  for (const { value, lines } of colourBar.ticks) {
    const y = toPixel(value);
    append(group, "line", { x1: x + BAR.width, x2: x + BAR.width + 4, y1: y, y2: y, stroke: theme.grey });
    appendText(group, lines, { x: x + BAR.width + TICK_ROOM, y: y + 4, size: SIZES.tick }, { fill: theme.muted });
  }
}
