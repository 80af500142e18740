import { EigenvalueDecomposition, Matrix, SingularValueDecomposition } from "ml-matrix";
import type { Settler } from "./settle.js";

export interface Stability {
  /** Neutral: no disturbance grows, but some do not fade, as among the many disease-free states of SIR. */
  verdict: "stable" | "unstable" | "neutral";
  /** Largest real part first, without the zeros of conserved totals and of compartments that only collect. */
  eigenvalues: { re: number; im: number }[];
  /** Of the slowest wave, where the eigenvalues give one. */
  period?: number;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** How many independent totals never change: the directions in which the rates never point, wherever they are taken. */
function conservedTotals(settler: Settler, state: Float64Array, rows: number[]): number {
  const values = state.slice();
  const scale = settler.total(state) / rows.length || 1;
  const sizes = new Float64Array(rows.length);
  const samples = Array.from({ length: 2 * rows.length + 8 }, (_, sample) => {
    for (const [i, row] of rows.entries())
      values[settler.slots[row]] = scale * (0.1 + 2 * ((((sample + 1) * (i + 2)) ** 1.5 * GOLDEN) % 1));
    const rates = settler.ratesAt(values);
    for (const [i, row] of rows.entries()) sizes[i] = Math.max(sizes[i], rates[settler.slots.length + row] || 0);
    return rows.map((row) => rates[row] || 0);
  });
  const scaled = samples.map((rates) => rates.map((rate, i) => rate / (sizes[i] || 1)));
  const options = { computeLeftSingularVectors: false, computeRightSingularVectors: false };
  return new SingularValueDecomposition(scaled, options).diagonal.filter((value) => value < 1e-11).length;
}

/** Of an equilibrium, against disturbances that keep every conserved total. Undefined where a rate has no slope there. */
export function stabilityAt(settler: Settler, state: Float64Array, carriers: readonly number[]): Stability | undefined {
  const { jacobian, equations } = settler;
  const rows = equations.flatMap(({ sink }, row) => (sink ? [] : [row]));
  // A trace of infection opens guards like `if I > 0`.
  const touched = state.slice();
  for (const slot of carriers) touched[slot] ||= 1e-100;
  if (rows.length === 0 || !jacobian.update(state) || !jacobian.update(touched)) return undefined;
  const dense = new Matrix(equations.length, equations.length);
  jacobian.forEach((row, column, entry) => {
    dense.set(row, column, jacobian.values[entry]);
  });
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(dense.selection(rows, rows));
  const all = realEigenvalues.map((re, i) => ({ re, im: imaginaryEigenvalues[i] }));
  const largest = Math.max(...all.map(({ re, im }) => Math.hypot(re, im)));
  const clean = (part: number, share: number): number => (Math.abs(part) <= share * largest ? 0 : part);
  const eigenvalues = all
    .sort((a, b) => Math.hypot(a.re, a.im) - Math.hypot(b.re, b.im))
    .slice(conservedTotals(settler, state, rows))
    // Rounding splits a double eigenvalue by its square root.
    .map(({ re, im }) => ({ re: clean(re, 1e-11), im: clean(im, 1e-7) }))
    .sort((a, b) => b.re - a.re || b.im - a.im);
  const first = eigenvalues[0]?.re ?? 0;
  const wave = eigenvalues.find(({ im }) => im > 0);
  const verdict = first > 0 ? "unstable" : first < 0 ? "stable" : "neutral";
  return { verdict, eigenvalues, period: wave && (2 * Math.PI) / wave.im };
}
