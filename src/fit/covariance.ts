import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import type { Settled } from "./bounds.js";
import { type Objective, type Point, pointAt } from "./objective.js";

/** In the search's coordinates, with one unit of log-likelihood as the unit of the objective. */
export interface Covariance {
  /** Over the directions that the data tell, and zero for an unknown that is on a bound or has no effect. */
  matrix: number[][];
  /** The unknowns that change nothing. */
  idle: number[];
  /** Sets of unknowns of which the data tell only a combination. */
  confounded: number[][];
  /** The directions in which the fit does not change. */
  flat: number[][];
  /** How many unknowns are left when those that add nothing are not counted. */
  rank: number;
}

/** An eigenvalue of the information, scaled to a unit diagonal, that is zero but for the solver's error. */
const FLAT = 1e-11;
const NO_EFFECT = 1e-16;
const INVOLVED = 1e-3;

function symmetricEigen(matrix: Matrix): { values: number[]; vectors: number[][] } {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  return { values: realEigenvalues, vectors: eigenvectorMatrix.transpose().to2DArray() };
}

/** The unknowns that flat directions tie together. The projection onto those does not depend on the basis found. */
function tiedSets(active: number[], flat: number[][]): number[][] {
  const isTied = (i: number, k: number): boolean =>
    Math.abs(flat.reduce((sum, vector) => sum + vector[i] * vector[k], 0)) > INVOLVED ** 2;
  const left = new Set([...active.keys()].filter((i) => isTied(i, i)));
  const sets: number[][] = [];
  for (const first of left) {
    const set = new Set([first]);
    for (const i of set) for (const k of left) if (isTied(i, k)) set.add(k);
    for (const i of set) left.delete(i);
    sets.push([...set].map((i) => active[i]).sort((a, b) => a - b));
  }
  return sets;
}

/** The true second derivatives along the given directions, from differences of the exact gradient; if they show a minimum. */
function observedInformation(objective: Objective, point: Point, directions: Matrix): Matrix | undefined {
  const changes = directions.to2DArray().map((direction) => {
    const length = Math.min(0.01, 1e-3 / Math.hypot(...direction));
    const [back, ahead] = [-length, length].map((by) =>
      pointAt(
        objective,
        direction.map((part, j) => point.at[j] + by * part),
      ),
    );
    const isDefined = Number.isFinite(back.value + ahead.value);
    return direction.map((_, j) => (isDefined ? (ahead.gradient[j] - back.gradient[j]) / (2 * length) : Number.NaN));
  });
  const rough = new Matrix(changes).mmul(directions.transpose());
  if (!Number.isFinite(rough.sum())) return undefined;
  const information = Matrix.add(rough, rough.transpose()).div(2);
  return symmetricEigen(information).values.every((value) => value > 0) ? information : undefined;
}

/** The inverse of JᵀJ, or with `isObserved` that of the observed information. */
export function covarianceAt(objective: Objective, { point, sides }: Settled, isObserved: boolean): Covariance {
  const size = sides.length;
  const entry = (j: number, k: number): number => point.curvature[j * size + k];
  const free = [...sides.keys()].filter((j) => !sides[j]);
  const idle = free.filter((j) => entry(j, j) <= NO_EFFECT * objective.unit(point.value));
  const active = free.filter((j) => !idle.includes(j));
  const axes = idle.map((axis) => sides.map((_, j) => +(j === axis)));
  if (active.length === 0)
    return { matrix: Matrix.zeros(size, size).to2DArray(), idle, confounded: [], flat: axes, rank: size - idle.length };

  const norm = (j: number): number => Math.sqrt(entry(j, j));
  const scaled = new Matrix(active.map((j) => active.map((k) => entry(j, k) / norm(j) / norm(k))));
  const { values, vectors } = symmetricEigen(scaled);
  const flat = vectors.filter((_, i) => values[i] <= FLAT);
  const unscaled = (vector: number[], length = 1): number[] =>
    sides.map((_, j) => (active.includes(j) ? (length * vector[active.indexOf(j)]) / norm(j) : 0));
  // Each is one standard error long.
  const directions = new Matrix(
    vectors.flatMap((vector, i) => (values[i] > FLAT ? [unscaled(vector, 1 / Math.sqrt(values[i]))] : [])),
  );
  const observed = isObserved ? observedInformation(objective, point, directions) : undefined;
  const matrix = directions.transpose().mmul(observed ? inverse(observed).mmul(directions) : directions);
  return {
    matrix: matrix.to2DArray(),
    idle,
    confounded: tiedSets(active, flat),
    flat: [...axes, ...flat.map((vector) => unscaled(vector))],
    rank: size - idle.length - flat.length,
  };
}

/** The variance of something with this gradient. */
export function varianceAlong({ matrix }: Covariance, gradient: ArrayLike<number>): number {
  let variance = 0;
  for (const [j, row] of matrix.entries()) {
    for (const [k, entry] of row.entries()) if (entry !== 0) variance += gradient[j] * entry * gradient[k];
  }
  return Math.max(0, variance);
}

/** Whether something with this gradient stays the same in every direction that the data leave free. */
export function isTold({ flat }: Covariance, gradient: readonly number[]): boolean {
  return flat.every((direction) => {
    const change = direction.reduce((sum, part, j) => sum + part * gradient[j], 0);
    return Math.abs(change) <= 1e-5 * Math.hypot(...direction) * Math.hypot(...gradient);
  });
}
