import { meanOf, varianceOf } from "../base/statistics.js";
import { type Draw, emptyTally, lengthOf, type Stage } from "./chain.js";
import { mixingOf } from "./diagnostics.js";
import { ellipseThrough, fitMixture } from "./mixture.js";
import type { Settings } from "./options.js";
import { columnOf, freshSize, type Run, TUNING_STEPS, totalOf } from "./run.js";
import type { Transform } from "./transform.js";

export const MOST_RHAT = 1.01;
/** Below this, R-hat and the effective sizes are themselves unreliable (Vehtari et al., 2021). */
export const LEAST_ESS = 400;
/** Where sampling gives up: steps for each kept draw, and stages that were meant to be the last. */
const MOST_THIN = { metropolis: 64, nuts: 4, particles: 16 };
const MOST_FULL_STAGES = 3;
/** A stage is planned this much longer than its estimated need, so that it is seldom short. */
const MARGIN = 1.25;
/** Warm-up stages grow, the first one most, until the need is within reach of the last one's length. */
const GROWTH = { first: 3, later: 1.5 };
const REACH = 8;
const MOST_WARM_UP_DRAWS = 1000;
const PARTICLES = { least: 64, most: 20_000, stages: 6 };

/** Of the log-likelihood at the chains' last points. A filter that failed counts as a large one. */
export function filterVariance({ chains }: Run): number {
  const variances = chains.map(({ probes }) => {
    const found = probes.filter((probe) => probe !== null);
    return found.length < 2 ? 16 : varianceOf(found) + (8 * (probes.length - found.length)) / probes.length;
  });
  return meanOf(variances);
}

/** A variance near 1 gives the most effective draws for the work (Doucet et al., 2015), and falls as 1 / particles. */
function nextParticles(run: Run, settings: Settings): number {
  const { particles } = run.stage;
  if (particles === 0 || settings.particles !== undefined) return particles;
  const variance = filterVariance(run);
  // Too few particles cost far more than too many, and the variance is only roughly known.
  const wanted = particles * (variance > 1 ? Math.min(4, variance) : Math.min(1, Math.max(0.25, 2 * variance)));
  return Math.min(PARTICLES.most, Math.max(PARTICLES.least, 16 * Math.ceil(wanted / 16)));
}

function worstMixing(run: Run, transforms: readonly Transform[]): { ess: number; rhat: number } {
  const all = transforms.map((transform, j) =>
    mixingOf(
      columnOf(run, ({ at }) => transform.value(at[j])),
      run.chains.length,
    ),
  );
  return {
    ess: Math.min(...all.flatMap(({ ess, essTail }) => [ess, essTail])) || 1,
    rhat: Math.max(...all.map(({ rhat }) => rhat)),
  };
}

/** The covariance within chains, which stays the right size where chains sit in different modes. */
function metricOf({ draws, stage }: Run): Stage["shape"] {
  const centred = draws.flatMap((chain) => {
    const means = chain[0].at.map((_, j) => meanOf(chain.map(({ at }) => at[j])));
    return chain.map(({ at }) => at.map((value, j) => value - means[j]));
  });
  return [ellipseThrough(centred, new Float64Array(centred.length).fill(1), stage.shape[0], 5 + centred[0].length)];
}

function shapeOf(run: Run): Stage["shape"] {
  if (run.stage.sampler === "nuts") return metricOf(run);
  const stride = Math.ceil(run.stage.draws / MOST_WARM_UP_DRAWS);
  const points = (chain: Draw[]): number[][] => chain.filter((_, i) => i % stride === 0).map(({ at }) => at);
  return fitMixture(run.draws.map(points), run.stage.shape);
}

function withStage(run: Run, stage: Stage, isFull: boolean, stepsAfter: number): Run {
  const chains = run.chains.map((chain) => {
    const size = freshSize(chain.size.log);
    return { ...chain, step: 0, size, tally: emptyTally(), failure: undefined, probes: [] };
  });
  const counts = {
    number: run.number + 1,
    fullStages: run.fullStages + +isFull,
    stepsBefore: run.stepsBefore + lengthOf(run.stage),
  };
  return { ...run, ...counts, stage, chains, draws: chains.map(() => []), isFull, stepsAfter };
}

/** The same stage at twice the length: its draws so far are thinned, and it goes on. */
function prolonged(run: Run): Run {
  const { stage } = run;
  const chains = run.chains.map((chain) => ({ ...chain, step: lengthOf(stage) - stage.probes, probes: [] }));
  const draws = run.draws.map((chain) => chain.filter((_, i) => i % 2 === 1));
  return { ...run, stage: { ...stage, thin: 2 * stage.thin }, chains, draws };
}

/** The stage after one that is not the last: the full one, if the need is in reach and the particles have settled. */
function retuned(run: Run, settings: Settings, ess: number, mostThin: number): Run {
  const { stage, number } = run;
  const steps = stage.draws * stage.thin;
  const thin = Math.min(mostThin, Math.ceil((MARGIN * settings.ess * steps) / ess / settings.draws));
  const need = thin * settings.draws;
  const particles = nextParticles(run, settings);
  const isSettled =
    Math.abs(particles - stage.particles) <= 0.5 * Math.min(particles, stage.particles) || number >= PARTICLES.stages;
  const isInReach = number > 0 && (need <= REACH * steps || (thin === 1 && ess > 100));
  const isFull = isSettled && isInReach;
  const length = isInReach ? steps : steps * (number === 0 ? GROWTH.first : GROWTH.later);
  const sparse = Math.ceil(length / MOST_WARM_UP_DRAWS);
  const jumped = totalOf(run, "jumpsMade") / totalOf(run, "jumpsTried");
  const next: Stage = {
    ...stage,
    ...(isFull ? { draws: settings.draws, thin } : { draws: Math.ceil(length / sparse), thin: sparse }),
    shape: shapeOf(run),
    jumps: Math.min(0.85, Math.max(0.2, 6 * jumped || 0)),
    particles,
    tuningSteps: TUNING_STEPS * (isFull ? 2 : 1),
  };
  return withStage(run, next, isFull, isFull ? 0 : Math.min(need, 2 * REACH * length));
}

/** What follows a finished stage: the end, more of the same, or a new stage tuned by this one's draws. */
export function planNext(run: Run, transforms: readonly Transform[], settings: Settings): Run {
  const { stage } = run;
  const { ess, rhat } = worstMixing(run, transforms);
  const mostThin = MOST_THIN[stage.particles > 0 ? "particles" : stage.sampler];
  if (run.isFull) {
    const isEnough = ess >= settings.ess && (rhat < MOST_RHAT || settings.ess < LEAST_ESS);
    if (isEnough || 2 * stage.thin > mostThin) return { ...run, isDone: true };
    if (ess > settings.ess / 3) return prolonged(run);
    if (run.fullStages === MOST_FULL_STAGES) return { ...run, isDone: true };
  }
  return retuned(run, settings, ess, mostThin);
}
