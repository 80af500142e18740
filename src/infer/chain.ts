import { portable } from "../base/portable.js";
import type { Ellipse } from "./ellipse.js";
import type { Component } from "./mixture.js";
import type { Sampler } from "./options.js";

/** A stretch of every chain. Its first steps tune the step size; the rest are recorded, with nothing changing. */
export interface Stage {
  sampler: Sampler;
  /** The posterior's shape as far as it is known. NUTS has a single component, as its metric. */
  shape: readonly Component[];
  /** Where the search found separate modes. Some jumps always aim there, so that warm-up cannot forget one. */
  modes: readonly Ellipse[];
  /** The share of Metropolis proposals that are drawn from the shape, and are no step from the present point. */
  jumps: number;
  /** 0 for the equations. */
  particles: number;
  tuningSteps: number;
  draws: number;
  /** Steps for each draw. */
  thin: number;
  /** Repeats of the particle filter at the chain's last point, which tell its variance. */
  probes: number;
}

export function lengthOf({ tuningSteps, draws, thin, probes }: Stage): number {
  return tuningSteps + draws * thin + probes;
}

/** What happened in a stage's recorded steps. */
export interface Tally {
  /** Of the model, with or without its gradient. */
  evaluations: number;
  /** The sum over steps of the chance of moving. */
  accepted: number;
  jumpsTried: number;
  jumpsMade: number;
  divergences: number;
  /** Trajectories that were cut off before they turned. */
  cutShort: number;
  /** Evaluations in which the model could not be run. */
  failures: number;
}

export function emptyTally(): Tally {
  return { evaluations: 0, accepted: 0, jumpsTried: 0, jumpsMade: 0, divergences: 0, cutShort: 0, failures: 0 };
}

export interface Draw {
  at: number[];
  logDensity: number;
  /** With chance, the seed of the filter that gave that density: it brings back the very same particles. */
  seed: number;
}

/** All that is needed to go on with a chain, as plain data. */
export interface Chain {
  point: Draw;
  /** Until its first step: the ellipse around which it is to be scattered. */
  origin?: Ellipse;
  random: number[];
  /** Steps done in the present stage. */
  step: number;
  /** The log of the step size, and the running means by which it is tuned. */
  size: { log: number; anchor: number; meanLog: number; meanMiss: number };
  tally: Tally;
  /** The first reason why the model could not be run. */
  failure?: string;
  /** The probes' log-densities; null where all particles failed. */
  probes: (number | null)[];
}

/** One way to move a chain. */
export interface Stepper {
  /** The mean chance of accepting at which it does best. */
  readonly aim: number;
  /** Moves the chain, and gives the chance with which the move was accepted. */
  step(chain: Chain): number;
}

/** Dual averaging, with the constants of Hoffman and Gelman (2014). The last tuning step settles on the average. */
export function tuneSize({ size, step }: Chain, miss: number, isLast: boolean): void {
  const count = step + 1;
  size.meanMiss += (miss - size.meanMiss) / (count + 10);
  size.log = size.anchor - (Math.sqrt(count) / 0.05) * size.meanMiss;
  size.meanLog += (size.log - size.meanLog) * portable.pow(count, -0.75);
  if (isLast) size.log = size.meanLog;
}

export function noteEvaluation(chain: Chain, failure: string | undefined): void {
  chain.tally.evaluations++;
  if (failure === undefined) return;
  chain.tally.failures++;
  chain.failure ??= failure;
}
