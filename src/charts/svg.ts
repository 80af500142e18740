import type { Theme } from "./palette.js";
import { cleanText } from "./text.js";

const SVG = "http://www.w3.org/2000/svg";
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

export function setAttributes(element: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(typeof value === "number" ? rounded(value) : value));
  }
}

export function append(parent: Element, tag: string, attributes: Attributes = {}): SVGElement {
  const element = parent.ownerDocument.createElementNS(SVG, tag);
  setAttributes(element, attributes);
  return parent.appendChild(element);
}

/** Lines of text, the first with its baseline at y. */
export function appendText(
  parent: Element,
  lines: readonly string[],
  place: { x: number; y: number; size: number },
  attributes: Attributes = {},
): void {
  const { x, y, size } = place;
  for (const [i, line] of lines.entries()) {
    append(parent, "text", { x, y: y + i * size * LINE_HEIGHT, "font-size": size, ...attributes }).textContent = line;
  }
}

/** Keeps text legible where it crosses lines. */
export function halo(theme: Theme): Attributes {
  return { stroke: theme.paper, "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
}

/** An empty drawing. It uses no style sheet and no ids, so any number of them can share a page. */
export function createSvg(
  document: Document,
  size: { width: number; height: number },
  theme: Theme,
  label: string,
): SVGSVGElement {
  const [width, height] = [Math.ceil(size.width), Math.ceil(size.height)];
  const svg = document.createElementNS(SVG, "svg");
  setAttributes(svg, { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": cleanText(label) });
  setAttributes(svg, { "font-family": FONTS, fill: theme.ink, color: theme.ink });
  append(svg, "rect", { width, height, fill: theme.paper });
  return svg;
}

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

function markupOf(node: Node, namespace: string): string {
  if (node.nodeType !== node.ELEMENT_NODE) return escaped(node.textContent ?? "");
  const { localName, attributes, childNodes } = node as Element;
  const written = Array.from(attributes, ({ name, value }) => (name === "xmlns" ? "" : ` ${name}="${escaped(value)}"`));
  const opening = `<${localName}${namespace}${written.join("")}`;
  const content = Array.from(childNodes, (child) => markupOf(child, "")).join("");
  return content ? `${opening}>${content}</${localName}>` : `${opening}/>`;
}

/** The drawing as text that is good both as a file and inside HTML, whichever DOM made it. */
export function svgMarkup(svg: SVGSVGElement): string {
  return markupOf(svg, ` xmlns="${SVG}"`);
}
