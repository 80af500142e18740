import { InputError } from "../base/errors.js";
import { suggestName } from "../base/suggest.js";
import type { WorkOptions } from "../base/work.js";
import { SAMPLING_METHODS, type SamplingMethod } from "../chance/methods.js";
import type { AlignOptions } from "../fit/align.js";
import type { SolverMethod, SolverOptions } from "../solve/options.js";

export const SAMPLERS = ["metropolis", "nuts"] as const;
export type Sampler = (typeof SAMPLERS)[number];

/** New values from a forecast's start on: numbers, or formulas of the values at that moment, like "0.5 * beta". */
export type Scenario = Record<string, number | string>;

export interface InferOptions extends AlignOptions, Omit<SolverOptions, "method">, WorkOptions {
  /** A solver for the equations, as by default, or a method of chance for particle MCMC. */
  method?: SolverMethod | SamplingMethod;
  /** Which of the names with priors to sample; by default all. The others keep their values. */
  estimate?: readonly string[];
  /** By default adaptive Metropolis, which gives more effective draws a second. */
  sampler?: Sampler;
  /** 4 by default. */
  chains?: number;
  /** Kept from each chain; 1,000 by default. */
  draws?: number;
  /** The bulk and tail effective sizes at which sampling stops: 2,000 by default, and 500 with chance. */
  ess?: number;
  /** With chance. By default, as many as give the log-likelihood a variance near 1. */
  particles?: number;
  seed?: number;
  /** How far to predict past the last observation used: a length of time, or a date. 0 gives the bands over the data alone. */
  forecast?: number | string;
  /** Leaves the last so many observed rows out, predicts them, and scores that. */
  holdout?: number;
  /** By name, forecasts to make beside the unchanged one. */
  scenarios?: Record<string, Scenario>;
  /** The model's own series to predict too, with no observation noise. */
  series?: readonly string[];
  /** Called now and then, and at the end, with a function that gives a text from which `resume` carries on. */
  onCheckpoint?: (text: () => string, isLast: boolean) => void;
  resume?: string;
}

/** All that decides the draws, beside the model and the data. */
export interface Settings {
  sampler: Sampler;
  chains: number;
  draws: number;
  ess: number;
  particles?: number;
  seed: number;
}

export function isSamplingMethod(method?: string): method is SamplingMethod {
  return SAMPLING_METHODS.some((one) => one === method);
}

export function checkCount(name: string, value: number | undefined, least: number, most: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw new InputError(`${name} must be a whole number from ${least} to ${most.toLocaleString("en-US")}, not ${value}`);
}

export const MOST_PARTICLES = 10_000_000;

export function checkedSettings(options: InferOptions, seed: number): Settings {
  const { sampler = "metropolis", chains = 4, particles, method } = options;
  if (!SAMPLERS.includes(sampler))
    throw new InputError({
      message: `there is no sampler called ${sampler}`,
      mend: suggestName(String(sampler), SAMPLERS),
    });
  checkCount("chains", chains, 1, 64);
  checkCount("draws", options.draws, 20, 1_000_000);
  checkCount("ess", options.ess, 1, 1_000_000);
  checkCount("particles", particles, 1, MOST_PARTICLES);
  const hasChance = isSamplingMethod(method);
  if (hasChance && sampler === "nuts")
    throw new InputError({
      message: "NUTS needs gradients, which a model with chance has not",
      mend: "Leave out --sampler.",
    });
  if (!hasChance && particles !== undefined)
    throw new InputError({
      message: "the equations need no particles",
      mend: "Give a method of chance, like --method binomial.",
    });
  const wanted = options.ess ?? (hasChance ? 500 : 2000);
  const draws = options.draws ?? Math.max(1000, Math.ceil((2 * wanted) / chains));
  if (options.ess !== undefined && 2 * wanted > chains * draws) {
    const mend = `Give --draws ${Math.ceil((2 * wanted) / chains)} or more, or leave it out.`;
    throw new InputError({
      message: `${chains * draws} draws are too few to be sure of ${wanted} effective ones`,
      mend,
    });
  }
  return { sampler, chains, draws, ess: Math.min(wanted, (chains * draws) / 2), particles, seed };
}
