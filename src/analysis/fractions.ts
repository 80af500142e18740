import { printExpr } from "../expression/print.js";
import { call, div, neg, pow, product, sum } from "../expression/simplify.js";
import { type Expr, fold, num } from "../expression/tree.js";
import {
  Algebra,
  constant,
  exponentOf,
  isMultiple,
  type Polynomial,
  raised,
  single,
  type Term,
  termsOf,
  timesTerm,
} from "../model/recovery/polynomial.js";

/** A number times powers of factors, each of which is a symbol or a sum. */
export type Fraction = Term;

interface Factor {
  written: Expr;
  /** For a sum: what it is in symbols. */
  expanded?: Polynomial;
}

const BUDGET = 300_000;

export const whole = (coefficient: number): Fraction => ({ coefficient, powers: [] });
export const times = (...factors: Fraction[]): Fraction =>
  factors.some(({ coefficient }) => coefficient === 0) ? whole(0) : factors.reduce(timesTerm, whole(1));
export const over = (a: Fraction, b: Fraction): Fraction => times(a, raised(b, -1));

function shortest(exprs: Expr[]): Expr {
  return exprs.reduce((best, expr) => (printExpr(expr).length < printExpr(best).length ? expr : best));
}

function atomsOf(terms: readonly Term[]): number[] {
  return [...new Set(terms.flatMap(({ powers }) => powers.map(([atom]) => atom)))].sort((a, b) => a - b);
}

/** The product of each factor's power, as `pick` chooses it from those in the terms. */
function shared(terms: readonly Term[], pick: (...exponents: number[]) => number): Term {
  const powers = atomsOf(terms).map((atom) => [atom, pick(...terms.map((term) => exponentOf(term, atom)))] as const);
  return { coefficient: 1, powers: powers.filter(([, exponent]) => exponent !== 0) };
}

function leading(polynomial: Polynomial): Term {
  return termsOf(polynomial).reduce((best, term) => {
    const atom = atomsOf([best, term]).find((other) => exponentOf(best, other) !== exponentOf(term, other)) ?? 0;
    return exponentOf(term, atom) > exponentOf(best, atom) ? term : best;
  });
}

/** Algebra on fractions that stay in factors, as they do in a textbook. It throws `TooMuchWork` when they swell. */
export class Fractions {
  private readonly algebra = new Algebra(BUDGET);
  private readonly factors: Factor[] = [];
  private readonly symbols = new Map<string, number>();

  symbol(written: Expr): Fraction {
    if (written.kind === "number") return whole(written.value);
    const text = printExpr(written);
    this.algebra.spend(text.length);
    if (!this.symbols.has(text)) this.symbols.set(text, this.factors.push({ written }) - 1);
    return { coefficient: 1, powers: [[this.symbols.get(text) as number, 1]] };
  }

  /** A name is a symbol, unless it has a `meaning`. */
  read(expr: Expr, meaning: (name: string) => Fraction | undefined): Fraction {
    return fold<Fraction>([expr], (node, args) => {
      if (node.kind !== "apply") return (node.kind === "name" && meaning(node.name)) || this.symbol(node);
      if (node.op === "add") return this.plus(args);
      if (node.op === "neg") return times(whole(-1), args[0]);
      if (node.op === "mul") return times(...args);
      if (node.op === "div") return over(args[0], args[1]);
      const isPower = node.op === "pow" && args[1].powers.length === 0 && Number.isInteger(args[1].coefficient);
      if (isPower) return times(raised(args[0], args[1].coefficient));
      const written = args.map((arg, i) =>
        arg.powers.length > 0 ? this.tidiest(node.args[i], arg, meaning) : this.write(arg),
      );
      return this.symbol(call(node.op, written));
    })[0];
  }

  plus(all: readonly Fraction[]): Fraction {
    const terms = all.filter(({ coefficient }) => coefficient !== 0);
    if (terms.length < 2) return terms[0] ?? whole(0);
    const common = shared(terms, Math.min);
    const rests = terms.map((term) => over(term, common));
    const total = this.algebra.sum(rests.map((rest) => this.expand(rest)));
    return total.size === 0 ? whole(0) : times(common, this.factorise(total, rests));
  }

  minus(a: Fraction, b: Fraction): Fraction {
    return this.plus([a, times(whole(-1), b)]);
  }

  write({ coefficient, powers }: Fraction, last: Expr[] = []): Expr {
    const side = (sign: number): Expr[] =>
      powers
        .filter(([, exponent]) => exponent * sign > 0)
        .toSorted(([a], [b]) => +!!this.factors[a].expanded - +!!this.factors[b].expanded)
        .map(([atom, exponent]) => pow(this.factors[atom].written, num(Math.abs(exponent))));
    const size = Math.abs(coefficient);
    const [above, below] = [size, 1 / size].map((value) => num(Number(value.toPrecision(12))));
    const forms = [
      div(product([above, ...side(1), ...last]), product(side(-1))),
      div(product([...side(1), ...last]), product([below, ...side(-1)])),
    ];
    const written = size === 0 ? num(0) : shortest(forms);
    return coefficient < 0 ? neg(written) : written;
  }

  /** The sum over one denominator, or term by term behind what they share, whichever is shorter. */
  writeSum(all: readonly Fraction[]): Expr {
    const terms = all.filter(({ coefficient }) => coefficient !== 0);
    if (terms.length === 0) return num(0);
    const inAll = (...exponents: number[]): number =>
      Math.max(0, Math.min(...exponents)) + Math.min(0, Math.max(...exponents));
    const common = shared(terms, inAll);
    return shortest([
      this.write(this.plus(terms)),
      this.write(common, [this.listed(terms.map((term) => over(term, common)))]),
    ]);
  }

  /** Inside a function, 1 − β / N reads better than (N − β) / N. */
  private tidiest(expr: Expr, value: Fraction, meaning: (name: string) => Fraction | undefined): Expr {
    if (expr.kind !== "apply" || expr.op !== "add") return this.write(value);
    const terms = expr.args.map((arg) => this.read(arg, meaning));
    return shortest([this.write(value), this.listed(terms)]);
  }

  private listed(terms: readonly Term[]): Expr {
    const sorted = terms.toSorted((a, b) => a.powers.length - b.powers.length);
    const first = Math.max(
      0,
      sorted.findIndex(({ coefficient }) => coefficient > 0),
    );
    return sum([sorted[first], ...sorted.toSpliced(first, 1)].map((term) => this.write(term)));
  }

  private expand({ coefficient, powers }: Fraction): Polynomial {
    let result = constant(coefficient);
    for (const [atom, exponent] of powers) {
      const factor = this.factors[atom].expanded ?? single({ coefficient: 1, powers: [[atom, 1]] });
      for (let i = 0; i < exponent; i++) result = this.algebra.product(result, factor);
    }
    return result;
  }

  private quotient(dividend: Polynomial, divisor: Polynomial): Polynomial | undefined {
    const [head, found] = [leading(divisor), [] as Term[]];
    for (let rest = dividend; rest.size > 0; ) {
      if (!isMultiple(leading(rest), head)) return undefined;
      found.push(over(leading(rest), head));
      rest = this.algebra.difference(rest, this.algebra.product(single(found[found.length - 1]), divisor));
    }
    return this.algebra.collect(found);
  }

  /** Takes out common symbols and the sums met so far, which are the ones that cancel. */
  private factorise(total: Polynomial, asWritten: Fraction[]): Fraction {
    const terms = termsOf(total);
    const sign = terms.every(({ coefficient }) => coefficient < 0) ? -1 : 1;
    const size = Math.abs(terms[0].coefficient);
    const isEven = terms.every(({ coefficient }) => Math.abs(coefficient) === size);
    const content = times(whole(isEven ? sign * size : sign), shared(terms, Math.min));
    let rest = this.algebra.collect(terms.map((term) => over(term, content)));
    let taken = content;
    for (const [atom, { expanded }] of this.factors.entries()) {
      for (
        let next = expanded && this.quotient(rest, expanded);
        expanded && next;
        next = this.quotient(rest, expanded)
      ) {
        taken = times(taken, { coefficient: 1, powers: [[atom, 1]] });
        rest = next;
      }
    }
    if (rest.size === 1) return times(taken, termsOf(rest)[0]);
    const forms = [this.listed(termsOf(rest)), this.listed(asWritten.map((term) => over(term, taken)))];
    const atom = this.factors.push({ written: shortest(forms), expanded: rest }) - 1;
    return times(taken, { coefficient: 1, powers: [[atom, 1]] });
  }

  /**
   * Gauss–Jordan elimination on rows that end with their right-hand sides: each unknown's values for those sides.
   * There may be more rows than unknowns; earlier ones are used first.
   */
  solve(system: readonly Fraction[][], unknowns: number): Fraction[][] | undefined {
    const rows = [...system];
    for (let column = 0; column < unknowns; column++) {
      const place = rows.findIndex((row, index) => index >= column && row[column].coefficient !== 0);
      if (place < 0) return undefined;
      const [found] = rows.splice(place, 1);
      const pivot = found.map((entry) => over(entry, found[column]));
      for (const [index, row] of rows.entries())
        rows[index] = row.map((entry, j) => this.minus(entry, times(row[column], pivot[j])));
      rows.splice(column, 0, pivot);
    }
    return rows.slice(0, unknowns).map((row) => row.slice(unknowns));
  }
}
