import { LuSolver } from "../base/linear.js";
import { partialDerivatives } from "../expression/derivative.js";
import { type Slots, Tape } from "../expression/evaluate.js";
import { type Expr, namesIn } from "../expression/tree.js";

const MOST_NEWTON_STEPS = 200;
/** Newton's method holds their square. */
export const MOST_UNKNOWNS = 5000;

/** Fills a matrix, row by row, with the derivatives at these values. */
type Jacobian = (values: Float64Array, matrix: Float64Array) => void;

/** Differentiates each residual only by the unknowns that it uses. */
export function jacobianOf(residuals: Expr[], unknowns: string[], slots: Slots): Jacobian {
  const users = new Map(unknowns.map((name): [string, number[]] => [name, []]));
  for (const [row, residual] of residuals.entries()) for (const name of namesIn([residual])) users.get(name)?.push(row);
  const places = [...users.values()].flatMap((rows, column) => rows.map((row) => row * unknowns.length + column));
  const entries = [...users].flatMap(([name, rows]) =>
    partialDerivatives(
      rows.map((row) => residuals[row]),
      name,
    ),
  );
  const tape = new Tape(entries, slots.indexOf);
  return (values, matrix) => {
    const results = tape.run(values);
    matrix.fill(0);
    for (let i = 0; i < places.length; i++) matrix[places[i]] = results[i];
  };
}

/** Newton's method, halving its steps until the residuals shrink. Returns whether it found a root. */
export function findRoots(values: Float64Array, unknowns: number[], residuals: Tape, jacobian: Jacobian): boolean {
  const lu = new LuSolver(unknowns.length);
  const size = (): number => Math.hypot(...residuals.run(values));
  for (let iteration = 0; iteration < MOST_NEWTON_STEPS; iteration++) {
    const before = size();
    if (before === 0) return true;
    const from = unknowns.map((slot) => values[slot]);
    const step = residuals.results.slice();
    jacobian(values, lu.matrix);
    if (!Number.isFinite(before) || !lu.factor()) {
      // A guess of zero often sits where the slope vanishes.
      for (const [i, slot] of unknowns.entries()) values[slot] += (0.5 + 0.1 * i) * (1 + Math.abs(values[slot]));
      continue;
    }
    lu.solve(step);
    const settled = step.every((change, i) => Math.abs(change) <= 1e-11 * Math.abs(from[i]));
    for (let share = 1; share > 1e-12; share /= 2) {
      for (const [i, slot] of unknowns.entries()) values[slot] = from[i] - share * step[i];
      if (settled || size() < before) break;
    }
    if (settled) return true;
  }
  return false;
}
