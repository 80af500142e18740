import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { ComputationError } from "../base/errors.js";
import { dot } from "../base/statistics.js";

const MOST_VECTORS = 40;
const MOST_RESTARTS = 500;

/** Takes from a vector its parts along the basis, and adds them to `parts`. Four at a time keep the processor busy. */
function removeParts(vector: Float64Array, basis: Float64Array[], parts: Float64Array): void {
  let first = 0;
  for (; first + 4 <= basis.length; first += 4) {
    const [a, b, c, d] = basis.slice(first, first + 4);
    let [alongA, alongB, alongC, alongD] = [0, 0, 0, 0];
    for (let i = 0; i < vector.length; i++) {
      const value = vector[i];
      alongA += value * a[i];
      alongB += value * b[i];
      alongC += value * c[i];
      alongD += value * d[i];
    }
    for (let i = 0; i < vector.length; i++) vector[i] -= alongA * a[i] + alongB * b[i] + alongC * c[i] + alongD * d[i];
    for (const [k, along] of [alongA, alongB, alongC, alongD].entries()) parts[first + k] += along;
  }
  for (; first < basis.length; first++) {
    const along = dot(vector, basis[first]);
    addMultiple(vector, -along, basis[first]);
    parts[first] += along;
  }
}

function addMultiple(target: Float64Array, factor: number, other: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * other[i];
}

function normalise(vector: Float64Array): number {
  const length = Math.sqrt(dot(vector, vector));
  for (let i = 0; i < vector.length; i++) vector[i] /= length;
  return length;
}

interface Projection {
  basis: Float64Array[];
  matrix: Matrix;
  /** The length of what the last product had outside the basis. */
  remainder: number;
}

function project(start: Float64Array, multiply: (vector: Float64Array) => void): Projection {
  const most = Math.min(start.length, MOST_VECTORS);
  const matrix = new Matrix(most, most);
  const basis = [start];
  normalise(start);
  for (let j = 0; ; j++) {
    const next = basis[j].slice();
    multiply(next);
    const whole = Math.sqrt(dot(next, next));
    const parts = new Float64Array(basis.length);
    // One pass leaves enough rounding to spoil the basis.
    for (let pass = 0; pass < 2; pass++) removeParts(next, basis, parts);
    for (let i = 0; i <= j; i++) matrix.set(i, j, parts[i]);
    const remainder = normalise(next);
    if (j + 1 === most || remainder <= 1e-14 * whole) return { basis, matrix: matrix.subMatrix(0, j, 0, j), remainder };
    matrix.set(j + 1, j, remainder);
    basis.push(next);
  }
}

/**
 * The spectral radius of a matrix with no negative entries, which `multiply` applies in place. Arnoldi's method copes
 * with loosely linked towns, whose nearly equal eigenvalues would stall plain powers.
 */
export function perronRoot(size: number, multiply: (vector: Float64Array) => void, tolerance: number): number {
  let start = new Float64Array(size).fill(1);
  for (let restart = 0; restart < MOST_RESTARTS; restart++) {
    const { basis, matrix, remainder } = project(start, multiply);
    const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix);
    const root = Math.max(...realEigenvalues);
    const weights = Float64Array.from(eigenvectorMatrix.getColumn(realEigenvalues.indexOf(root)));
    normalise(weights);
    const error = remainder * Math.abs(weights[weights.length - 1]);
    if (basis.length < MOST_VECTORS || error <= tolerance * root) return Math.max(root, 0);
    start = new Float64Array(size);
    for (const [i, vector] of basis.entries()) addMultiple(start, weights[i], vector);
  }
  throw new ComputationError("the largest eigenvalue of the next-generation matrix could not be told from the others");
}
