import type { Task } from "../base/work.js";
import { Random } from "../kernel/random/random.js";
import { type KeyedProblem, withPosterior } from "./kept-posterior.js";
import { findModes, type Mode } from "./modes.js";

export interface ModesJob extends KeyedProblem {
  seed: number;
  particles?: number;
  /** The number of the first search. */
  first: number;
}

/** Each piece is one search. It gives the reason where it finds nothing, since another's may succeed. */
const task: Task<ModesJob, Mode[] | string> = {
  name: "infer/modes",
  prepare: (job) => (index) =>
    withPosterior(job, (posterior) =>
      findModes(posterior, new Random(job.seed, job.first + index), job.first + index === 0, job.particles),
    ),
};

export default task;
