import { tidyDecimal } from "../../base/numbers.js";
import { add, choose, div, neg, pow, product, sum } from "../../expression/simplify.js";
import { type Expr, num } from "../../expression/tree.js";
import type { Expansion } from "./expansion.js";
import { exponentOf, type Polynomial, raised, type Term, termsOf, timesTerm } from "./polynomial.js";

/** Beyond this, a condition's branches hold only its own terms, so that many conditions do not multiply. */
const MOST_NESTED_CONDITIONS = 3;
const MOST_TERMS_FACTORED = 32;

/** The polynomial as a person would write it: conditions outermost, and common factors taken out. */
export function formulaOf(polynomial: Polynomial, expansion: Expansion): Expr {
  const { atoms, algebra } = expansion;
  let terms = termsOf(polynomial);
  algebra.spend(terms.length);
  const conditions = new Set(
    terms.flatMap(({ powers }) => powers.flatMap(([atom]) => (atoms[atom].cases ? [atoms[atom].cases] : []))),
  );
  const parts: Expr[] = [];
  for (const [holds, fails] of conditions) {
    algebra.spend(terms.length);
    const involved = (term: Term): boolean =>
      conditions.size <= MOST_NESTED_CONDITIONS || exponentOf(term, holds) + exponentOf(term, fails) > 0;
    const chosen = terms.filter(involved);
    terms = terms.filter((term) => !involved(term));
    const branch = (one: number, zero: number): Expr => {
      const kept = chosen.filter((term) => exponentOf(term, zero) === 0);
      return formulaOf(
        algebra.collect(kept.map((term) => ({ ...term, powers: term.powers.filter(([atom]) => atom !== one) }))),
        expansion,
      );
    };
    parts.push(choose(atoms[holds].expr, branch(holds, fails), branch(fails, holds)));
  }
  return add(factored(terms, expansion), sum(parts));
}

/** The powers that all the terms have, and their number too where it is the same but for its sign. */
function commonFactor(terms: Term[]): Term {
  const powers = terms[0].powers.flatMap(([atom, first]) => {
    const shared = terms.reduce(
      (least, term) => Math.min(least, exponentOf(term, atom) * Math.sign(first)),
      Math.abs(first),
    );
    return shared > 0 ? [[atom, shared * Math.sign(first)] as const] : [];
  });
  const size = Math.abs(terms[0].coefficient);
  const sign = terms.every(({ coefficient }) => coefficient < 0) ? -1 : 1;
  return { coefficient: sign * (terms.every(({ coefficient }) => Math.abs(coefficient) === size) ? size : 1), powers };
}

function dividedBy(terms: Term[], factor: Term): Term[] {
  const inverse = raised(factor, -1);
  return terms.map((term) => ({ ...timesTerm(term, inverse), coefficient: term.coefficient / factor.coefficient }));
}

/** Finds (1 + a) × rest among terms with no common factor. */
function binomialFactor(terms: Term[], { algebra }: Expansion): [Term[], Term[]] | undefined {
  if (terms.length < 4 || terms.length > MOST_TERMS_FACTORED) return undefined;
  for (const atom of new Set(terms.flatMap(({ powers }) => powers.map(([other]) => other)))) {
    const having = terms.filter((term) => exponentOf(term, atom) !== 0);
    const lacking = terms.filter((term) => exponentOf(term, atom) === 0);
    if (having.length !== lacking.length) continue;
    const [first, second] = [lacking, having].map(commonFactor);
    const rest = dividedBy(lacking, first);
    for (const sign of [1, -1]) {
      const signed = { ...second, coefficient: sign * second.coefficient };
      if (algebra.equal(algebra.collect(rest), algebra.collect(dividedBy(having, signed))))
        return [[first, signed], rest];
    }
  }
  return undefined;
}

function factored(terms: Term[], expansion: Expansion): Expr {
  if (terms.length === 0) return num(0);
  const common = commonFactor(terms);
  const sums: Term[][] = [];
  let rest = dividedBy(terms, common);
  for (let split = binomialFactor(rest, expansion); split; split = binomialFactor(rest, expansion)) {
    sums.push(split[0]);
    rest = split[1];
  }
  const written = (list: Term[]): Expr =>
    sum(
      list
        .toSorted((a, b) => +(a.coefficient < 0) - +(b.coefficient < 0))
        .map((term) => termFormula(term, [], expansion)),
    );
  return termFormula(common, [...sums, rest].map(written), expansion);
}

/** The number, then rates, then any `brackets`, then states, over the divisors. */
function termFormula({ coefficient, powers }: Term, brackets: Expr[], { atoms }: Expansion): Expr {
  const factors = (chosen: (atom: number, exponent: number) => boolean): Expr[] =>
    powers
      .filter(([atom, exponent]) => chosen(atom, exponent))
      .map(([atom, exponent]) => pow(atoms[atom].expr, num(Math.abs(exponent))));
  const rates = factors((atom, exponent) => exponent > 0 && atoms[atom].kind === "other");
  const people = factors((atom, exponent) => exponent > 0 && atoms[atom].kind !== "other");
  const magnitude = tidyDecimal(Math.abs(coefficient));
  // I / 7 reads better than 0.14285714285714285 * I.
  const inverse = tidyDecimal(1 / Math.abs(coefficient));
  const divisor = String(magnitude).length > 12 && Number.isInteger(inverse) && inverse < 1e9 ? inverse : 1;
  const size = div(
    product([num(divisor === 1 ? magnitude : 1), ...rates, ...brackets, ...people]),
    product([num(divisor), ...factors((_, exponent) => exponent < 0)]),
  );
  return coefficient < 0 ? neg(size) : size;
}
