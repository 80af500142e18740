import { printBriefly } from "../../expression/print.js";
import { add, call, neg } from "../../expression/simplify.js";
import { type Expr, isApply, isNumber, namesIn, ZERO } from "../../expression/tree.js";
import type { Compartment, Flow } from "../model.js";
import type { Expansion } from "./expansion.js";
import { formulaOf } from "./formula.js";
import { type Account, type Judges, type Movement, Pairing } from "./pairing.js";
import type { Kinship } from "./parts.js";
import {
  exponentOf,
  isMultiple,
  keyOf,
  type Polynomial,
  raised,
  single,
  type Term,
  termsOf,
  timesTerm,
} from "./polynomial.js";
import type { Signs } from "./signs.js";

export interface Equations {
  compartments: Compartment[];
  /** Inlined and interned, one for each compartment. */
  rates: Expr[];
  expansion: Expansion;
  signs: Signs;
  /** Signs at parameter values other than the model's. */
  signsAnywhere: Signs;
  kinship: Kinship;
  /** Puts the author's names back for what was inlined. */
  withNames(expr: Expr): Expr;
}

/** Like g − g·p, which is exactly zero where p is 1. */
function isComplement(amount: Polynomial): boolean {
  const [a, b] = termsOf(amount).sort((x, y) => x.powers.length - y.powers.length);
  return (
    amount.size === 2 && a.coefficient === -b.coefficient && isMultiple(b, a) && b.powers.length === a.powers.length + 1
  );
}

/** One way to read the equations as flows. */
export class Reading {
  readonly flows: Flow[] = [];
  /** Why it will not do. */
  fault?: string;
  /** It would do, but a flow can run on from an empty compartment, or a remainder can go negative. */
  strained = false;
  private readonly routes = new Map<string, { from: number[]; to: number[]; amounts: Polynomial[]; clipped: Expr }>();
  private readonly remainders = new Set<number>();

  /** With `keepSums`, totals and remainders stay whole where they stand for people. */
  constructor(
    private readonly equations: Equations,
    keepSums: boolean,
  ) {
    const { rates, expansion, signs, kinship, compartments } = equations;
    const polynomials = rates.map((rate, state) => this.withoutGrowth(rate, state));
    if (keepSums) this.findRemainders(polynomials);
    const used = namesIn(rates);
    const clock = compartments.find(({ name }, state) => isNumber(rates[state], 1) && used.has(name));
    if (clock) this.fault = `${clock.name} is a clock, not a number of individuals; use time itself in its place`;
    const judges: Judges = {
      algebra: expansion.algebra,
      signs,
      kinship,
      isInert: (state) => !used.has(compartments[state].name),
    };
    const isBirths = (atom: number, term: Term, state: number): boolean =>
      keepSums && expansion.atoms[atom].kind === "total" && this.standsAlone(atom, term) && this.isMember(atom, state);
    const opened = polynomials.map((polynomial, state) =>
      expansion.open(polynomial, (atom, term) => this.remainders.has(atom) || isBirths(atom, term, state)),
    );
    for (const { shape, accounts } of this.byShape(opened)) {
      for (const movement of new Pairing(shape, accounts, judges).movements) this.add(shape, movement);
    }
    this.writeFlows();
  }

  private isMember(atom: number, state: number): boolean {
    return this.equations.expansion.atoms[atom].members?.has(state) === true;
  }

  private standsAlone(atom: number, term: Term): boolean {
    return this.equations.expansion.shapeOf(term).powers.length === 1 && exponentOf(term, atom) === 1;
  }

  /** Takes births out of 0.3·x − 0.1·x before they cancel against the deaths. */
  private withoutGrowth(rate: Expr, state: number): Polynomial {
    const { expansion, signs } = this.equations;
    const summands = (isApply(rate, "add") ? rate.args : []).map((summand) => expansion.expand(summand));
    const own = summands
      .flatMap((summand) => (summand.size === 1 ? termsOf(summand) : []))
      .filter((term) => this.standsAlone(state, term));
    const declining = new Set(own.filter(({ coefficient }) => coefficient < 0).map(keyOf));
    const growth = expansion.algebra.collect(own.filter((term) => term.coefficient > 0 && declining.has(keyOf(term))));
    if (growth.size === 0 || signs.of(growth) !== "positive") return expansion.expand(rate);
    this.route([], [state]).amounts.push(growth);
    return expansion.algebra.difference(expansion.expand(rate), growth);
  }

  /** N − S − I stands for a compartment that has no equation. In μ(N − S), N − S is only births less deaths. */
  private findRemainders(polynomials: Polynomial[]): void {
    const { expansion, withNames } = this.equations;
    for (const [state, polynomial] of polynomials.entries()) {
      for (const term of polynomial.values()) {
        for (const [atom] of term.powers) {
          const { kind, members, expr } = expansion.atoms[atom];
          if (kind !== "remainder") continue;
          const telling = this.isMember(atom, state) && (members?.size !== 1 || !this.standsAlone(atom, term));
          if (telling || withNames(expr).kind === "name") this.remainders.add(atom);
        }
      }
    }
  }

  private byShape(polynomials: Polynomial[]): { shape: Term; accounts: Account[] }[] {
    const { expansion } = this.equations;
    const groups = new Map<string, { shape: Term; terms: Map<number, Term[]> }>();
    for (const [state, polynomial] of polynomials.entries()) {
      for (const term of polynomial.values()) {
        const shape = expansion.shapeOf(term);
        const group = groups.get(keyOf(shape)) ?? { shape, terms: new Map<number, Term[]>() };
        groups.set(keyOf(shape), group);
        const rest = timesTerm(term, raised(shape, -1));
        if (!group.terms.get(state)?.push(rest)) group.terms.set(state, [rest]);
      }
    }
    return [...groups.values()].map(({ shape, terms }) => ({
      shape,
      accounts: [...terms].map(([state, list]) => ({ state, balance: expansion.algebra.collect(list) })),
    }));
  }

  private route(from: number[], to: number[]): { amounts: Polynomial[]; clipped: Expr } {
    const key = `${from}>${to}`;
    const route = this.routes.get(key) ?? { from, to, amounts: [], clipped: ZERO };
    this.routes.set(key, route);
    return route;
  }

  private add(shape: Term, { from, to, amount, mixed, balanced }: Movement): void {
    const { expansion, signs, signsAnywhere, compartments, withNames } = this.equations;
    const smooth = balanced && expansion.isRational(amount);
    // A rational function that vanishes at scattered points vanishes everywhere.
    if (amount.size === 0 || (smooth && signsAnywhere.of(amount) === "zero")) return;
    const whole = expansion.algebra.product(amount, single(shape));
    const formula = (): Expr => formulaOf(whole, expansion);
    const shown = (expr: Expr): string => printBriefly(withNames(expr), "a term");
    if (mixed) {
      const gain = shown(formulaOf(expansion.algebra.negated(whole), expansion));
      this.fault ??= `in the equation for ${compartments[from[0]].name}, ${gain} is sometimes positive and sometimes negative, but a flow runs one way`;
      return;
    }
    if (balanced && !(smooth && isComplement(amount))) {
      // Rounding, or other shares, can tip it either way.
      const [out, back] = [this.route(from, to), this.route(to, from)];
      out.clipped = add(out.clipped, call("max", [ZERO, formula()]));
      back.clipped = add(back.clipped, call("max", [ZERO, neg(formula())]));
      return;
    }
    this.route(from, to).amounts.push(whole);
    for (const source of from.filter((state) => exponentOf(shape, state) === 0)) {
      const { name } = compartments[source];
      if (signs.vanishesWithout(formula(), name)) continue;
      this.strained = true;
      if (to.length === 0 && shape.powers.length > 0)
        this.fault ??= `${name} falls by ${shown(formula())} even when it is zero, so it is not a number of individuals who leave one by one`;
    }
    expansion.algebra.spend(this.remainders.size);
    for (const atom of this.remainders) {
      const inside = (states: number[]): number => states.filter((state) => this.isMember(atom, state)).length;
      if (inside(to) > inside(from) && exponentOf(shape, atom) === 0) this.strained = true;
    }
  }

  private writeFlows(): void {
    const { expansion, compartments, withNames } = this.equations;
    const participants = (states: number[]): Flow["from"] =>
      states.map((state) => ({ compartment: compartments[state].name, count: 1 }));
    const first = ({ from, to }: { from: number[]; to: number[] }): number =>
      (from[0] ?? to[0] - 0.5) + (to.length > 0 ? 0 : 0.25);
    for (const { from, to, amounts, clipped } of [...this.routes.values()].sort((a, b) => first(a) - first(b))) {
      const rate = withNames(add(formulaOf(expansion.algebra.sum(amounts), expansion), clipped));
      if (!isNumber(rate, 0))
        this.flows.push({
          from: participants(from),
          to: participants(to),
          rate,
          at: compartments[from[0] ?? to[0]].at,
        });
    }
  }
}
