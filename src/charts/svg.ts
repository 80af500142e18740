import type { Theme } from "./palette.js";
import { cleanText } from "./text.js";

export const SVG = "http://www.w3.org/2000/svg";
const FONTS = "system-ui, 'Segoe UI', Roboto, 'DejaVu Sans', sans-serif";

export const SIZES = { title: 16, label: 12, tick: 11 } as const;
export const LINE_HEIGHT = 1.3;

export type Attributes = Record<string, string | number | undefined>;

/** In pixels from the drawing's top left corner. */
export interface Frame {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

export function rounded(pixels: number): number {
  return Math.round(pixels * 100) / 100;
}

/** An SVG element as plain data, so that a file needs no DOM, and a page changes only what differs from the last drawing. */
export interface SvgNode {
  tag: string;
  attributes: Attributes;
  children: SvgNode[];
  /** In place of children. */
  text?: string;
}

export function attributeText(value: string | number): string {
  return typeof value === "number" ? String(rounded(value)) : value;
}

export function append(parent: SvgNode, tag: string, attributes: Attributes = {}, text?: string): SvgNode {
  const node = { tag, attributes, children: [], text };
  parent.children.push(node);
  return node;
}

/** Lines of text, the first with its baseline at y. */
export function appendText(
  parent: SvgNode,
  lines: readonly string[],
  place: { x: number; y: number; size: number },
  attributes: Attributes = {},
): void {
  const { x, y, size } = place;
  for (const [i, line] of lines.entries()) {
    append(parent, "text", { x, y: y + i * size * LINE_HEIGHT, "font-size": size, ...attributes }, line);
  }
}

/** Keeps text legible where it crosses lines. */
export function halo(theme: Theme): Attributes {
  return { stroke: theme.paper, "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
}

/** An empty drawing. It uses no style sheet and no ids, so any number of them can share a page. */
export function createSvg(size: { width: number; height: number }, theme: Theme, label: string): SvgNode {
  const [width, height] = [Math.ceil(size.width), Math.ceil(size.height)];
  const attributes = {
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "aria-label": cleanText(label),
    "font-family": FONTS,
    fill: theme.ink,
    color: theme.ink,
  };
  const svg = { tag: "svg", attributes, children: [] };
  append(svg, "rect", { width, height, fill: theme.paper });
  return svg;
}

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

function markupOf({ tag, attributes, children, text = "" }: SvgNode): string {
  const written = Object.entries(attributes).map(([name, value]) =>
    value === undefined ? "" : ` ${name}="${escaped(attributeText(value))}"`,
  );
  const content = escaped(text) + children.map(markupOf).join("");
  return `<${tag}${written.join("")}${content ? `>${content}</${tag}>` : "/>"}`;
}

/** The drawing as text that is good both as a file and inside HTML. */
export function svgMarkup(svg: SvgNode): string {
  return markupOf({ ...svg, attributes: { xmlns: SVG, ...svg.attributes } });
}
