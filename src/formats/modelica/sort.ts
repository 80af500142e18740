import { LIMITS } from "../../base/limits.js";
import { listNames } from "../../base/suggest.js";
import { type Expr, namesIn, ref, ZERO } from "../../expression/tree.js";
import { checkBalance, linesOf } from "./balance.js";
import { type Block, blocksOf, solveBlock } from "./blocks.js";
import { refuse } from "./findings.js";
import { type Equation, namesOf, residualOf } from "./flat.js";
import { isLinear } from "./isolate.js";
import { marked, underived, unmarked } from "./markers.js";
import { Matching } from "./matching.js";
import { type Replacer, replacer } from "./replacer.js";
import type { ModelTranslator } from "./translate.js";
import type { Variable } from "./variables.js";

/** The equations, solved. */
interface Sorted {
  /** Each state's derivative. */
  rates: Map<string, Expr>;
  /** The other variables, each after those that it uses. */
  definitions: Map<string, Expr>;
  /** Puts formulas in place of derivatives. */
  withoutDerivatives: Replacer;
}

const MOST_REDUCTIONS = 6;

/** Equations with their unknowns: the variables that are not states, and the states' derivatives. */
class System {
  readonly states = new Set<string>();
  readonly unknowns = new Map<string, number>();
  private readonly differentiated = new Set<Equation>();

  constructor(
    readonly equations: Equation[],
    variables: Variable[],
    mentioned: Set<string>,
    private readonly translator: ModelTranslator,
  ) {
    for (const name of mentioned) {
      for (let inner = unmarked("der", name); inner; inner = unmarked("der", inner)) this.states.add(inner);
    }
    for (let { name } of variables) {
      while (this.states.has(name)) name = marked("der", name);
      this.addUnknown(name);
    }
  }

  /** For each unknown, the equation that gives it. */
  assign(): Equation[] {
    let original: Equation[] | undefined;
    for (let round = 0; ; round++) {
      const rows = this.equations.map((equation) =>
        [...namesOf(equation)].flatMap((name) => this.unknowns.get(name) ?? []),
      );
      const matching = new Matching(rows, this.unknowns.size);
      const unmatched = matching.unmatchedRows();
      if (unmatched.length === 0 && rows.length === this.unknowns.size)
        return Array.from(matching.rowOf, (row) => this.equations[row]);
      original ??= unmatched.map((row) => this.equations[row]);
      if (round === MOST_REDUCTIONS || !this.reduce(matching, unmatched)) {
        const tied = [...namesOf(original[0])].filter(
          (name) => this.translator.variables.get(name)?.role === "variable",
        );
        const message = `this equation constrains ${listNames(tied)}, and such a higher-index system is not supported`;
        refuse(message, original[0].at, "Solve it for one of them, and remove that variable's der equation.");
      }
    }
  }

  private addUnknown(name: string): void {
    if (!this.unknowns.has(name)) this.unknowns.set(name, this.unknowns.size);
  }

  /**
   * Where equations tie states together, as in theta = time / c beside der(theta), one state becomes an ordinary
   * variable and the equations' derivatives are added (the method of dummy derivatives).
   */
  private reduce(matching: Matching, unmatched: number[]): boolean {
    const names = [...this.unknowns.keys()];
    const touched = new Set<number>();
    return unmatched.every((row) => {
      const rivals = matching.rivals([row]);
      this.translator.findings.spend(rivals.length, this.equations[row].at);
      if (rivals.some((rival) => touched.has(rival))) return true;
      const constraints = rivals.map((rival) => this.equations[rival]);
      const demoted = this.leastLikeAState(constraints);
      if (demoted === undefined) return false;
      const { start, fixed, at } = this.translator.variables.get(demoted) ?? {};
      if (start && !fixed && at)
        this.translator.findings.warn(
          `${demoted} follows from ${linesOf(constraints)}, so its start value is not used`,
          at,
        );
      this.states.delete(demoted);
      this.addUnknown(demoted);
      for (const rival of rivals) touched.add(rival);
      for (const rival of rivals.slice(1)) this.addUnknown(marked("der", names[matching.columnOf[rival]]));
      for (const constraint of constraints.filter((equation) => !this.differentiated.has(equation))) {
        const [left, right] = [constraint.left, constraint.right].map((side) =>
          this.translator.operators.derivative(side),
        );
        this.equations.push({ left, right, at: constraint.at });
        this.differentiated.add(constraint);
      }
      return true;
    });
  }

  private leastLikeAState(constraints: Equation[]): string | undefined {
    let best: { name: string; score: number } | undefined;
    for (const equation of constraints) {
      const { left } = equation;
      const candidates = left.kind === "name" && this.states.has(left.name) ? [left.name] : namesOf(equation);
      for (const name of candidates) {
        const variable = this.translator.variables.get(name);
        const score = 4 * +(left.kind === "name" && left.name === name) + 2 * +!variable?.fixed + +!variable?.start;
        if (!this.states.has(name) || (best && score <= best.score)) continue;
        if (isLinear(residualOf(equation), (other) => other === name)) best = { name, score };
      }
    }
    return best?.name;
  }
}

function refuseBlock({ equations, unknowns }: Block): never {
  const [{ at }] = equations;
  const names = listNames(unknowns);
  const chosen = new Set(unknowns);
  const subject = equations.length > 1 ? `the equations on ${linesOf(equations)}` : "this equation";
  if (equations.every((equation) => isLinear(residualOf(equation), (name) => chosen.has(name)))) {
    const mend = "Check that no equation repeats another, and that every branch of an if is about the same variables.";
    refuse(`${subject} cannot be solved for ${names}`, at, mend);
  }
  return refuse(
    `no formula for ${names} follows from ${subject}, and a nonlinear algebraic loop is not supported`,
    at,
    `Rewrite it as ${unknowns[0]} = … with ${unknowns[0]} on one side only.`,
  );
}

/** Solves each equation for one variable or derivative. `alsoUsed` may ask for further derivatives. */
export function sortEquations(
  equations: Equation[],
  variables: Variable[],
  alsoUsed: Expr[],
  translator: ModelTranslator,
): Sorted {
  const { findings } = translator;

  const mentioned = namesIn([...equations.flatMap(({ left, right }) => [left, right]), ...alsoUsed]);
  const system = new System([...equations], variables, mentioned, translator);
  if (system.states.size > LIMITS.compartments)
    refuse(`the model has ${system.states.size} states; the limit is 100,000`, undefined);
  checkBalance(equations, variables, findings);
  const derivatives = new Map<string, Expr>();
  const definitions = new Map<string, Expr>();
  const withoutDerivatives = replacer((name) => derivatives.get(name));
  const guess = (name: string): Expr => translator.variables.get(name)?.start ?? ZERO;
  for (const block of blocksOf(system.assign(), [...system.unknowns.keys()])) {
    findings.attempt(() => {
      for (const [name, value] of solveBlock(block, guess, findings) ?? refuseBlock(block))
        (underived(name) === name ? definitions : derivatives).set(name, withoutDerivatives(value));
    });
  }
  findings.stopIfFaulty();
  const rates = new Map([...system.states].map((name) => [name, withoutDerivatives(ref(marked("der", name)))]));
  return { rates, definitions, withoutDerivatives };
}
