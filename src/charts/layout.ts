import { type AxisPlan, placeAxis, planAxis, type Scale } from "./axis.js";
import { type Direction, extentOf, panelExtent } from "./extent.js";
import type { Figure, HeatLayer, Panel, RuleLayer } from "./figure.js";
import { type Frame, LINE_HEIGHT, SIZES } from "./svg.js";
import { BOLD, shorten, textWidth, widest, wrap } from "./text.js";

/** Where a panel was drawn. With its scales, a page can map the pointer to data and back. */
export interface PanelView {
  panel: Panel;
  frame: Frame;
  x: Scale;
  y: Scale;
}

/** The label of an upright rule, in one of a few rows above the frame. */
export interface RuleLabel {
  rule: RuleLayer;
  text: string;
  start: number;
  /** It lies to the left of its rule. */
  flipped: boolean;
  row: number;
}

export interface PanelLayout extends PanelView {
  /** The frame with all its labels. */
  cell: Frame;
  title: string[];
  xLabel: string[];
  yLabel: string[];
  ruleLabels: RuleLabel[];
  colourBar?: AxisPlan;
}

export const TEXT_LINE = SIZES.label * LINE_HEIGHT;
export const TICK_LINE = SIZES.tick * LINE_HEIGHT;
/** A tick mark and the space after it. */
export const TICK_ROOM = 8;
export const BAR = { gap: 12, width: 12 } as const;
const GAP = 16;
const NARROWEST_PANEL = 210;
const NARROWEST_KEPT_COLUMN = 170;
const LOWEST_ROW = 130;
const RULE_LABEL_ROWS = 4;

const tickWidth = ({ ticks }: AxisPlan): number =>
  widest(
    ticks.flatMap(({ lines }) => lines),
    SIZES.tick,
  );
export const tickHeight = ({ ticks }: AxisPlan): number =>
  TICK_LINE * Math.max(1, ...ticks.map(({ lines }) => lines.length));
export const heatOf = (panel: Panel): HeatLayer | undefined => panel.layers.find((layer) => layer.kind === "heat");

/** Time runs from edge to edge, and a map fills its frame. Clouds, orbits and bars need air around them. */
function endsOnData(panel: Panel, direction: Direction): boolean {
  if (heatOf(panel)) return true;
  const needsAir = panel.layers.some((layer) => layer.kind === "line" && layer.arrows);
  const hasCurve = panel.layers.some(({ kind }) => kind === "line" || kind === "band" || kind === "histogram");
  return direction === "x" && hasCurve && !needsAir;
}

function planPanelAxis(panel: Panel, direction: Direction, length: number, breadth: number): AxisPlan {
  const room = { direction, length, breadth, tight: endsOnData(panel, direction) };
  return planAxis(panel[direction], panelExtent(panel, direction), room);
}

type Upright = Pick<PanelLayout, "panel" | "yLabel" | "colourBar"> & { y: AxisPlan; left: number; right: number };

/** All that decides a panel's side margins, from a close guess at its frame's height. */
function planUpright(panel: Panel, width: number, height: number): Upright {
  const length = Math.max(40, height - 30 - (panel.x.label ? 20 : 0) - (panel.title ? 20 : 0));
  const y = planPanelAxis(panel, "y", length, width * 0.35);
  const yLabel = wrap(panel.y.label, SIZES.label, length + 20, 2);
  const left = (yLabel.length > 0 ? yLabel.length * TEXT_LINE + 6 : 0) + tickWidth(y) + TICK_ROOM;
  const heat = heatOf(panel);
  if (!heat) return { panel, y, yLabel, left, right: 12 };
  const room = { direction: "y", length, breadth: 0, tight: true } as const;
  const colourBar = planAxis(heat.scale ?? {}, extentOf([heat.values]), room);
  const right = BAR.gap + BAR.width + TICK_ROOM + tickWidth(colourBar) + (heat.scale?.label ? TEXT_LINE + 6 : 0);
  return { panel, y, yLabel, left, right, colourBar };
}

/** Like flags: each flies to the right of its rule if it can, and above any later ones that it would run into. */
function placeRuleLabels(panel: Panel, x: Scale, left: number, right: number): RuleLabel[] {
  const rules = panel.layers
    .filter((layer): layer is RuleLayer => layer.kind === "rule" && layer.axis === "x" && Boolean(layer.label))
    .filter(({ at }) => x.toPixel(at) > left - 1 && x.toPixel(at) < right + 1)
    .sort((a, b) => b.at - a.at);
  const placed: RuleLabel[] = [];
  for (const rule of rules) {
    const pixel = x.toPixel(rule.at);
    const text = shorten(rule.label ?? "", SIZES.tick, Math.min(260, Math.max(right - pixel + 6, pixel - left + 20)));
    const reach = textWidth(text, SIZES.tick) + 4;
    const flipped = pixel + reach > right + 11;
    const start = flipped ? pixel - reach : pixel;
    const crossed = placed.filter((other) => other.start < start + reach + 6);
    const row = Math.max(0, ...crossed.map((other) => other.row + 1));
    if (row < RULE_LABEL_ROWS) placed.push({ rule, text, start, flipped, row });
  }
  return placed;
}

type Level = Pick<PanelLayout, "x" | "title" | "xLabel" | "ruleLabels"> & { above: number; below: number };

/** All that decides the margins above and below a panel, once its sides are known. */
function planLevel(panel: Panel, cell: Frame, left: number, right: number): Level {
  const x = placeAxis(planPanelAxis(panel, "x", right - left, 0), left, right);
  const title = wrap(panel.title, SIZES.label * BOLD, cell.right - left, 2);
  const xLabel = wrap(panel.x.label, SIZES.label, right - left + 20, 2);
  const ruleLabels = placeRuleLabels(panel, x, left, right);
  const ruleRows = Math.max(0, ...ruleLabels.map(({ row }) => row + 1));
  const above = 7 + title.length * TEXT_LINE + ruleRows * TICK_LINE;
  const below = TICK_ROOM + tickHeight(x) + (xLabel.length > 0 ? xLabel.length * TEXT_LINE + 3 : 0);
  return { x, title, xLabel, ruleLabels, above, below };
}

export interface Grid {
  columns: number;
  cellWidth: number;
  /** The height that suits each row. */
  rows: number[];
}

/** The panels row by row. */
function inRows({ panels, wideFirst }: Figure, columns: number): (Panel | null)[][] {
  const rest = panels.slice(wideFirst ? 1 : 0);
  const rows = Array.from({ length: Math.ceil(rest.length / columns) }, (_, row) =>
    rest.slice(row * columns, (row + 1) * columns),
  );
  return wideFirst ? [panels.slice(0, 1), ...rows] : rows;
}

/** A grid with empty places cannot have fewer columns, so below this width its panels cannot be read. */
export function leastWidth({ panels, columns = 1 }: Figure): number {
  return panels.includes(null) ? columns * NARROWEST_KEPT_COLUMN : 0;
}

export function planGrid(figure: Figure, width: number): Grid {
  const { panels, columns: asked = 1, heights, wideFirst } = figure;
  const fitting = panels.includes(null) ? asked : Math.floor((width + GAP) / (NARROWEST_PANEL + GAP));
  const above = wideFirst ? 1 : 0;
  const columns = Math.max(1, Math.min(asked, fitting, panels.length - above));
  const cellWidth = (width - GAP * (columns - 1)) / columns;
  const panelRows = inRows(figure, columns);
  const askedRow = (row: number): number => (row < above ? row : above + Math.floor(((row - above) * columns) / asked));
  const weights = panelRows.map((_, row) => heights?.[askedRow(row)] ?? 1);
  const largest = Math.max(...weights);
  const usual = Math.max(Math.min(250, cellWidth), cellWidth * (columns > 1 ? 0.75 : 0.54));
  const tallest = wideFirst
    ? Math.min(400, Math.max(250, width * 0.48))
    : Math.min(usual, [480, 340][panelRows.length - 1] ?? 240);
  const rows = weights.map((weight, row) => {
    const inRow = panelRows[row];
    const names = Math.max(...inRow.map((panel) => panel?.y.categories?.length ?? 0));
    const listed = inRow.every((panel) => panel?.y.categories && !heatOf(panel));
    if (listed) return Math.max(LOWEST_ROW, Math.min(1200, 70 + names * (names > 12 ? 20 : 34)));
    return Math.max(LOWEST_ROW, (tallest * weight) / largest);
  });
  return { columns, cellWidth, rows };
}

export function gridHeight({ rows }: Grid): number {
  return rows.reduce((total, row) => total + row + GAP, -GAP);
}

/** The grid stretched to a height, as far as its rows stay readable. */
export function fitGrid(grid: Grid, height: number): Grid {
  const spare = (total: number): number => total - grid.rows.length * (LOWEST_ROW + GAP) + GAP;
  const natural = spare(gridHeight(grid));
  const shareOf = (row: number): number => (natural > 1 ? (row - LOWEST_ROW) / natural : 1 / grid.rows.length);
  return { ...grid, rows: grid.rows.map((row) => LOWEST_ROW + shareOf(row) * Math.max(0, spare(height))) };
}

/** A colour bar or a list of names needs a wide margin, which would be wasted on other panels. */
function isAlike(a: Panel, b: Panel): boolean {
  return !heatOf(a) === !heatOf(b) && !a.y.categories === !b.y.categories;
}

/** Frames line up down each column and along each row. */
export function layOutPanels(figure: Figure, grid: Grid, corner: { left: number; top: number }): PanelLayout[] {
  const { columns, cellWidth, rows } = grid;
  const isWide = (row: number): boolean => row === 0 && figure.wideFirst === true;
  const widthOf = (row: number): number => (isWide(row) ? columns * (cellWidth + GAP) - GAP : cellWidth);
  const uprights = inRows(figure, columns).flatMap((panels, row) =>
    panels.flatMap((panel, column) => (panel ? [{ row, column, ...planUpright(panel, widthOf(row), rows[row]) }] : [])),
  );
  const levels = uprights.map((upright) => {
    const { row, column, panel } = upright;
    const top = rows.slice(0, row).reduce((total, height) => total + height + GAP, corner.top);
    const start = corner.left + column * (cellWidth + GAP);
    const cell = { left: start, right: start + widthOf(row), top, bottom: top + rows[row] };
    const sameColumn = uprights.filter((other) => other.column === column && isAlike(other.panel, panel));
    const left = Math.round(cell.left + Math.max(...sameColumn.map((other) => other.left)));
    const right = Math.max(left + 20, Math.round(cell.right - Math.max(...sameColumn.map((other) => other.right))));
    return { ...upright, cell, left, right, ...planLevel(panel, cell, left, right) };
  });
  return levels.map(({ row, column: _column, left, right, above: _above, below: _below, ...level }) => {
    const sameRow = levels.filter((other) => other.row === row);
    const top = Math.round(level.cell.top + Math.max(...sameRow.map(({ above }) => above)));
    const bottom = Math.max(top + 20, Math.round(level.cell.bottom - Math.max(...sameRow.map(({ below }) => below))));
    return { ...level, frame: { left, right, top, bottom }, y: placeAxis(level.y, bottom, top) };
  });
}
