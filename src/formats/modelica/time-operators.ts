import type { Position } from "../../base/errors.js";
import { differentiate } from "../../expression/derivative.js";
import { Interner } from "../../expression/intern.js";
import { call } from "../../expression/simplify.js";
import { type Expr, ONE, ref, TIME_NAME } from "../../expression/tree.js";
import { refuse } from "./findings.js";
import type { Builtin } from "./library.js";
import { INITIAL, marked, underived } from "./markers.js";
import { elementwise, scalar } from "./values.js";
import type { Variables } from "./variables.js";

const MOST_PRIMES = 8;

export interface Sample {
  start: Expr;
  interval: Expr;
  at: Position;
}

/** `der`, `pre`, `sample` and the other operators that look along time. */
export class TimeOperators {
  /** By the name that stands for each `sample(…)`. */
  readonly samples = new Map<string, Sample>();
  private readonly interner = new Interner();

  constructor(private readonly variables: Variables) {}

  named(name: string): Builtin | undefined {
    const unary = (build: (operand: Expr, at: Position) => Expr): Builtin => ({
      arity: [1, 1],
      build: (args, at) => elementwise(args, at, ([operand]) => build(operand, at)),
    });
    switch (name) {
      case "der":
        return unary((operand, at) => this.checkedDerivative(operand, at));
      case "pre":
        return unary((operand, at) => this.earlier(operand, at));
      case "edge":
        return unary((operand, at) => call("and", [operand, call("not", [this.earlier(operand, at)])]));
      case "change":
        return unary((operand, at) => call("ne", [operand, this.earlier(operand, at)]));
      case "initial":
        return { arity: [0, 0], build: () => ref(INITIAL) };
      case "sample":
        return {
          arity: [2, 2],
          build: ([start, interval], at) => this.sample(scalar(start, at), scalar(interval, at), at),
        };
      default:
        return undefined;
    }
  }

  derivative(expr: Expr): Expr {
    return differentiate([expr], (name) => {
      if (name === TIME_NAME) return ONE;
      const variable = this.variables.get(underived(name));
      return variable?.role === "variable" && !variable.discrete ? ref(marked("der", name)) : undefined;
    })[0];
  }

  private checkedDerivative(operand: Expr, at: Position): Expr {
    if (operand.kind !== "name") return this.derivative(operand);
    const variable = this.variables.get(operand.name);
    if (variable && (variable.role !== "variable" || variable.discrete)) {
      const kind =
        variable.role === "variable"
          ? `${variable.type === "Real" ? "discrete" : variable.type}`
          : `a fixed ${variable.role}`;
      refuse(
        `${variable.name} is ${kind}, so it has no derivative`,
        at,
        `Declare it as plain "Real ${variable.name}(start = …);".`,
      );
    }
    if (operand.name.startsWith("der(".repeat(MOST_PRIMES))) refuse("der is nested too deeply", at);
    return this.derivative(operand);
  }

  private earlier(operand: Expr, at: Position): Expr {
    const variable = operand.kind === "name" ? this.variables.get(operand.name) : undefined;
    if (!variable)
      refuse("pre, edge and change take a variable, not a formula", at, "Give the formula a name of its own.");
    return variable.role === "variable" ? ref(marked("pre", variable.name)) : operand;
  }

  private sample(start: Expr, interval: Expr, at: Position): Expr {
    const name = `#sample ${this.interner.id(start)} ${this.interner.id(interval)}`;
    this.samples.set(name, { start, interval, at });
    return ref(name);
  }
}
