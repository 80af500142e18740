import { ComputationError } from "../base/errors.js";
import { portable } from "../base/portable.js";
import type { Task } from "../base/work.js";
import { Random } from "../kernel/random/random.js";
import { type Chain, type Draw, emptyTally, lengthOf, type Stage, tuneSize } from "./chain.js";
import { stepFrom } from "./ellipse.js";
import { type KeyedProblem, withPosterior } from "./kept-posterior.js";
import { Metropolis } from "./metropolis.js";
import { drawSeed } from "./noise.js";
import { Nuts } from "./nuts.js";
import type { Posterior } from "./posterior.js";

export interface ChainsJob extends KeyedProblem {
  stage: Stage;
  chains: Chain[];
  /** A piece stops after this long. The chain holds all its state, so where it stops changes no draw. */
  milliseconds: number;
}

export interface ChainPiece {
  chain: Chain;
  draws: Draw[];
  /** How long it took. */
  milliseconds: number;
}

const MOST_TRIES = 300;
/** Chains begin this many standard deviations from their modes, so that R-hat can tell whether they have met. */
const SCATTER = 2.5;

/** Scatters a new chain. With chance, a later stage may have more particles, so its likelihood is estimated anew. */
function place(posterior: Posterior, { particles }: Stage, chain: Chain, random: Random): void {
  const { origin, point } = chain;
  chain.origin = undefined;
  for (let i = 0; i < MOST_TRIES; i++) {
    const at = origin ? stepFrom(origin.centre, origin, SCATTER * portable.pow(0.8, i), random) : point.at;
    const seed = drawSeed(random);
    chain.point = { at, logDensity: posterior.logDensity(at, particles, seed), seed };
    if (Number.isFinite(chain.point.logDensity)) return;
  }
  throw new ComputationError(`a chain cannot go on: ${posterior.whyNone()}. More --particles may help.`);
}

function advance(posterior: Posterior, stage: Stage, chain: Chain, end: number): Draw[] {
  const random = new Random(0);
  random.restore(chain.random);
  const stepper = new (stage.sampler === "nuts" ? Nuts : Metropolis)(posterior, stage, random);
  const { tuningSteps, thin, particles } = stage;
  const [length, draws]: [number, Draw[]] = [lengthOf(stage), []];
  if (chain.step === 0 && (chain.origin || particles > 0)) place(posterior, stage, chain, random);
  while (chain.step < length) {
    if (chain.step === tuningSteps) chain.tally = emptyTally();
    if (chain.step < tuningSteps) tuneSize(chain, stepper.aim - stepper.step(chain), chain.step === tuningSteps - 1);
    else if (chain.step < length - stage.probes) {
      const accepted = stepper.step(chain);
      chain.tally.accepted += accepted;
      if ((chain.step + 1 - tuningSteps) % thin === 0) draws.push(chain.point);
    } else {
      const logDensity = posterior.logDensity(chain.point.at, particles, drawSeed(random));
      chain.probes.push(Number.isFinite(logDensity) ? logDensity : null);
    }
    chain.step++;
    if (performance.now() > end) break;
  }
  chain.random = random.save();
  return draws;
}

const task: Task<ChainsJob, ChainPiece> = {
  name: "infer/chains",
  prepare: (job) => (index) => {
    const chain = structuredClone(job.chains[index]);
    const began = performance.now();
    const draws = withPosterior(job, (posterior) => advance(posterior, job.stage, chain, began + job.milliseconds));
    return { chain, draws, milliseconds: performance.now() - began };
  },
};

export default task;
