import { between, type MapAxis } from "../analysis/compare/boundary.js";
import type { ComparisonMap } from "../analysis/compare/map.js";
import type { Share } from "../analysis/compare/share.js";
import { formatNumber } from "../base/numbers.js";
import { baseName, type Model } from "../model/model.js";
import { type Axis, type Figure, GREY, INK, type Layer, type Panel } from "./figure.js";
import { seriesLabeller } from "./series.js";

const SHARE_AXIS = { label: "Share of runs", percent: true, domain: [0, 1] } satisfies Axis;
const [DESCRIBED, BOUNDARY, MINOR] = ["Described by the equations", "Boundary", "Minor outbreaks"];

function shares({ points }: ComparisonMap, of: "described" | "minorOutbreak", part: keyof Share): number[] {
  return points.map((point) => point[of]?.[part] ?? Number.NaN);
}

function curvePanel(map: ComparisonMap, axis: Axis): Panel {
  const { level, boundary, runs, points } = map;
  const x = map.axes[0].values;
  // The boundary was located between the grid's points, so the curve is led through it.
  const located = boundary.map(({ value }) => ({ x: value, y: level }));
  const curve = (of: "described" | "minorOutbreak", label: string): Layer[] => {
    const onGrid = shares(map, of, "probability").map((y, i) => ({ x: x[i], y }));
    const line = [...onGrid, ...(of === "described" ? located : [])].sort((a, b) => a.x - b.x);
    return [
      { kind: "band", x, low: shares(map, of, "low"), high: shares(map, of, "high"), colour: label },
      { kind: "line", x: line.map((point) => point.x), y: line.map((point) => point.y), label },
    ];
  };
  const marks = boundary.flatMap(({ value, low, high }): Layer[] => [
    {
      kind: "band",
      x: [low ?? x[0], high ?? x[x.length - 1]],
      low: [0, 0],
      high: [1, 1],
      colour: BOUNDARY,
      label: runs ? "Boundary's 95% interval" : undefined,
    },
    { kind: "rule", axis: "x", at: value, colour: BOUNDARY, solid: true, label: formatNumber(value, 3) },
  ]);
  const layers: Layer[] = [
    { kind: "rule", axis: "y", at: level, colour: GREY },
    ...marks,
    ...(points.some(({ minorOutbreak }) => minorOutbreak) ? curve("minorOutbreak", MINOR) : []),
    ...curve("described", DESCRIBED),
  ];
  return { x: axis, y: SHARE_AXIS, layers };
}

/** Marching squares: the pieces of the line on which the values equal the level, with gaps between them. */
function contour([across, up]: MapAxis[], values: number[], level: number): { x: number[]; y: number[] } {
  const [x, y] = [[] as number[], [] as number[]];
  const valueAt = ([i, j]: number[]): number => values[i * up.values.length + j];
  for (let i = 0; i + 1 < across.values.length; i++) {
    for (let j = 0; j + 1 < up.values.length; j++) {
      const corners = [
        [i, j],
        [i + 1, j],
        [i + 1, j + 1],
        [i, j + 1],
      ];
      if (corners.some((corner) => Number.isNaN(valueAt(corner)))) continue;
      const sides = corners
        .map((from, k) => [from, corners[(k + 1) % 4]])
        .filter(([from, to]) => valueAt(from) >= level !== valueAt(to) >= level);
      for (const [k, [from, to]] of sides.entries()) {
        const share = (level - valueAt(from)) / (valueAt(to) - valueAt(from));
        const gap = k % 2 === 1 ? [Number.NaN] : [];
        x.push(between(across, across.values[from[0]], across.values[to[0]], share), ...gap);
        y.push(between(up, up.values[from[1]], up.values[to[1]], share), ...gap);
      }
    }
  }
  return { x, y };
}

function heatPanel(map: ComparisonMap, [x, y]: Axis[]): Panel {
  const { axes, level, runs, boundary } = map;
  const [across, up] = axes.map(({ values }) => values);
  const described = shares(map, "described", "probability");
  const values = up.flatMap((_, j) => across.map((_, i) => described[i * up.length + j]));
  const line = (part: keyof Share): { x: number[]; y: number[] } =>
    contour(axes, shares(map, "described", part), level);
  const layers: Layer[] = [
    { kind: "heat", x: across, y: up, values, scale: { ...SHARE_AXIS, label: "Runs described" } },
  ];
  if (boundary.length === 0) return { x, y, layers };
  for (const part of runs ? (["low", "high"] as const) : [])
    layers.push({ kind: "line", ...line(part), thin: true, opacity: 0.8, colour: INK, label: "Its 95% interval" });
  layers.splice(1, 0, {
    kind: "line",
    ...line("probability"),
    colour: BOUNDARY,
    label: `Boundary: ${formatNumber(100 * level, 4)}% described`,
  });
  return { x, y, layers };
}

/** The share of runs that the equations describe, with its boundary: a curve over one name, a heat map over two. */
export function trustMapFigure(
  model: Model,
  map: ComparisonMap,
  { log, subtitle }: { log?: boolean; subtitle?: string } = {},
): Figure {
  const starts = new Set(model.compartments.map(({ name }) => baseName(name)));
  const label = (name: string): string =>
    seriesLabeller(model)(name) + (starts.has(baseName(name)) ? " at the start" : "");
  const axes = map.axes.map(
    (axis): Axis => ({ label: label(axis.name), log: axis.log || (log && axis.values[0] > 0) }),
  );
  return {
    title: model.title ?? model.name,
    subtitle,
    panels: [axes.length === 1 ? curvePanel(map, axes[0]) : heatPanel(map, axes)],
    colours: [DESCRIBED, BOUNDARY, MINOR],
  };
}
