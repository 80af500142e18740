import { Posterior, type Problem } from "./posterior.js";

export interface KeyedProblem {
  problem: Problem;
  /** The same for the same problem, and for no other. */
  key: string;
}

let kept: { key: string; posterior: Posterior } | undefined;

/** A run is many short jobs, so each thread keeps what it compiled for the last. Work that is cut off leaves nothing kept. */
export function withPosterior<T>({ problem, key }: KeyedProblem, work: (posterior: Posterior) => T): T {
  const posterior = kept?.key === key ? kept.posterior : new Posterior(problem);
  kept = undefined;
  const result = work(posterior);
  kept = { key, posterior };
  return result;
}
