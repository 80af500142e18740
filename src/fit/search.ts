import { portable } from "../base/portable.js";
import { levenbergMarquardt } from "./marquardt.js";
import { type Objective, type Point, pointAt } from "./objective.js";
import { type Descent, NEGLIGIBLE } from "./step.js";

/** How far the scattered points reach from the centre, in turn: factors of 2 to 10⁸ on a logarithmic scale. */
const REACHES = [0.7, 2.3, 4.6, 2.3, 9.2, 1.4, 4.6, 18.4];
const POINTS_A_START = 16;
/** A first descent only has to show which basin is the deepest. */
const ROUGH = { tolerance: 1e-5, mostIterations: 80 };
const MOST_ROUNDS = 4;
/** Offsets along an axis: factors of 2 up to a million each way, and finer ones for a model with events or switches. */
const WIDE_SCAN = Array.from({ length: 41 }, (_, i) => 0.7 * (i - 20));
const FINE_SCAN = Array.from({ length: 61 }, (_, i) => 0.4 * Math.sinh((i - 30) / 9.5));

export interface SearchHints {
  /** The same objective, solved roughly and without gradients, to choose starts by. */
  rough?: Objective;
  /** Whether the model has events or switches. */
  isJagged?: boolean;
}

export interface Search extends Descent {
  /** Where the best descent began. */
  origin: ArrayLike<number>;
  starts: number;
}

/** Roberts' additive sequence, which spreads any number of points evenly over a cube of any dimension. */
function evenSequence(size: number): (index: number, axis: number) => number {
  let ratio = 2;
  for (let i = 0; i < 50; i++) ratio = portable.pow(1 + ratio, 1 / (size + 1));
  return (index, axis) => (0.5 + (index + 1) / portable.pow(ratio, axis + 1)) % 1;
}

/** Points near and far around a centre, and across any finite range, best first. Of those on one plateau, one is kept. */
function scatter(objective: Objective, centre: ArrayLike<number>, count: number, skip: number): Point[] {
  const share = evenSequence(objective.scales.length);
  const points = Array.from({ length: count }, (_, i) => {
    const turn = i % (REACHES.length + 1);
    const at = objective.scales.map((scale, j) => {
      const { low, high } = scale.unknown;
      const part = share(skip + i, j);
      if (turn === REACHES.length && Number.isFinite(high - low))
        return scale.clamp(scale.coordinate(low + part * (high - low)));
      const reach = REACHES[turn % REACHES.length];
      const [from, to] = [scale.clamp(centre[j] - reach), scale.clamp(centre[j] + reach)];
      return from + part * (to - from);
    });
    return pointAt(objective, at);
  });
  const ranked = points.filter(({ value }) => Number.isFinite(value)).sort((a, b) => a.value - b.value);
  return ranked.filter(({ value }, i) => i === 0 || value - ranked[i - 1].value > 0.05 * objective.unit(value));
}

/**
 * The deepest other dip along each axis through a place. A valley beside a plateau, or one of the many that an event's
 * time has, is too narrow for scattered points to hit.
 */
function dipsAlongAxes(objective: Objective, at: Float64Array, start: ArrayLike<number>, isJagged: boolean): Point[] {
  const { value } = pointAt(objective, at);
  const margin = 0.01 * objective.unit(value);
  const fine = isJagged ? FINE_SCAN : [0];
  return objective.scales.flatMap((scale, j) => {
    const near = fine.map((by) => at[j] + by);
    const nearStart = [...WIDE_SCAN, ...(Math.abs(at[j] - start[j]) > 1 ? fine : [])].map((by) => start[j] + by);
    const places = [...new Set([...near, ...nearStart].map((place) => scale.clamp(place)))].sort((a, b) => a - b);
    const line = places.map((place) => pointAt(objective, at.with(j, place)));
    const isDip = (point: Point, i: number): boolean =>
      point.value < value - margin ||
      (point.at[j] !== at[j] && point.value + margin < Math.min(line[i - 1]?.value, line[i + 1]?.value));
    return line
      .filter(isDip)
      .sort((a, b) => a.value - b.value)
      .slice(0, 1);
  });
}

export function isBetter(objective: Objective, value: number, than: number): boolean {
  return value < than - NEGLIGIBLE * objective.unit(value);
}

/**
 * Descends from the given start and from the best of many points around it, with no randomness. While that finds
 * something better than before, it looks again around the best. With 1 start a round, only the given one is used.
 */
export function searchWidely(
  objective: Objective,
  start: ArrayLike<number>,
  startsARound: number,
  { rough = objective, isJagged = false }: SearchHints = {},
): Search {
  let best = { origin: start, point: levenbergMarquardt(objective, start, ROUGH).point };
  let starts = 1;
  const count = POINTS_A_START * startsARound;
  const descendFrom = (points: Point[]): void => {
    for (const { at } of points) {
      const { point } = levenbergMarquardt(objective, at, ROUGH);
      if (isBetter(objective, point.value, best.point.value)) best = { origin: at, point };
      starts++;
    }
  };
  for (let round = 0; round < MOST_ROUNDS && startsARound > 1; round++) {
    const before = best;
    // A value that has run off is no centre for a new search.
    const centre = best.point.at.map((at, j) => (round === 0 || Math.abs(at) > 20 ? start[j] : at));
    descendFrom(scatter(rough, centre, count, round * count).slice(0, startsARound - 1));
    if (!Number.isFinite(best.point.value)) continue;
    descendFrom(dipsAlongAxes(rough, best.point.at, start, isJagged));
    if (best === before) break;
  }
  return { ...levenbergMarquardt(objective, best.origin), origin: best.origin, starts };
}
