import { InputError } from "../../base/errors.js";
import { suggestName } from "../../base/suggest.js";
import type { WorkOptions } from "../../base/work.js";
import { runsAPiece } from "../../chance/ensemble.js";
import { checkedMethod, SAMPLING_METHODS, type SamplingMethod } from "../../chance/methods.js";
import { checkFlows } from "../../chance/people.js";
import { chosenSeed } from "../../kernel/random/random.js";
import { infectedCompartments } from "../../model/infected.js";
import type { Model } from "../../model/model.js";
import { configure, type ModelSettings, withVaried } from "../../model/settings.js";
import { StartValues } from "../../model/start.js";
import { outputCount } from "../../model/time.js";
import type { Points, RunsJob } from "./runs.task.js";
import type { Criteria } from "./yardstick.js";

export const COMPARE_METHODS = [...SAMPLING_METHODS, "master"] as const;
export type CompareMethod = (typeof COMPARE_METHODS)[number];

export interface CompareOptions extends ModelSettings, WorkOptions, Partial<Criteria> {
  /** By default, exact. */
  method?: CompareMethod;
  /** The binomial step. */
  dt?: number;
  /** By default, 1000. */
  runs?: number;
  /** By default, one is chosen. */
  seed?: number;
  /** The equations are trusted where they describe at least this share of the runs. By default, 0.9. */
  level?: number;
}

/** How a comparison was made. */
export interface Terms {
  method: CompareMethod;
  dt?: number;
  /** Unless the method is master. */
  runs?: number;
  seed?: number;
  minor: number;
  tolerance: number;
  level: number;
}

export interface Plan {
  model: Model;
  criteria: Criteria;
  terms: Terms;
  /** Unless the method is master. */
  sampling?: { method: SamplingMethod; dt?: number; runs: number; seed: number };
}

const DEFAULTS = { runs: 1000, minor: 0.1, tolerance: 0.1, level: 0.9 };
const MOST_RUNS = 4e9;

function checkedShare(name: "minor" | "tolerance" | "level", options: CompareOptions): number {
  const value = options[name] ?? DEFAULTS[name];
  if (value > 0 && value < 1) return value;
  throw new InputError({
    message: `--${name} must be a share between 0 and 1, not ${value}`,
    mend: `For example, ${DEFAULTS[name]} is ${100 * DEFAULTS[name]}%.`,
  });
}

function checkedSampling(
  model: Model,
  { method = "exact", dt, runs = DEFAULTS.runs, seed }: CompareOptions,
): Plan["sampling"] {
  if (!COMPARE_METHODS.includes(method))
    throw new InputError({
      message: `there is no method called ${method}`,
      mend: suggestName(String(method), COMPARE_METHODS),
    });
  if (method === "master") {
    if (dt === undefined) return undefined;
    throw new InputError({
      message: "the master method has no step to choose",
      mend: "Leave out --dt, or give --method binomial.",
    });
  }
  if (!(Number.isInteger(runs) && runs >= 1 && runs <= MOST_RUNS))
    throw new InputError(`the number of runs must be a whole number from 1 to ${MOST_RUNS}, not ${runs}`);
  return { ...checkedMethod(model, { method, dt }), runs, seed: chosenSeed(seed) };
}

export function planComparison(source: Model, options: CompareOptions): Plan {
  const configured = configure(source, options);
  checkFlows(configured);
  const model = { ...configured, infected: infectedCompartments(configured) };
  const [minor, tolerance, level] = (["minor", "tolerance", "level"] as const).map((name) =>
    checkedShare(name, options),
  );
  const sampling = checkedSampling(model, options);
  return {
    model,
    criteria: { minor, tolerance, rtol: options.rtol, atol: options.atol },
    terms: { method: "master", ...sampling, minor, tolerance, level },
    sampling,
  };
}

/** Pieces are sized for the point with the most people. */
export function runsJob(places: Points, sampling: NonNullable<Plan["sampling"]>): RunsJob {
  const { model, varied, points } = places;
  const start = new StartValues(withVaried(model, varied), varied);
  const people = points.reduce((most, values) => {
    start.compute(values);
    return Math.max(most, model.compartments.reduce((total, { name }) => total + start.get(name), 0) || 0);
  }, 0);
  const readings = outputCount(model.time) * model.compartments.length;
  const size = runsAPiece(model, sampling.method === "exact" ? people : 0, sampling.runs * points.length, readings);
  return { ...places, ...sampling, runsAPiece: Math.min(size, sampling.runs) };
}
