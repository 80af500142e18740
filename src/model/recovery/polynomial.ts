/** A number times powers of atoms. Atoms are numbered, and listed in rising order. */
export interface Term {
  coefficient: number;
  powers: readonly (readonly [atom: number, exponent: number])[];
  /** For a sum of like terms, the sum of their sizes, by which its rounding is judged. */
  gross?: number;
}

/** Terms with unlike powers, by `keyOf`. */
export type Polynomial = ReadonlyMap<string, Term>;

/** Thrown when expanding has cost more than it may. */
export class TooMuchWork extends Error {}

/** What rounding can leave of coefficients that cancel, as 0.3 − 0.1 − 0.2 do. */
const ROUNDING = 4 * Number.EPSILON;

export function keyOf({ powers }: Pick<Term, "powers">): string {
  return powers.join(" ");
}

export function single(term: Term): Polynomial {
  return new Map(term.coefficient === 0 ? [] : [[keyOf(term), term]]);
}

export function constant(coefficient: number): Polynomial {
  return single({ coefficient, powers: [] });
}

export function termsOf(polynomial: Polynomial): Term[] {
  return [...polynomial.values()];
}

export function exponentOf({ powers }: Term, atom: number): number {
  return powers.find(([other]) => other === atom)?.[1] ?? 0;
}

export function timesTerm(a: Term, b: Term): Term {
  const exponents = new Map(a.powers);
  for (const [atom, exponent] of b.powers) exponents.set(atom, (exponents.get(atom) ?? 0) + exponent);
  const powers = [...exponents].filter(([, exponent]) => exponent !== 0).sort(([x], [y]) => x - y);
  return { coefficient: a.coefficient * b.coefficient, powers };
}

export function raised({ coefficient, powers }: Term, power: number): Term {
  return { coefficient: coefficient ** power, powers: powers.map(([atom, exponent]) => [atom, exponent * power]) };
}

/** The term's factors among the chosen atoms, without its number. */
export function factorsAmong({ powers }: Term, chosen: (atom: number) => boolean): Term {
  return { coefficient: 1, powers: powers.filter(([atom]) => chosen(atom)) };
}

/** Whether `term` is `factor` times a number and perhaps other atoms. */
export function isMultiple(term: Term, factor: Term): boolean {
  return factor.powers.every(([atom, exponent]) => exponentOf(term, atom) / exponent >= 1);
}

/** Arithmetic on polynomials, within a budget. */
export class Algebra {
  constructor(private budget: number) {}

  spend(steps: number): void {
    this.budget -= steps;
    if (this.budget < 0) throw new TooMuchWork();
  }

  collect(terms: readonly Term[]): Polynomial {
    const collected = new Map<string, Term>();
    const grossOf = (term: Term): number => term.gross ?? Math.abs(term.coefficient);
    for (const term of terms) {
      this.spend(1 + term.powers.length);
      const key = keyOf(term);
      const earlier = collected.get(key);
      collected.set(
        key,
        earlier
          ? {
              coefficient: earlier.coefficient + term.coefficient,
              powers: term.powers,
              gross: grossOf(earlier) + grossOf(term),
            }
          : term,
      );
    }
    for (const [key, term] of collected)
      if (Math.abs(term.coefficient) <= ROUNDING * grossOf(term)) collected.delete(key);
    return collected;
  }

  sum(parts: readonly Polynomial[]): Polynomial {
    return this.collect(parts.flatMap(termsOf));
  }

  negated(polynomial: Polynomial): Polynomial {
    this.spend(polynomial.size);
    return new Map([...polynomial].map(([key, term]) => [key, { ...term, coefficient: -term.coefficient }]));
  }

  difference(a: Polynomial, b: Polynomial): Polynomial {
    return this.sum([a, this.negated(b)]);
  }

  product(a: Polynomial, b: Polynomial): Polynomial {
    this.spend(a.size * b.size);
    const others = termsOf(b);
    return this.collect(termsOf(a).flatMap((term) => others.map((other) => timesTerm(term, other))));
  }

  equal(a: Polynomial, b: Polynomial): boolean {
    this.spend(1);
    return a.size === b.size && this.difference(a, b).size === 0;
  }
}
