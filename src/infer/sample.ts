import { ComputationError } from "../base/errors.js";
import { meanOf } from "../base/statistics.js";
import { thisThread, type WorkOptions } from "../base/work.js";
import { lengthOf } from "./chain.js";
import chainsTask from "./chains.task.js";
import type { KeyedProblem } from "./kept-posterior.js";
import type { Mode } from "./modes.js";
import modesTask from "./modes.task.js";
import type { Settings } from "./options.js";
import { planNext } from "./plan.js";
import { beginRun, type Run } from "./run.js";
import type { Transform } from "./transform.js";

/** Short enough for progress and checkpoints, and long enough to outweigh sending the chains about. */
const PIECE_MS = 200;
/** Another thread must load and warm up before it helps, so a run is shared once it has taken this long and has as much to go. */
const ALONE_MS = 600;

export interface Sampling extends KeyedProblem {
  transforms: readonly Transform[];
  settings: Settings;
  work: WorkOptions;
  /** Told of every state from which the run could be resumed. */
  onPause(run: Run): void;
}

async function search({ problem, key, transforms, settings, work }: Sampling): Promise<Run> {
  const found: (Mode[] | string)[] = [];
  // The first search compiles the model, and its time would make the others seem worth sharing.
  for (const pieces of [1, settings.chains - 1]) {
    await (work.runner ?? thisThread).run({
      task: modesTask,
      input: { problem, key, seed: settings.seed, particles: settings.particles, first: found.length },
      pieces,
      take: (modes) => void found.push(modes),
      signal: work.signal,
    });
  }
  const modes = found.flat().filter((mode) => typeof mode !== "string");
  if (modes.length > 0) return beginRun(modes, transforms, settings);
  throw new ComputationError(`no values were found under which the data are possible. At the model's own, ${found[0]}`);
}

/** Takes the unfinished chains a little further: all at once, or else the first alone. Gives the milliseconds that a step took. */
async function advance({ problem, key, work }: Sampling, run: Run, stepMs: number, isShared: boolean): Promise<number> {
  const { stage } = run;
  const unfinished = [...run.chains.keys()].filter((index) => run.chains[index].step < lengthOf(stage));
  const open = isShared ? unfinished : unfinished.slice(0, 1);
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

/** For each chain. Those to come are a guess. */
function stepCounts({ stage, chains, stepsBefore, stepsAfter }: Run): { done: number; all: number } {
  return {
    done: stepsBefore + meanOf(chains.map(({ step }) => step)),
    all: stepsBefore + lengthOf(stage) + stepsAfter,
  };
}

/** Runs stage after stage, from the beginning or from a saved state, until the draws are good enough or hope is gone. */
export async function sample(sampling: Sampling, saved?: Run): Promise<Run> {
  const began = performance.now();
  let run = saved ?? (await search(sampling));
  for (let [stepMs, isShared] = [0, false]; !run.isDone; ) {
    const length = lengthOf(run.stage);
    if (run.chains.some(({ step }) => step < length)) stepMs = await advance(sampling, run, stepMs, isShared);
    else run = planNext(run, sampling.transforms, sampling.settings);
    const { done, all } = stepCounts(run);
    isShared ||= Math.min(performance.now() - began, (all - done) * run.chains.length * stepMs) > ALONE_MS;
    sampling.work.onProgress?.(done / all);
    sampling.onPause(run);
  }
  return run;
}
