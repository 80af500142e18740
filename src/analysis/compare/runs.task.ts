import { ComputationError, InputError } from "../../base/errors.js";
import type { Task } from "../../base/work.js";
import { type Digest, Digester } from "../../chance/digest.js";
import { Ensemble } from "../../chance/ensemble.js";
import type { MethodOptions } from "../../chance/methods.js";
import { MOST_BINS } from "../../kernel/chance/histogram.js";
import type { Model } from "../../model/model.js";
import { type Criteria, judgedTotals, prepareYardstick, type Yardstick } from "./yardstick.js";

export const MAJOR_OUTCOMES = ["peak", "peakTime", "finalSize"] as const;

/** The places at which a model is judged. */
export interface Points {
  model: Model;
  criteria: Criteria;
  varied: string[];
  /** For each point, the values of the varied names. */
  points: number[][];
}

export interface RunsJob extends Points, MethodOptions {
  seed: number;
  /** At each point. */
  runs: number;
  runsAPiece: number;
}

export interface RunsPiece {
  minor: number;
  described: number;
  /** The `MAJOR_OUTCOMES` of the major outbreaks, where there were some and nothing is varied. */
  digest?: Digest;
  warnings: string[];
}

/** A point of a map that cannot be judged, and why. */
export interface Failure {
  failure: string;
}

/** Where anything is varied, one point's fault leaves a gap and no more. */
export function orFailure<Piece>({ varied }: Points, judge: () => Piece): Piece | Failure {
  try {
    return judge();
  } catch (error) {
    if (varied.length === 0 || !(error instanceof InputError || error instanceof ComputationError)) throw error;
    return { failure: error instanceof InputError ? error.problems[0].message : error.message.split("\n")[0] };
  }
}

/** Each point has the same random streams, so that differences between points are not only noise. */
const task: Task<RunsJob, RunsPiece | Failure> = {
  name: "analysis/compare/runs",
  prepare(job) {
    const { model, criteria, varied, points, method, dt, seed, runs, runsAPiece } = job;
    const ensemble = new Ensemble(model, { method, dt, varied, capacity: runsAPiece, readings: judgedTotals(model) });
    const measure = prepareYardstick(model, varied, criteria);
    const digester = new Digester({ columns: MAJOR_OUTCOMES.length, bins: MOST_BINS });
    const piecesAPoint = Math.ceil(runs / runsAPiece);
    let latest: { values: number[]; yardstick: Yardstick } | undefined;

    const judge = (values: number[], first: number, count: number): RunsPiece => {
      if (latest?.values !== values) latest = { values, yardstick: measure(values) };
      const { curves, reach, leastMajor = 0, warnings } = latest.yardstick;
      const strayed = new Uint8Array(count);
      const onRow = (row: number, columns: readonly Float64Array[]): void => {
        for (let i = 0; i < columns.length; i++) {
          const [column, expected] = [columns[i], curves[i][row]];
          for (let run = 0; run < count; run++) strayed[run] |= +(Math.abs(column[run] - expected) > reach);
        }
      };
      const outcomes = ensemble.run({ seed, first, count, values, onRow });
      const isMajor = (_: number, run: number): boolean => outcomes.finalSize[run] >= leastMajor;
      const major = outcomes.finalSize.filter(isMajor).length;
      const isDigested = major > 0 && varied.length === 0;
      if (isDigested) for (const name of MAJOR_OUTCOMES) digester.add(outcomes[name].filter(isMajor), major);
      return {
        minor: count - major,
        described: count - strayed.reduce((total, one) => total + one, 0),
        digest: isDigested ? digester.finish(major) : undefined,
        warnings: [...warnings, ...ensemble.swarm.warnings],
      };
    };
    return (index) => {
      const first = (index % piecesAPoint) * runsAPiece;
      return orFailure(job, () =>
        judge(points[Math.floor(index / piecesAPoint)], first, Math.min(runsAPiece, runs - first)),
      );
    };
  },
};

export default task;
