import { inverse, Matrix } from "ml-matrix";
import { levenbergMarquardt } from "../fit/marquardt.js";
import { Misfit, type Objective, type Point, pointAt } from "../fit/objective.js";
import { searchWidely } from "../fit/search.js";
import type { Random } from "../kernel/random/random.js";
import { type Ellipse, ellipseOf, logVolume, sphereAt } from "./ellipse.js";
import { drawSeed } from "./noise.js";
import type { Posterior } from "./posterior.js";
import type { Transform } from "./transform.js";

/** Where one chain's search ended. The data have some chance at the centre. */
export interface Mode extends Ellipse {
  /** Of the posterior around it, by Laplace's approximation. */
  logMass: number;
  /** With chance, how many particles it took to find one that works. */
  particles: number;
}

const PRIOR_DRAWS = 16;
const WIDE_SEARCH_STARTS = 4;
const DESCENT = { tolerance: 1e-3, mostIterations: 100 };
/** No direction is taken to be wider than 2 in the coordinates. */
const LEAST_CURVATURE = 0.25;
const DIFFERENCE_STEP = 1e-4;
const PARTICLE_LADDER = [128, 1024, 8192];
const LAST_RESORT_DRAWS = 2000;

/** Minus the log-posterior of the equations, for the optimiser. */
class Depth implements Objective {
  readonly scales: Transform[];
  private readonly misfit: Misfit;
  private readonly slopes: Float64Array[];

  constructor(private readonly posterior: Posterior) {
    this.scales = posterior.priors.transforms;
    this.misfit = new Misfit(posterior.smooth, this.scales);
    this.slopes = [0, 1].map(() => new Float64Array(this.scales.length));
  }

  evaluate(point: Point): void {
    const { priors } = this.posterior;
    const [here, beside] = this.slopes;
    const { at, gradient, curvature } = point;
    this.misfit.evaluate(point);
    point.value -= priors.withGradient(at, here);
    for (let j = 0; j < at.length; j++) {
      priors.withGradient(at.with(j, at[j] + DIFFERENCE_STEP), beside);
      gradient[j] -= here[j];
      curvature[j * at.length + j] += Math.max(LEAST_CURVATURE, (here[j] - beside[j]) / DIFFERENCE_STEP || 0);
    }
  }

  unit(): number {
    return 1;
  }
}

function ellipseAround({ at, curvature, value }: Point): Ellipse | undefined {
  if (!Number.isFinite(value) || !curvature.every(Number.isFinite)) return undefined;
  const scales = [...at.keys()].map((j) => curvature[j * at.length + j] ** -0.5);
  const scaled = (value: number, j: number, k: number): number => value * scales[j] * scales[k];
  const balanced = new Matrix(
    scales.map((_, j) => scales.map((__, k) => scaled(curvature[j * at.length + k], j, k) + (j === k ? 1e-10 : 0))),
  );
  const covariance = inverse(balanced, true).to2DArray();
  return ellipseOf(
    [...at],
    covariance.map((row, j) => row.map((entry, k) => scaled(entry, j, k))),
  );
}

/** The first chain searches widely around the model's own values. The others descend from the best of a few prior draws. */
function descend(posterior: Posterior, draws: number[][], isFirst: boolean): Point {
  const depth = new Depth(posterior);
  if (isFirst) return searchWidely(depth, draws[0], WIDE_SEARCH_STARTS).point;
  const best = draws.map((at) => pointAt(depth, at)).reduce((a, b) => (b.value < a.value ? b : a));
  return levenbergMarquardt(depth, best.at, DESCENT).point;
}

/**
 * Finds where a chain may begin: at a mode of the equations' posterior, or failing that, at any point that is possible.
 * Where there is none, gives the reason why the model's own values are not.
 */
export function findMode(
  posterior: Posterior,
  random: Random,
  isFirst: boolean,
  fixedParticles?: number,
): Mode | string {
  const { priors, problem } = posterior;
  const own = priors.transforms.map(({ start }) => start);
  const draws = Array.from({ length: PRIOR_DRAWS }, () => priors.draw(random));
  const point = descend(posterior, isFirst ? [own] : draws, isFirst);
  const peak = ellipseAround(point);
  const ladder = problem.chance ? (fixedParticles ? [fixedParticles] : PARTICLE_LADDER) : [0];
  if (!problem.chance)
    while (draws.length < (peak && point.value < 1e9 ? 0 : LAST_RESORT_DRAWS)) draws.push(priors.draw(random));
  for (const particles of ladder) {
    const densityAt = (at: number[]): number => posterior.logDensity(at, particles, drawSeed(random));
    const atPeak = peak ? densityAt(peak.centre) : Number.NEGATIVE_INFINITY;
    if (peak && Number.isFinite(atPeak)) return { ...peak, logMass: atPeak + logVolume(peak), particles };
    const tried = [...draws, own].map((at) => ({ at, logDensity: densityAt(at) }));
    const { at, logDensity } = tried.reduce((a, b) => (b.logDensity > a.logDensity ? b : a));
    const sphere = sphereAt(at, 0.1);
    if (Number.isFinite(logDensity)) return { ...sphere, logMass: logDensity + logVolume(sphere), particles };
  }
  return posterior.whyNone();
}
