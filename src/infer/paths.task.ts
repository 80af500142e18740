import { ComputationError } from "../base/errors.js";
import type { Task } from "../base/work.js";
import { type Expr, ref } from "../expression/tree.js";
import { Random } from "../kernel/random/random.js";
import { Solver } from "../solve/solver.js";
import { argumentsOf } from "./filter.js";
import { drawObservation } from "./noise.js";
import { type Problem, VariedFilter } from "./posterior.js";

export interface PathsJob {
  /** Its data go on, with no values, over the times to be predicted. */
  problem: Problem;
  series: string[];
  draws: { values: number[]; seed: number }[];
  drawsAPiece: number;
  pathsADraw: number;
  particles: number;
  seed: number;
}

export interface PathsPiece {
  /** Path by path, each quantity, each row: an observation and its mean for every observed series, then the other series. */
  values: Float64Array;
  /** Why some paths are missing, if any are. */
  failure?: string;
}

/** Each path's readings by row, or the reason why there are none. */
type Tracer = (draw: PathsJob["draws"][number], random: Random) => ArrayLike<number>[][] | string;

/** Chains take the first streams of the seed. */
const FIRST_STREAM = 2 ** 20;

function equationsTracer({ problem: { data, unknowns, solver: options } }: PathsJob, readings: Expr[]): Tracer {
  const vary = unknowns.map(({ name }) => name);
  const solver = new Solver(data.model, {
    ...options,
    vary,
    readings: [...argumentsOf(data.series), ...readings],
    times: data.times,
  });
  return ({ values }) => {
    try {
      return [solver.solve(values).values];
    } catch (error) {
      if (error instanceof ComputationError) return error.message;
      throw error;
    }
  };
}

/**
 * The filter runs again with the seed of the draw, so a particle taken at random is a draw of the whole path along with
 * the parameters. Its past is traced through its ancestors.
 */
function chanceTracer({ problem, particles, pathsADraw }: PathsJob, readings: Expr[]): Tracer {
  const filter = new VariedFilter(problem, { particles, readings });
  const history = problem.data.times.map(() => ({
    columns: filter.columns.values.map(() => new Float64Array(particles)),
    parents: new Int32Array(particles),
  }));
  const trace = (last: number): Float64Array[] => {
    const path = filter.columns.values.map(() => new Float64Array(history.length));
    for (let row = history.length - 1, particle = last; row >= 0; row--) {
      particle = history[row].parents[particle];
      for (let i = 0; i < path.length; i++) path[i][row] = history[row].columns[i][particle];
    }
    return path;
  };
  return ({ values, seed }, random) => {
    const logLikelihood = filter.evaluate(values, seed, ({ row, columns, parents }) => {
      for (const [i, column] of columns.entries()) history[row].columns[i].set(column);
      history[row].parents.set(parents);
    });
    if (!Number.isFinite(logLikelihood)) return filter.whyNone();
    return Array.from({ length: pathsADraw }, () => trace(Math.floor(random.uniform() * particles)));
  };
}

function observe({ data }: Problem, path: ArrayLike<number>[], random: Random, into: Float64Array): void {
  const rows = data.times.length;
  for (const [i, { distribution }] of data.series.entries()) {
    for (let row = 0; row < rows; row++) {
      const [a, b] = [path[2 * i][row], path[2 * i + 1][row]];
      into[2 * i * rows + row] = drawObservation(random, distribution.family, a, b);
      into[(2 * i + 1) * rows + row] = distribution.family === "binomial" ? a * b : a;
    }
  }
  for (let i = 2 * data.series.length; i < path.length; i++) into.set(path[i], i * rows);
}

const task: Task<PathsJob, PathsPiece> = {
  name: "infer/paths",
  prepare(job) {
    const { problem, series, drawsAPiece, pathsADraw } = job;
    const tracer = (problem.chance ? chanceTracer : equationsTracer)(
      job,
      series.map((name) => ref(name)),
    );
    const length = (2 * problem.data.series.length + series.length) * problem.data.times.length;
    return (index) => {
      const draws = job.draws.slice(index * drawsAPiece, (index + 1) * drawsAPiece);
      const piece: PathsPiece = { values: new Float64Array(draws.length * pathsADraw * length).fill(Number.NaN) };
      for (const [i, draw] of draws.entries()) {
        const random = new Random(job.seed, FIRST_STREAM + index * drawsAPiece + i);
        const paths = tracer(draw, random);
        if (typeof paths === "string") piece.failure ??= paths;
        else
          for (const [k, path] of paths.entries())
            observe(problem, path, random, piece.values.subarray((i * pathsADraw + k) * length));
      }
      return piece;
    };
  },
};

export default task;
