import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { portable } from "../base/portable.js";
import type { Random } from "../kernel/random/random.js";

/** A centre and a spread in the unknowns' coordinates, as plain data. */
export interface Ellipse {
  centre: number[];
  /** The lower Cholesky factor of the covariance, row by row. */
  factor: number[];
}

/** Undefined where the covariance is not positive definite. */
export function ellipseOf(centre: number[], covariance: number[][]): Ellipse | undefined {
  const symmetric = new Matrix(covariance.map((row, j) => row.map((value, k) => (k <= j ? value : covariance[k][j]))));
  if (!symmetric.to1DArray().every(Number.isFinite)) return undefined;
  const cholesky = new CholeskyDecomposition(symmetric);
  return cholesky.isPositiveDefinite() ? { centre, factor: cholesky.lowerTriangularMatrix.to1DArray() } : undefined;
}

export function sphereAt(centre: number[], radius: number): Ellipse {
  return { centre, factor: centre.flatMap((_, j) => centre.map((__, k) => (j === k ? radius : 0))) };
}

export function covarianceOf({ centre, factor }: Ellipse): number[][] {
  const lower = Matrix.from1DArray(centre.length, centre.length, factor);
  return lower.mmul(lower.transpose()).to2DArray();
}

/** Half the log of the covariance's determinant. */
export function logVolume({ centre, factor }: Ellipse): number {
  return centre.reduce((sum, _, j) => sum + portable.log(factor[j * centre.length + j]), 0);
}

/** The square of Mahalanobis' distance from the centre. */
export function squaredDistance({ centre, factor }: Ellipse, at: ArrayLike<number>, scratch: Float64Array): number {
  const size = centre.length;
  let sum = 0;
  for (let j = 0; j < size; j++) {
    let rest = at[j] - centre[j];
    for (let k = 0; k < j; k++) rest -= factor[j * size + k] * scratch[k];
    scratch[j] = rest / factor[j * size + j];
    sum += scratch[j] * scratch[j];
  }
  return sum;
}

/** A normal step from a point, with the ellipse's covariance times the square of `scale`. */
export function stepFrom(from: readonly number[], { factor }: Ellipse, scale: number, random: Random): number[] {
  const to = from.slice();
  const size = to.length;
  for (let k = 0; k < size; k++) {
    const z = scale * random.normal();
    for (let j = k; j < size; j++) to[j] += factor[j * size + k] * z;
  }
  return to;
}
