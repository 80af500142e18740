import { ComputationError } from "../base/errors.js";
import { thisThread, type WorkOptions } from "../base/work.js";
import { lengthOf } from "./chain.js";
import chainsTask from "./chains.task.js";
import type { KeyedProblem } from "./kept-posterior.js";
import type { Mode } from "./modes.js";
import modesTask from "./modes.task.js";
import type { Settings } from "./options.js";
import { planNext } from "./plan.js";
import { beginRun, type Run } from "./run.js";
import { meanOf } from "./statistics.js";
import type { Transform } from "./transform.js";

/** Short enough for progress and checkpoints, and long enough to outweigh sending the chains about. */
const PIECE_MS = 200;

export interface Sampling extends KeyedProblem {
  transforms: readonly Transform[];
  settings: Settings;
  work: WorkOptions;
  /** Told of every state from which the run could be resumed. */
  onPause(run: Run): void;
}

async function search({ problem, key, transforms, settings, work }: Sampling): Promise<Run> {
  const found: (Mode[] | string)[] = [];
  await (work.runner ?? thisThread).run({
    task: modesTask,
    input: { problem, key, seed: settings.seed, particles: settings.particles },
    pieces: settings.chains,
    take: (modes) => void found.push(modes),
    signal: work.signal,
  });
  const modes = found.flat().filter((mode) => typeof mode !== "string");
  if (modes.length > 0) return beginRun(modes, transforms, settings);
  throw new ComputationError(`no values were found under which the data are possible. At the model's own, ${found[0]}`);
}

/** Takes the unfinished chains a little further. Gives the milliseconds that a step took. */
async function advance({ problem, key, work }: Sampling, run: Run, stepMs: number): Promise<number> {
  const { stage } = run;
  const open = [...run.chains.keys()].filter((index) => run.chains[index].step < lengthOf(stage));
  const chains = open.map((index) => run.chains[index]);
  const left = lengthOf(stage) - meanOf(chains.map(({ step }) => step));
  const paces: number[] = [];
  await (work.runner ?? thisThread).run({
    task: chainsTask,
    input: { problem, key, stage, chains, milliseconds: PIECE_MS },
    pieces: open.length,
    pieceMs: Math.min(left * stepMs, PIECE_MS + stepMs),
    take({ chain, draws, milliseconds }, i) {
      paces.push(milliseconds / (chain.step - chains[i].step));
      run.chains[open[i]] = chain;
      for (const draw of draws) run.draws[open[i]].push(draw);
    },
    signal: work.signal,
  });
  return Math.min(...paces);
}

function shareDone({ stage, chains, stepsBefore, stepsAfter }: Run): number {
  return (stepsBefore + meanOf(chains.map(({ step }) => step))) / (stepsBefore + lengthOf(stage) + stepsAfter);
}

/** Runs stage after stage, from the beginning or from a saved state, until the draws are good enough or hope is gone. */
export async function sample(sampling: Sampling, saved?: Run): Promise<Run> {
  let run = saved ?? (await search(sampling));
  for (let stepMs = 0; !run.isDone; ) {
    const length = lengthOf(run.stage);
    if (run.chains.some(({ step }) => step < length)) stepMs = await advance(sampling, run, stepMs);
    else run = planNext(run, sampling.transforms, sampling.settings);
    sampling.work.onProgress?.(shareDone(run));
    sampling.onPause(run);
  }
  return run;
}
