import { evaluate } from "../expression/evaluate.js";
import { printExpr } from "../expression/print.js";
import { add, call, div, mul, pow } from "../expression/simplify.js";
import { type Expr, namesIn, num, ref, rewrite, TIME_NAME, ZERO } from "../expression/tree.js";
import { inliner } from "../model/dynamics.js";
import { TooMuchWork } from "../model/recovery/polynomial.js";
import { type Fraction, Fractions, times, whole } from "./fractions.js";
import type { Reproduction } from "./reproduction.js";
import { withoutRounding } from "./rounding.js";
import type { Settler } from "./settle.js";
import { replacer, slopesOf } from "./slopes.js";

const MOST_TYPES = 8;
const MOST_COMPARTMENTS = 30;
const LONGEST_TEXT = 200;

/** Works R0 out in symbols. A compartment's disease-free size, where that has no formula, is written like `S*`. */
class Derivation {
  private readonly fractions = new Fractions();
  private readonly starts: Map<string, Expr>;
  private readonly sizes = new Map<string, Fraction>();

  constructor(
    private readonly reproduction: Reproduction,
    style: "smooth" | "exact" | "starred",
  ) {
    const model = style === "smooth" ? withoutRounding(reproduction.model) : reproduction.model;
    const inline = inliner(model);
    this.starts = new Map([
      ...model.compartments.map(({ name, start }) => [name, inline([start])[0]] as const),
      ...model.parameters.filter(({ hidden }) => hidden).map(({ name, value }) => [name, inline([value])[0]] as const),
      [TIME_NAME, num(model.time.from)],
    ]);
    const { origins, carriers } = reproduction.spread;
    for (const { name } of model.compartments) {
      const members = [name, ...carriers.filter((carrier) => origins.get(carrier) === name)];
      const start =
        style === "starred" ? undefined : this.fractions.plus(members.map((member) => this.read(ref(member), true)));
      this.sizes.set(name, start ?? this.star(name));
    }
    if (style !== "starred") for (const settler of reproduction.settlers) this.settle(settler);
  }

  formula(): Expr | undefined {
    const { fractions } = this;
    const { types, infections, transitions } = this.reproduction.linear;
    const entries = infections.flatMap((row, type) => (row.size > 0 ? [type] : []));
    const F = entries.map((entry) => types.map((_, type) => this.read(infections[entry].get(type) ?? ZERO)));
    const system = transitions.map((row, i) => [
      ...types.map((_, j) => this.read(row.get(j) ?? ZERO)),
      ...entries.map((entry) => whole(entry === i ? -1 : 0)),
    ]);
    const stays = fractions.solve(system, types.length);
    if (!stays) return undefined;
    const paths = (i: number, j: number): Fraction[] => F[i].map((rate, type) => times(rate, stays[type][j]));
    const K = entries.map((_, i) => entries.map((_, j) => fractions.plus(paths(i, j))));
    const pairs = entries.flatMap((_, i) => entries.slice(0, i).map((_, j) => [i, j]));
    const cycle = ([i, j]: number[]): Fraction => times(K[i][j], K[j][i]);
    const isRankOne = pairs.every(
      ([i, j]) => fractions.minus(cycle([i, j]), times(K[i][i], K[j][j])).coefficient === 0,
    );
    if (isRankOne) return fractions.writeSum(entries.flatMap((_, i) => paths(i, i)));
    if (entries.length > 2) return undefined;
    const [a, d] = [0, 1].map((i) => fractions.writeSum(paths(i, i)));
    const loop = fractions.write(cycle([0, 1]));
    if (cycle([0, 1]).coefficient === 0) return call("max", [a, d]);
    if (K[0][0].coefficient === 0 && K[1][1].coefficient === 0) return call("sqrt", [loop]);
    const gap = fractions.write(fractions.minus(K[0][0], K[1][1]));
    return div(add(a, d, call("sqrt", [add(pow(gap, num(2)), mul(num(4), loop))])), num(2));
  }

  private star(name: string): Fraction {
    return this.reproduction.lookUp(name) === 0 ? whole(0) : this.fractions.symbol(ref(`${name}*`));
  }

  private read(expr: Expr, atStart = false): Fraction {
    const meaning = (name: string): Fraction | undefined => {
      const start = this.starts.get(name);
      return (atStart ? undefined : this.sizes.get(name)) ?? (start && this.read(start, true));
    };
    return this.fractions.read(atStart ? expr : this.decided(expr), meaning);
  }

  /** With the branches that hold at the disease-free state. */
  private decided(expr: Expr): Expr {
    return rewrite([expr], (node) => {
      if (node.kind !== "apply" || node.op !== "if") return node;
      return node.args[evaluate([node.args[0]], this.reproduction.lookUp)[0] !== 0 ? 1 : 2];
    })[0];
  }

  /** Solves linear equations for their state of rest. Where they leave it open, the total is as at the start. */
  private settle({ equations }: Settler): void {
    const [names, rates] = [equations.map(({ name }) => name), equations.map(({ rate }) => rate)];
    const slopes = slopesOf(rates, names);
    const used = namesIn(slopes.flatMap((row) => [...row.values()]));
    const emptied = replacer((name) => (names.includes(name) ? ZERO : undefined));
    const balances = (): Fraction[][] => [
      ...slopes.map((row, i) => [
        ...names.map((_, j) => this.read(row.get(j) ?? ZERO)),
        times(whole(-1), this.read(emptied(rates[i]))),
      ]),
      [...names.map(() => whole(1)), this.fractions.plus(names.map((name) => this.read(ref(name))))],
    ];
    const isLinear = this.reproduction.fate === "steady" && !names.some((name) => used.has(name));
    const sizes = isLinear ? this.fractions.solve(balances(), names.length) : undefined;
    if (!sizes && names.every((name) => this.isAsAtStart(name))) return;
    for (const [i, name] of names.entries()) this.sizes.set(name, sizes?.[i][0] ?? this.star(name));
  }

  private isAsAtStart(name: string): boolean {
    const { lookUp, start } = this.reproduction;
    const [size] = evaluate([this.fractions.write(this.read(ref(name)))], start.get);
    return size === lookUp(name);
  }
}

/** R0 in the model's parameters, for a small model whose R0 was just computed as `value`. */
export function formulaOfR0(reproduction: Reproduction, value: number): string | undefined {
  const { linear, model, lookUp, start } = reproduction;
  if (linear.types.length > MOST_TYPES || model.compartments.length > MOST_COMPARTMENTS) return undefined;
  for (const style of ["smooth", "exact", "starred"] as const) {
    try {
      const formula = new Derivation(reproduction, style).formula();
      if (!formula || formula.kind === "number") return undefined;
      const [check] = evaluate([formula], (name) => lookUp(start.slots.has(name) ? name : name.slice(0, -1)));
      const text = printExpr(formula);
      if (Math.abs(check - value) <= 1e-8 * value && text.length <= LONGEST_TEXT) return text;
    } catch (error) {
      if (!(error instanceof TooMuchWork)) throw error;
    }
  }
  return undefined;
}
