import { portable } from "../base/portable.js";
import type { Random } from "../kernel/random/random.js";
import { covarianceOf, type Ellipse, ellipseOf, logVolume, squaredDistance, stepFrom } from "./ellipse.js";
import { drawGamma } from "./noise.js";

export interface Component extends Ellipse {
  weight: number;
}

type Point = readonly number[];

/** An index, with these chances. */
export function pick(chances: ArrayLike<number>, random: Random): number {
  let [index, rest] = [0, random.uniform() - chances[0]];
  while (rest > 0 && index < chances.length - 1) rest -= chances[++index];
  return index;
}

/** A mixture of Student's t distributions, whose tails are heavier than any posterior's in these coordinates. */
export class Mixture {
  /** Each component's share of the density, from the last `logDensity`. */
  readonly shares: Float64Array;
  private readonly freedom: number;
  private readonly weights: number[];
  private readonly offsets: number[];
  private readonly scratch: Float64Array;

  constructor(readonly components: readonly Component[]) {
    const size = components[0].centre.length;
    // In many dimensions, a t with few degrees of freedom spreads its radius far too widely.
    this.freedom = 5 + size;
    this.weights = components.map(({ weight }) => weight);
    this.offsets = components.map((component) => portable.log(component.weight) - logVolume(component));
    this.shares = new Float64Array(components.length);
    this.scratch = new Float64Array(size);
  }

  /** Up to a constant that depends on the dimension alone. */
  logDensity(at: Point): number {
    const { components, shares, freedom } = this;
    let most = Number.NEGATIVE_INFINITY;
    for (let k = 0; k < shares.length; k++) {
      const distance = squaredDistance(components[k], at, this.scratch);
      shares[k] = this.offsets[k] - 0.5 * (freedom + at.length) * portable.log1p(distance / freedom);
      most = Math.max(most, shares[k]);
    }
    let total = 0;
    for (let k = 0; k < shares.length; k++)
      total += shares[k] = shares[k] - most === 0 ? 1 : portable.exp(shares[k] - most);
    for (let k = 0; k < shares.length; k++) shares[k] /= total;
    return most + portable.log(total);
  }

  draw(random: Random): number[] {
    const component = this.components[pick(this.weights, random)];
    const scale = Math.sqrt(this.freedom / (2 * drawGamma(random, this.freedom / 2)));
    return stepFrom(component.centre, component, scale, random);
  }
}

/** The weighted points' mean and covariance. `guess` counts as `trust` more points, so that a few give a sane shape. */
export function ellipseThrough(
  points: readonly Point[],
  weights: ArrayLike<number>,
  guess: Ellipse,
  trust: number,
): Component {
  const size = guess.centre.length;
  const centre = new Array<number>(size).fill(0);
  let weight = 1e-9;
  for (let i = 0; i < points.length; i++) {
    weight += weights[i];
    for (let j = 0; j < size; j++) centre[j] += (weights[i] / weight) * (points[i][j] - centre[j]);
  }
  const covariance = covarianceOf(guess).map((row) => row.map((value) => (value * trust) / (weight + trust)));
  for (let i = 0; i < points.length; i++) {
    if (weights[i] < 1e-6) continue;
    const point = points[i];
    for (let j = 0; j < size; j++) {
      const row = covariance[j];
      const pull = (weights[i] * (point[j] - centre[j])) / (weight + trust);
      for (let k = 0; k <= j; k++) row[k] += pull * (point[k] - centre[k]);
    }
  }
  return { ...(ellipseOf(centre, covariance) ?? guess), weight: weight / points.length };
}

const ROUNDS = 6;
const BLOCKS = 6;
/** Chains that have not yet mixed would be fitted piece by piece, and held where they are, so components multiply slowly. */
const MOST_GROWTH = 3;
const MOST_COMPONENTS = 16;
const LEAST_WEIGHT = 0.002;
/** The gain in log-density at a point that was not fitted, for which more components are worth their time. */
const WORTHWHILE = 0.03;

export function normalised(components: readonly Component[]): Component[] {
  const total = components.reduce((sum, { weight }) => sum + weight, 0);
  return components.map((component) => ({ ...component, weight: component.weight / total }));
}

/** A few rounds of expectation and maximisation. */
function refit(start: readonly Component[], points: readonly Point[], rounds: number): readonly Component[] {
  let components = start;
  for (let round = 0; round < (start.length > 1 ? rounds : 1); round++) {
    const mixture = new Mixture(components);
    const shares = components.map(() => new Float64Array(points.length));
    for (let i = 0; i < points.length; i++) {
      mixture.logDensity(points[i]);
      for (let k = 0; k < shares.length; k++) shares[k][i] = mixture.shares[k];
    }
    const fitted = components.map((one, k) => ellipseThrough(points, shares[k], one, 2 * (2 + one.centre.length)));
    components = normalised(fitted.filter(({ weight }) => weight > LEAST_WEIGHT));
  }
  return components;
}

/** The component as two, side by side along a coordinate in which its points are wide and skewed. */
function split(component: Component, points: readonly Point[]): Component[] {
  const { centre, weight } = component;
  const covariance = covarianceOf(component);
  const scratch = new Float64Array(centre.length);
  const distances = points.map((point) => squaredDistance(component, point, scratch));
  const near = points.filter((_, i) => distances[i] < 9 + 3 * centre.length);
  const claims = centre.map((mean, j) => {
    const sd = Math.sqrt(covariance[j][j]);
    const skew = near.reduce((sum, point) => sum + portable.pow((point[j] - mean) / sd, 3), 0) / (near.length || 1);
    return sd * (0.3 + Math.abs(skew));
  });
  const axis = claims.indexOf(Math.max(...claims));
  return [-0.8, 0.8].map((side) => ({
    ...component,
    weight: weight / 2,
    centre: centre.map((mean, j) => mean + (side * covariance[j][axis]) / Math.sqrt(covariance[axis][axis])),
  }));
}

/**
 * A mixture through the draws of all chains, grown from the last one. Components are split while that raises the
 * density in every second block of draws, having been fitted to the others.
 */
export function fitMixture(chains: readonly (readonly Point[])[], last: readonly Component[]): readonly Component[] {
  const [early, late] = [0, 1].map((turn) =>
    chains.flatMap((draws) => draws.filter((_, i) => Math.floor((BLOCKS * i) / draws.length) % 2 === turn)),
  );
  const score = (components: readonly Component[]): number => {
    const mixture = new Mixture(components);
    return late.reduce((sum, point) => sum + mixture.logDensity(point), 0) / late.length;
  };
  let best = refit(last, early, 2);
  const most = Math.min(MOST_COMPONENTS, MOST_GROWTH * best.length);
  while (best.length < most) {
    const heavy = best.toSorted((a, b) => b.weight - a.weight);
    const count = Math.min(Math.ceil(best.length / 2), most - best.length);
    const finer = refit(
      [...heavy.slice(0, count).flatMap((one) => split(one, early)), ...heavy.slice(count)],
      early,
      ROUNDS,
    );
    if (!(finer.length > best.length && score(finer) > score(best) + WORTHWHILE)) break;
    best = finer;
  }
  return refit(best, [...early, ...late], 2);
}
