import { partialDerivatives } from "../../expression/derivative.js";
import { div, mul, neg, sum } from "../../expression/simplify.js";
import { type Expr, isNumber, ONE, postorder, ZERO } from "../../expression/tree.js";
import { stronglyConnected } from "../../model/order.js";
import type { Findings } from "./findings.js";
import { type Equation, namesOf, residualOf } from "./flat.js";
import { isLinear, isolate } from "./isolate.js";
import { replacer } from "./replacer.js";

/** Equations that have to be solved together. */
export interface Block {
  equations: Equation[];
  unknowns: string[];
}

/** Formulas, each after those that it uses. */
export type Solution = [name: string, value: Expr][];

const LARGEST_DETERMINANT = 10;

/** The smallest blocks, each after those that it uses, given an equation for each unknown. */
export function blocksOf(equations: Equation[], unknowns: string[]): Block[] {
  const indexOf = new Map(unknowns.map((name, index) => [name, index]));
  const uses = (index: number): number[] => [...namesOf(equations[index])].flatMap((name) => indexOf.get(name) ?? []);
  return stronglyConnected(unknowns.length, uses).map((members) => {
    members.sort((a, b) => a - b);
    return { equations: members.map((i) => equations[i]), unknowns: members.map((i) => unknowns[i]) };
  });
}

/** By minors, which needs no pivot that could turn out to be zero during the run. */
function determinant(matrix: Expr[][]): Expr {
  const known = new Map<string, Expr>();
  const minor = (columns: number[]): Expr => {
    const row = matrix[matrix.length - columns.length];
    if (!row) return ONE;
    const term = (column: number, i: number): Expr => {
      const size = isNumber(row[column], 0) ? ZERO : mul(row[column], minor(columns.toSpliced(i, 1)));
      return i % 2 === 0 ? size : neg(size);
    };
    const value = known.get(columns.join()) ?? sum(columns.map(term));
    known.set(columns.join(), value);
    return value;
  };
  return minor([...matrix.keys()]);
}

function byCramersRule({ equations, unknowns }: Block): Solution | undefined {
  const residuals = equations.map(residualOf);
  const isUnknown = (name: string): boolean => unknowns.includes(name);
  if (unknowns.length > LARGEST_DETERMINANT || !residuals.every((residual) => isLinear(residual, isUnknown)))
    return undefined;
  const columns = unknowns.map((name) => partialDerivatives(residuals, name));
  const constants = residuals.map(replacer((name) => (isUnknown(name) ? ZERO : undefined))).map(neg);
  const divisor = determinant(columns);
  if (isNumber(divisor, 0)) return undefined;
  return unknowns.map((name, i) => [name, div(determinant(columns.with(i, constants)), divisor)]);
}

/** An equation and an unknown whose coefficient in it is a number other than zero. */
function safePivot(equations: Equation[], unknowns: Set<string>): [Equation, string] | undefined {
  for (const equation of equations) {
    const residual = residualOf(equation);
    for (const name of namesOf(equation)) {
      if (!unknowns.has(name) || !isLinear(residual, (other) => other === name)) continue;
      const [slope] = partialDerivatives([residual], name);
      if (slope.kind === "number" && slope.value !== 0) return [equation, name];
    }
  }
  return undefined;
}

/** Eliminates what it safely can, then solves what is left. Undefined where that is nonlinear or has no single solution. */
export function solveBlock(block: Block, guess: (name: string) => Expr, findings: Findings): Solution | undefined {
  let { equations } = block;
  const unknowns = new Set(block.unknowns);
  const eliminated: Solution = [];
  while (unknowns.size > 0) {
    const pivot = unknowns.size === 1 ? ([equations[0], [...unknowns][0]] as const) : safePivot(equations, unknowns);
    if (!pivot) return byCramersRule({ equations, unknowns: [...unknowns] })?.concat(eliminated.reverse());
    const [chosen, name] = pivot;
    const value = isolate(chosen, name, guess(name));
    if (!value) return undefined;
    eliminated.push([name, value]);
    unknowns.delete(name);
    const replace = replacer((other) => (other === name ? value : undefined));
    equations = equations.flatMap((e) =>
      e === chosen ? [] : { left: replace(e.left), right: replace(e.right), at: e.at },
    );
    findings.spend(4 * postorder(equations.flatMap(({ left, right }) => [left, right])).length, chosen.at);
  }
  return eliminated.reverse();
}
