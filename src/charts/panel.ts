import { barDirection } from "./extent.js";
import { drawColourBar, drawHeat } from "./heat.js";
import { heatOf, type PanelLayout, TEXT_LINE, TICK_LINE, TICK_ROOM, tickHeight } from "./layout.js";
import { layerMarks } from "./marks.js";
import { colourKey, type Painter, type Theme } from "./palette.js";
import { drawMark } from "./shapes.js";
import { append, appendText, halo, rounded, SIZES, type SvgNode } from "./svg.js";
import { shorten, widest } from "./text.js";

/** How far text may reach past a panel, into the margin or the gap beside it. */
const OVERHANG = 6;
const MIDDLE = { "text-anchor": "middle" };

function drawGrid(parent: SvgNode, { panel, frame, x, y }: PanelLayout, theme: Theme): void {
  const level = panel.y.categories ? [] : y.ticks;
  const upright = barDirection(panel) === "x" || x.log ? x.ticks : [];
  const lines = [
    ...level.map(({ value }) => `M${frame.left},${rounded(y.toPixel(value))}H${frame.right}`),
    ...upright.map(({ value }) => `M${rounded(x.toPixel(value))},${frame.top}V${frame.bottom}`),
  ];
  if (lines.length > 0) append(parent, "path", { d: lines.join(""), stroke: theme.grid, fill: "none" });
}

function drawAxes(parent: SvgNode, { frame, cell, x, y }: PanelLayout, theme: Theme): void {
  const { left, right, top, bottom } = frame;
  const strokes = [`M${left},${top}V${bottom}H${right}`];
  const below = append(parent, "g", { "aria-label": "x axis", fill: theme.muted, ...MIDDLE });
  for (const { value, lines } of x.ticks) {
    const pixel = rounded(x.toPixel(value));
    const half = widest(lines, SIZES.tick) / 2 - OVERHANG;
    strokes.push(`M${pixel},${bottom}v4`);
    appendText(below, lines, { x: Math.min(pixel, cell.right - half), y: bottom + TICK_ROOM + 9, size: SIZES.tick });
  }
  const beside = append(parent, "g", { "aria-label": "y axis", fill: theme.muted, "text-anchor": "end" });
  for (const { value, lines } of y.ticks) {
    const pixel = rounded(y.toPixel(value));
    strokes.push(`M${left},${pixel}h-4`);
    appendText(beside, lines, { x: left - TICK_ROOM + 1, y: pixel + 4, size: SIZES.tick });
  }
  append(parent, "path", { d: strokes.join(""), stroke: theme.grey, fill: "none" });
}

function drawLabels(parent: SvgNode, layout: PanelLayout): void {
  const { frame, cell, panel } = layout;
  const size = SIZES.label;
  const middle = (frame.top + frame.bottom) / 2;
  const turned = { ...MIDDLE, transform: "rotate(-90)" };
  const belowTicks = frame.bottom + TICK_ROOM + tickHeight(layout.x) + TEXT_LINE - 2;
  appendText(parent, layout.title, { x: frame.left, y: cell.top + size - 1, size }, { "font-weight": 600 });
  appendText(parent, layout.xLabel, { x: (frame.left + frame.right) / 2, y: belowTicks, size }, MIDDLE);
  appendText(parent, layout.yLabel, { x: -middle, y: cell.left + size - 1, size }, turned);
  const barLabel = heatOf(panel)?.scale?.label;
  if (!barLabel) return;
  const text = shorten(barLabel, size, cell.bottom - cell.top - TEXT_LINE);
  appendText(parent, [text], { x: -middle, y: cell.right - 3, size }, turned);
}

function drawFlags(parent: SvgNode, { frame, x, ruleLabels }: PanelLayout, paintOf: Painter, theme: Theme): void {
  for (const { rule, row } of ruleLabels) {
    const d = `M${rounded(x.toPixel(rule.at))},${frame.top}v${rounded(-(row + 1) * TICK_LINE)}`;
    append(parent, "path", { d, stroke: paintOf(colourKey(rule)).colour, "stroke-opacity": 0.8 });
  }
  for (const { rule, text, flipped, row } of ruleLabels) {
    const place = { x: x.toPixel(rule.at) + (flipped ? -4 : 4), y: frame.top - 5 - row * TICK_LINE, size: SIZES.tick };
    appendText(parent, [text], place, { "text-anchor": flipped ? "end" : "start", ...halo(theme) });
  }
}

function drawLevelLabels(parent: SvgNode, { panel, frame, y }: PanelLayout, theme: Theme): void {
  const size = SIZES.tick;
  const taken: number[] = [];
  for (const layer of panel.layers) {
    if (layer.kind !== "rule" || layer.axis !== "y" || !layer.label) continue;
    const pixel = y.toPixel(layer.at);
    if (!(pixel > frame.top - 1 && pixel < frame.bottom + 1)) continue;
    const isFree = (line: number): boolean => line > frame.top + 4 && taken.every((at) => Math.abs(at - line) > size);
    const baseline = [pixel - 5, pixel + 13].find(isFree);
    if (baseline === undefined) continue;
    taken.push(baseline);
    const text = shorten(layer.label, size, frame.right - frame.left - 8);
    appendText(parent, [text], { x: frame.right - 4, y: baseline, size }, { "text-anchor": "end", ...halo(theme) });
  }
}

function drawLayers(parent: SvgNode, layout: PanelLayout, paintOf: Painter, theme: Theme): void {
  const marks = layout.panel.layers.flatMap((layer) =>
    layerMarks(layer, { ...layout, theme, paint: paintOf(colourKey(layer)) }),
  );
  // An inner svg cuts off what leaves the frame, and needs no id as a clip path would. Dots may straddle the edge.
  const { left, right, top, bottom } = layout.frame;
  const box = { x: left - 1, y: top - 1, width: right - left + 2, height: bottom - top + 2 };
  let window: SvgNode | undefined;
  for (const mark of marks) {
    if (mark.shapes.length === 0) continue;
    if (mark.kind === "dot") window = undefined;
    else window ??= append(parent, "svg", { ...box, viewBox: Object.values(box).join(" "), overflow: "hidden" });
    drawMark(window ?? parent, mark);
  }
}

export function drawPanel(parent: SvgNode, layout: PanelLayout, paintOf: Painter, theme: Theme): void {
  const { colourBar, panel } = layout;
  if (colourBar) {
    for (const layer of panel.layers) if (layer.kind === "heat") drawHeat(parent, layer, layout, colourBar);
    drawColourBar(parent, layout, colourBar, theme);
  } else {
    drawGrid(parent, layout, theme);
  }
  drawAxes(parent, layout, theme);
  drawLayers(parent, layout, paintOf, theme);
  drawLabels(parent, layout);
  drawFlags(parent, layout, paintOf, theme);
  drawLevelLabels(parent, layout, theme);
}
