import { formatNumber } from "../base/numbers.js";
import { Random } from "../kernel/random/random.js";
import { type Chain, type Draw, emptyTally, type Stage } from "./chain.js";
import { squaredDistance } from "./ellipse.js";
import type { Mode } from "./modes.js";
import type { Settings } from "./options.js";
import type { Transform } from "./transform.js";

/** Sampling under way, as plain data: all that a checkpoint holds. */
export interface Run {
  stage: Stage;
  /** The present stage's place, from 0. */
  number: number;
  /** How many stages so far were long enough to be the last; the present one is, if `isFull`. */
  fullStages: number;
  isFull: boolean;
  isDone: boolean;
  chains: Chain[];
  /** Each chain's, in the present stage. */
  draws: Draw[][];
  /** Each chain's steps in earlier stages, and a guess at those after this one. */
  stepsBefore: number;
  stepsAfter: number;
  /** How many separate modes the chains began in, of those that are surely modes. */
  peaks: number;
  notes: string[];
}

/** A mode with e^-12 of the best one's mass would never be visited by a chain that could leave it. */
const NEGLIGIBLE_MODE = 12;
const MOST_NAMED = 4;

export const TUNING_STEPS = 60;
const PROBES = 16;

export function freshSize(log: number): Chain["size"] {
  return { log, anchor: log, meanLog: 0, meanMiss: 0 };
}

function describeLesser(mode: Mode, best: Mode, transforms: readonly Transform[]): string {
  const values = transforms
    .slice(0, MOST_NAMED)
    .map((transform, j) => `${transform.unknown.name} = ${formatNumber(transform.value(mode.centre[j]), 3)}`);
  return `The search found another mode (${values.join(", ")}), whose log-probability is lower by ${formatNumber(best.logMass - mode.logMass, 3)}. No chain starts there.`;
}

function firstStage(starts: readonly Mode[], particles: number, { sampler }: Settings): Stage {
  const ellipses = starts.map(({ centre, factor }) => ({ centre, factor }));
  const size = starts[0].centre.length;
  return {
    sampler,
    shape: ellipses.map((ellipse) => ({ ...ellipse, weight: 1 / ellipses.length })),
    modes: ellipses.length > 1 ? ellipses : [],
    jumps: 0.5,
    particles,
    tuningSteps: TUNING_STEPS,
    draws: sampler === "nuts" ? 60 + 2 * size : 100 + 15 * size,
    thin: 1,
    probes: particles > 0 ? PROBES : 0,
  };
}

function chainAt({ centre, factor }: Mode, random: Random): Chain {
  return {
    point: { at: centre, logDensity: 0, seed: 0 },
    origin: { centre, factor },
    random: random.save(),
    step: 0,
    size: freshSize(-0.3),
    tally: emptyTally(),
    probes: [],
  };
}

/** Shares the chains among the modes that were found, but for those that are negligible beside the best. */
export function beginRun(found: readonly Mode[], transforms: readonly Transform[], settings: Settings): Run {
  const modes = found.toSorted((a, b) => b.logMass - a.logMass);
  const [[best], size] = [modes, transforms.length];
  const isSame = (a: Mode, b: Mode): boolean => squaredDistance(a, b.centre, new Float64Array(size)) < 9 + 2 * size;
  const matters = (mode: Mode): boolean => mode.logMass > best.logMass - NEGLIGIBLE_MODE;
  const distinct = modes.filter((mode, i) => !modes.slice(0, i).some((other) => isSame(other, mode)));
  const starts = distinct.filter(matters);
  const lesser = distinct.find((mode) => mode.isPeak && !matters(mode));
  // The searches took the seed's first streams.
  const chains = Array.from({ length: settings.chains }, (_, i) =>
    chainAt(starts[i % starts.length], new Random(settings.seed, settings.chains + i)),
  );
  return {
    stage: firstStage(starts, Math.max(...modes.filter(matters).map(({ particles }) => particles)), settings),
    number: 0,
    fullStages: 0,
    isFull: false,
    isDone: false,
    chains,
    draws: chains.map(() => []),
    stepsBefore: 0,
    stepsAfter: 3 * settings.draws,
    peaks: starts.filter(({ isPeak }) => isPeak).length,
    notes: lesser ? [describeLesser(lesser, best, transforms)] : [],
  };
}

/** One number from each draw, chain after chain. */
export function columnOf({ draws }: Run, read: (draw: Draw) => number): Float64Array {
  const column = new Float64Array(draws.length * draws[0].length);
  let i = 0;
  for (const chain of draws) for (const draw of chain) column[i++] = read(draw);
  return column;
}

export function totalOf({ chains }: Run, key: keyof Chain["tally"]): number {
  return chains.reduce((sum, { tally }) => sum + tally[key], 0);
}
