import { inverse, Matrix } from "ml-matrix";
import { levenbergMarquardt } from "../fit/marquardt.js";
import { Misfit, type Objective, type Point } from "../fit/objective.js";
import type { Random } from "../kernel/random/random.js";
import { type Ellipse, ellipseOf, logVolume, sphereAt, stepFrom } from "./ellipse.js";
import { drawSeed } from "./noise.js";
import type { Posterior } from "./posterior.js";
import type { Transform } from "./transform.js";

/** Where a descent ended. The data have some chance at the centre. */
export interface Mode extends Ellipse {
  /** False where it did not come to rest, or was not free to. */
  isPeak: boolean;
  /** Of the posterior around it, by Laplace's approximation. */
  logMass: number;
  /** With chance, how many particles it took to find one that works. */
  particles: number;
}

const DRAWS = 16;
const PRIOR_DESCENTS = 2;
/** How far from the model's own values a search looks: a vague prior's draws may all lie on a plateau. */
const NEAR = 1.5;
const DESCENT = { tolerance: 5e-4, mostIterations: 100 };
/** No direction is taken to be wider than 2 in the coordinates. */
const LEAST_CURVATURE = 0.25;
const DIFFERENCE_STEP = 1e-4;
const PARTICLE_LADDER = [128, 1024, 8192];
const LAST_RESORT_DRAWS = 500;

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
    const held = priors.parentIndices.filter((j) => curvature[j * at.length + j] === 0);
    point.value -= priors.withGradient(at, here);
    for (let j = 0; j < at.length; j++) {
      priors.withGradient(at.with(j, at[j] + DIFFERENCE_STEP), beside);
      gradient[j] -= here[j];
      curvature[j * at.length + j] += Math.max(LEAST_CURVATURE, (here[j] - beside[j]) / DIFFERENCE_STEP || 0);
    }
    // A name that only other priors use stays where it is: a free one runs into a spike where its group has no spread.
    for (const j of held) gradient[j] = 0;
  }

  unit(): number {
    return 1;
  }
}

function ellipseAround({ at, curvature, value }: Point): Ellipse | undefined {
  if (!Number.isFinite(value) || !curvature.every(Number.isFinite)) return undefined;
  const scales = [...at.keys()].map((j) => 1 / Math.sqrt(curvature[j * at.length + j]));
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

function ranked(points: number[][], logDensity: (at: number[]) => number): { at: number[]; logDensity: number }[] {
  return points.map((at) => ({ at, logDensity: logDensity(at) })).sort((a, b) => b.logDensity - a.logDensity || 0);
}

/** The modes of the equations' posterior below the best of the prior's draws, and below a point near the model's own values. */
function peaksOf(posterior: Posterior, draws: number[][], near: number[][]): (Ellipse & { isPeak: boolean })[] {
  const depth = new Depth(posterior);
  const best = (points: number[][]): number[][] =>
    ranked(points, (at) => posterior.ofEquations(at)).map(({ at }) => at);
  return [best(near)[0], ...best(draws).slice(0, PRIOR_DESCENTS)].flatMap((start) => {
    const { point, converged } = levenbergMarquardt(depth, start, DESCENT);
    const ellipse = ellipseAround(point);
    return ellipse ? [{ ...ellipse, isPeak: converged && posterior.priors.parentIndices.length === 0 }] : [];
  });
}

/**
 * Finds where chains may begin: at modes of the equations' posterior, or failing that, at any point that is possible.
 * Where there is none, gives the reason why the model's own values are not. The first search starts from those exactly.
 */
export function findModes(
  posterior: Posterior,
  random: Random,
  isFirst: boolean,
  fixedParticles?: number,
): Mode[] | string {
  const { priors, problem } = posterior;
  const own = priors.transforms.map(({ start }) => start);
  const some = (count: number, draw: () => number[]): number[][] => Array.from({ length: count }, draw);
  const draws = some(DRAWS, () => priors.draw(random));
  const peaks = peaksOf(
    posterior,
    draws,
    isFirst ? [own] : some(DRAWS, () => stepFrom(own, sphereAt(own, 1), NEAR, random)),
  );
  for (const particles of problem.chance ? (fixedParticles ? [fixedParticles] : PARTICLE_LADDER) : [0]) {
    const densityAt = (at: number[]): number => posterior.logDensity(at, particles, drawSeed(random));
    const modes = peaks.map((peak) => ({ ...peak, logMass: densityAt(peak.centre) + logVolume(peak), particles }));
    if (modes.some(({ logMass }) => Number.isFinite(logMass)))
      return modes.filter(({ logMass }) => Number.isFinite(logMass));
    const more = some(problem.chance ? 0 : LAST_RESORT_DRAWS, () => priors.draw(random));
    const [{ at, logDensity }] = ranked([...draws, ...more, own], densityAt);
    const sphere = sphereAt(at, 0.1);
    if (Number.isFinite(logDensity))
      return [{ ...sphere, isPeak: false, logMass: logDensity + logVolume(sphere), particles }];
  }
  return posterior.whyNone();
}
