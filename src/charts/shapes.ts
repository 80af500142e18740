import { type Attributes, append, rounded, type SvgNode } from "./svg.js";
import type { Point, Span } from "./thin.js";

/** From one corner or end to the other. */
export type Reach = [x1: number, y1: number, x2: number, y2: number];

/** Like shapes in one style, in pixels. Any with a coordinate that is not finite are left out. */
export interface Mark {
  kind: "line" | "area" | "dot" | "link" | "rect" | "vector";
  style: Attributes;
  tag: string;
  shapes: Attributes[];
}

const isWhole = (numbers: readonly number[]): boolean => numbers.every(Number.isFinite);
const pair = (x: number, y: number): string => `${rounded(x)},${rounded(y)}`;

/** The stretches between gaps. */
function stretches<Place extends readonly number[]>(places: readonly Place[]): Place[][] {
  const found: Place[][] = [[]];
  for (const place of places) {
    if (isWhole(place)) found[found.length - 1].push(place);
    else found.push([]);
  }
  return found.filter((stretch) => stretch.length > 0);
}

function pathMark(kind: Mark["kind"], style: Attributes, d: string): Mark {
  return { kind, style, tag: "path", shapes: d ? [{ d }] : [] };
}

/** With `steps`, each height holds until the next point. */
export function line(points: readonly Point[], steps: boolean | undefined, style: Attributes): Mark {
  let d = "";
  for (const stretch of stretches(points)) {
    for (let i = 0; i < stretch.length; i++) {
      if (steps && i > 0) d += `L${pair(stretch[i][0], stretch[i - 1][1])}`;
      d += `${i > 0 ? "L" : "M"}${pair(stretch[i][0], stretch[i][1])}`;
    }
  }
  return pathMark("line", { fill: "none", "stroke-linejoin": "round", "stroke-linecap": "round", ...style }, d);
}

export function area(spans: readonly Span[], style: Attributes): Mark {
  const outlines = stretches(spans).map((stretch) => [
    ...stretch.map(([x, , high]) => pair(x, high)),
    ...stretch.map(([x, low]) => pair(x, low)).reverse(),
  ]);
  return pathMark("area", style, outlines.map((corners) => `M${corners.join("L")}Z`).join(""));
}

export function links(reaches: readonly Reach[], style: Attributes): Mark {
  const strokes = reaches.filter(isWhole).map(([x1, y1, x2, y2]) => `M${pair(x1, y1)}L${pair(x2, y2)}`);
  return pathMark("link", { fill: "none", ...style }, strokes.join(""));
}

export function rects(reaches: readonly Reach[], style: Attributes): Mark {
  const shapes = reaches.filter(isWhole).map(([x1, y1, x2, y2]) => ({
    x: Math.min(x1, x2),
    y: Math.min(y1, y2),
    width: Math.abs(x2 - x1),
    height: Math.abs(y2 - y1),
  }));
  return { kind: "rect", style, tag: "rect", shapes };
}

export function dots(points: readonly Point[], r: number, style: Attributes): Mark {
  return { kind: "dot", style, tag: "circle", shapes: points.filter(isWhole).map(([cx, cy]) => ({ cx, cy, r })) };
}

/** A place, and a heading in degrees clockwise from straight up. */
export type Pointer = [...Point, heading: number];

/** An outline that points up, set at each place and turned. */
export function symbols(kind: "dot" | "vector", d: string, pointers: readonly Pointer[], style: Attributes): Mark {
  const shapes = pointers
    .filter(isWhole)
    .map(([x, y, heading]) => ({ d, transform: `translate(${pair(x, y)}) rotate(${rounded(heading)})` }));
  return { kind, style, tag: "path", shapes };
}

export function drawMark(parent: SvgNode, { kind, style, tag, shapes }: Mark): void {
  const group = append(parent, "g", { "aria-label": kind, ...style });
  for (const shape of shapes) append(group, tag, shape);
}
