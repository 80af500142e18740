import { operate } from "../../expression/operators.js";
import { type Expr, fold, substitute, TIME_NAME, ZERO } from "../../expression/tree.js";
import type { Model } from "../model.js";
import type { Expansion } from "./expansion.js";
import { type Polynomial, termsOf } from "./polynomial.js";

export type Sign = "positive" | "negative" | "zero" | "mixed";

const POINTS = 24;
const ROUNDING = 1e-10;
/** Stands for a parameter that is zero for now, so that its terms still show which way they act. */
const NEARLY_ZERO = 1e-13;
/** How far to look where the model does not say how long it runs. */
const USUAL_SPAN = 100;

/** A hash to between 0 and 1, so that a model is always tried at the same points. */
function scattered(stream: number, point: number): number {
  return Math.abs(Math.sin(1 + stream * POINTS + point) * 1e5) % 1;
}

/** Tells signs by trying points over the model's span and population. Signs only orient flows; they never change a sum. */
export class Signs {
  private readonly memo = new Map<Expr, number[]>();
  private readonly atomValues: number[][] = [];
  private readonly valuesOf: (name: string) => number[];

  /** With `anyParameters`, the parameters are varied too. */
  constructor(
    model: Model,
    private readonly expansion: Expansion,
    start: (name: string) => number,
    anyParameters = false,
  ) {
    const states = new Set(model.compartments.map(({ name }) => name));
    const population = model.compartments.reduce((total, { name }) => total + (Math.abs(start(name)) || 0), 0) || 1;
    const { from, to, assumed } = model.time;
    let streams = 0;
    this.valuesOf = (name) => {
      const stream = streams++;
      return Array.from({ length: POINTS }, (_, point) => {
        const share = scattered(stream, point);
        if (name === TIME_NAME) return from + share * (assumed ? USUAL_SPAN : to - from);
        if (states.has(name)) return (share ** 2 * population) / states.size;
        return anyParameters ? (start(name) || 1) * (0.5 + share) : start(name) || NEARLY_ZERO;
      });
    };
  }

  of(polynomial: Polynomial): Sign {
    const terms = termsOf(polynomial);
    this.expansion.algebra.spend(terms.length);
    const seen = new Set<number>();
    for (let point = 0; point < POINTS; point++) {
      let total = 0;
      let size = 0;
      for (const { coefficient, powers } of terms) {
        let value = coefficient;
        for (const [atom, exponent] of powers) {
          const factor = this.atom(atom)[point];
          value = factor === 0 && this.expansion.atoms[atom].cases ? 0 : value && value * factor ** exponent;
          if (value === 0) break;
        }
        total += value;
        size += Math.abs(value);
      }
      if (Math.abs(total) > ROUNDING * size) seen.add(Math.sign(total));
    }
    if (seen.size === 1) return seen.has(1) ? "positive" : "negative";
    return seen.size === 0 ? "zero" : "mixed";
  }

  vanishesWithout(rate: Expr, compartment: string): boolean {
    const emptied = substitute([rate], (name) => (name === compartment ? ZERO : undefined))[0];
    return this.values(emptied).every((value) => !value);
  }

  private values(expr: Expr): number[] {
    const combine = (node: Expr, args: number[][]): number[] => {
      this.expansion.algebra.spend(1 + args.length);
      if (node.kind === "name") return this.valuesOf(node.name);
      return Array.from({ length: POINTS }, (_, point) =>
        node.kind === "number"
          ? node.value
          : operate(
              node.op,
              args.map((arg) => arg[point]),
            ),
      );
    };
    return fold([expr], combine, this.memo)[0];
  }

  private atom(index: number): number[] {
    if (this.atomValues[index]) return this.atomValues[index];
    const { expr, cases } = this.expansion.atoms[index];
    let values = this.values(expr);
    if (cases && index === cases[1]) values = this.atom(cases[0]).map((holds) => 1 - holds);
    // A branch that no point reaches is taken at some of them all the same.
    else if (cases && new Set(values).size === 1) values = values.map((_, point) => +(scattered(index, point) < 0.5));
    this.atomValues[index] = values;
    return values;
  }
}
