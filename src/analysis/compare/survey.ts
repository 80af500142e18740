import { thisThread, type WorkOptions } from "../../base/work.js";
import type { ExactFindings } from "./exactly.js";
import masterTask from "./master.task.js";
import { type Plan, runsJob } from "./plan.js";
import runsTask, { type Failure, type Points, type RunsPiece } from "./runs.task.js";
import { sampledShare } from "./share.js";

export type Judgement = Pick<ExactFindings, "described" | "minorOutbreak" | "warnings"> | Failure;

/** Judges the model at each point, and hands on each result in order. */
export async function survey(
  { sampling }: Plan,
  places: Points,
  { runner = thisThread, signal, onProgress }: WorkOptions,
  visit: (judgement: Judgement, point: number) => void,
): Promise<void> {
  const count = places.points.length;
  if (!sampling) {
    const take = (judgement: Judgement, point: number): void => {
      visit(judgement, point);
      onProgress?.((point + 1) / count);
    };
    return runner.run({ task: masterTask, input: places, pieces: count, take, signal });
  }
  const input = runsJob(places, sampling);
  const piecesAPoint = Math.ceil(input.runs / input.runsAPiece);
  let sum: RunsPiece | Failure;
  const take = (piece: RunsPiece | Failure, index: number): void => {
    sum = index % piecesAPoint === 0 ? piece : merged(sum, piece);
    onProgress?.((index + 1) / (count * piecesAPoint));
    if ((index + 1) % piecesAPoint > 0) return;
    const share = (runs: number): ExactFindings["described"] => sampledShare(runs, input.runs);
    visit(
      "failure" in sum
        ? sum
        : { described: share(sum.described), minorOutbreak: share(sum.minor), warnings: sum.warnings },
      Math.floor(index / piecesAPoint),
    );
  };
  return runner.run({ task: runsTask, input, pieces: count * piecesAPoint, take, signal });
}

function merged(a: RunsPiece | Failure, b: RunsPiece | Failure): RunsPiece | Failure {
  if ("failure" in a) return a;
  if ("failure" in b) return b;
  return {
    minor: a.minor + b.minor,
    described: a.described + b.described,
    warnings: [...new Set([...a.warnings, ...b.warnings])],
  };
}
