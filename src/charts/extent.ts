import type { Axis, Layer, Panel, Values } from "./figure.js";

export type Direction = "x" | "y";

/** What an axis has to hold. With nothing finite, `low` is above `high`. */
export interface Extent {
  low: number;
  high: number;
  leastPositive: number;
}

export function extentOf(lists: readonly (Values | undefined)[]): Extent {
  let [low, high, leastPositive] = [Infinity, -Infinity, Infinity];
  for (const list of lists) {
    if (!list) continue;
    for (let i = 0; i < list.length; i++) {
      const value = list[i];
      if (!Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
      if (value > 0 && value < leastPositive) leastPositive = value;
    }
  }
  return { low, high, leastPositive };
}

/** The borders of cells around their centres. */
export function cellEdges(centres: Values, { log }: Axis): number[] {
  const geometric = log && extentOf([centres]).low > 0;
  const at = Array.from(centres, (centre) => (geometric ? Math.log(centre) : centre));
  const last = at.length - 1;
  if (last < 0) return [];
  const lone = geometric ? 1 : Math.abs(at[0]) || 1;
  const [before, after] = last > 0 ? [at[1] - at[0], at[last] - at[last - 1]] : [lone, lone];
  const between = at.slice(1).map((next, i) => (at[i] + next) / 2);
  const edges = [at[0] - before / 2, ...between, at[last] + after / 2];
  return geometric ? edges.map(Math.exp) : edges;
}

/** The axis along which bars grow. */
export function barDirection(panel: Panel): Direction {
  return panel.y.categories && !panel.x.categories ? "x" : "y";
}

function listsOf(layer: Layer, panel: Panel, direction: Direction): (Values | undefined)[] {
  switch (layer.kind) {
    case "line":
      return [layer[direction]];
    case "band":
      return direction === "x" ? [layer.x] : [layer.low, layer.high];
    case "points":
      return direction === "x" ? [layer.x] : [layer.y, layer.low, layer.high];
    case "bars":
      if (direction !== barDirection(panel)) return [[-0.5, layer.values.length - 0.5]];
      return [[0], layer.values, layer.low, layer.high];
    case "histogram":
      return direction === "x" ? [layer.edges] : [[0], layer.values];
    case "rule":
      return layer.axis === direction ? [[layer.at]] : [];
    case "heat":
      return [cellEdges(layer[direction], panel[direction])];
  }
}

export function panelExtent(panel: Panel, direction: Direction): Extent {
  return extentOf([...new Set(panel.layers.flatMap((layer) => listsOf(layer, panel, direction)))]);
}
