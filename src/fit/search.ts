import { levenbergMarquardt } from "./marquardt.js";
import { type Objective, type Point, pointAt } from "./objective.js";
import { type Descent, NEGLIGIBLE } from "./step.js";

/** How far the scattered points reach from the centre, in turn: factors of 2 to 10⁸ on a logarithmic scale. */
const REACHES = [0.7, 2.3, 4.6, 2.3, 9.2, 1.4, 4.6, 18.4];
const POINTS_A_START = 16;
/** A first descent only has to show which basin is the deepest. */
const ROUGH = { tolerance: 1e-5, mostIterations: 80 };
const MOST_ROUNDS = 3;

export interface Search extends Descent {
  /** Where the best descent began. */
  origin: ArrayLike<number>;
  starts: number;
}

/** Roberts' additive sequence, which spreads any number of points evenly over a cube of any dimension. */
function evenSequence(size: number): (index: number, axis: number) => number {
  let ratio = 2;
  for (let i = 0; i < 50; i++) ratio = (1 + ratio) ** (1 / (size + 1));
  return (index, axis) => (0.5 + (index + 1) / ratio ** (axis + 1)) % 1;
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

export function isBetter(objective: Objective, value: number, than: number): boolean {
  return value < than - NEGLIGIBLE * objective.unit(value);
}

/**
 * Descends from the given start and from the best of many points around it, with no randomness. While that finds
 * something better than before, it looks again around the best.
 */
export function searchWidely(objective: Objective, start: ArrayLike<number>, startsARound: number): Search {
  let best = { origin: start, point: levenbergMarquardt(objective, start, ROUGH).point };
  let starts = 1;
  const count = POINTS_A_START * startsARound;
  for (let round = 0; round < MOST_ROUNDS && startsARound > 1; round++) {
    const before = best;
    // A value that has run off is no centre for a new search.
    const centre = best.point.at.map((at, j) => (round === 0 || Math.abs(at) > 20 ? start[j] : at));
    for (const { at } of scatter(objective, centre, count, round * count).slice(0, startsARound - 1)) {
      const { point } = levenbergMarquardt(objective, at, ROUGH);
      if (isBetter(objective, point.value, best.point.value)) best = { origin: at, point };
      starts++;
    }
    if (best === before && Number.isFinite(best.point.value)) break;
  }
  return { ...levenbergMarquardt(objective, best.origin), origin: best.origin, starts };
}
