import { ComputationError } from "../../base/errors.js";
import { formatNumber } from "../../base/numbers.js";
import { evaluate } from "../../expression/evaluate.js";
import { type Expr, postorder, ZERO } from "../../expression/tree.js";
import type { Model, StartEquations } from "../../model/model.js";
import { StartValues } from "../../model/start.js";
import { blocksOf, solveBlock } from "./blocks.js";
import type { Findings } from "./findings.js";
import { type Equation, namesOf, residualOf } from "./flat.js";
import { isLinear } from "./isolate.js";
import { Matching } from "./matching.js";
import type { Variable } from "./variables.js";

/** A value that the initial equations may determine. Where they do not, it keeps its start value. */
export type Free = Pick<Variable, "name" | "start" | "at"> & { required?: boolean };

interface Initialization {
  values: Map<string, Expr>;
  roots: StartEquations[];
  /** Equations that determine nothing, and so have to hold of themselves. */
  surplus: Equation[];
}

/** Decides what each initial equation determines, and solves the linear ones. They must use no other unknown values. */
export function solveInitial(
  equations: Equation[],
  free: Free[],
  subjects: Set<string>,
  findings: Findings,
): Initialization {
  const standsAlone = new Set(equations.flatMap(({ left }) => (left.kind === "name" ? left.name : [])));
  // With more free values than equations, those that the author seems to mean are matched first.
  const urgency = ({ name, start, required }: Free): number =>
    8 * +!!required + 4 * +standsAlone.has(name) + 2 * +!start + +subjects.has(name);
  const candidates = free.toSorted((a, b) => urgency(b) - urgency(a));
  const rows = new Map(candidates.map(({ name }): [string, number[]] => [name, []]));
  for (const [index, equation] of equations.entries())
    for (const name of namesOf(equation)) rows.get(name)?.push(index);
  const { columnOf, rowOf } = new Matching([...rows.values()], equations.length);
  for (const [i, { name, required, at }] of candidates.entries()) {
    if (required && columnOf[i] < 0)
      findings.report({
        message: `${name} has fixed = false, but no initial equation determines it`,
        mend: "Add one, or give it a value.",
        at,
      });
  }
  const result: Initialization = { values: new Map(), roots: [], surplus: equations.filter((_, i) => rowOf[i] < 0) };
  const used = equations.filter((_, i) => rowOf[i] >= 0);
  const determined = [...rowOf].flatMap((row) => candidates[row]?.name ?? []);
  for (const block of blocksOf(used, determined)) {
    const { unknowns } = block;
    const chosen = new Set(unknowns);
    const residuals = block.equations.map(residualOf);
    const linear = residuals.every((residual) => isLinear(residual, (name) => chosen.has(name)));
    const solution = linear ? solveBlock(block, () => ZERO, findings) : undefined;
    if (solution) for (const [name, value] of solution) result.values.set(name, value);
    else result.roots.push({ unknowns, residuals, at: block.equations[0].at });
  }
  return result;
}

export function checkSurplus(model: Model, surplus: Equation[], findings: Findings): void {
  if (surplus.length === 0) return;
  let start: StartValues;
  try {
    start = new StartValues(model);
  } catch (error) {
    // A root that cannot be found is reported by the run, where --set may yet have mended it.
    if (error instanceof ComputationError) return;
    throw error;
  }
  for (const { left, right, at } of surplus) {
    const [a, b] = evaluate([left, right], start.get);
    const scale = evaluate(postorder([left, right]), start.get).reduce(
      (most, part) => Math.max(most, Math.abs(part) || 0),
      0,
    );
    if (Math.abs(a - b) <= 1e-10 * scale) continue;
    findings.report({
      message: `this initial condition contradicts the others, which make its sides ${formatNumber(a)} and ${formatNumber(b)}`,
      mend: "Give each state one start value: by an initial equation, or by fixed = true.",
      at,
    });
  }
}
