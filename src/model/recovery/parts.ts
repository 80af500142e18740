import { namesIn } from "../../expression/tree.js";
import type { Model } from "../model.js";
import type { Expansion } from "./expansion.js";
import { isMultiple, type Polynomial, single, type Term, termsOf } from "./polynomial.js";
import type { Sign, Signs } from "./signs.js";

/** Terms that make one gain or one loss, as γ − γδ do. */
export interface Part {
  amount: Polynomial;
  sign: Sign;
}

/** Judges which terms belong together. */
export class Kinship {
  private readonly definitions: Map<string, Model["parameters"][number]["value"]>;
  private readonly ancestry = new Map<number, Set<string>>();

  constructor(
    model: Model,
    private readonly expansion: Expansion,
    private readonly signs: Signs,
  ) {
    this.definitions = new Map(model.parameters.map(({ name, value }) => [name, value]));
  }

  /** Splits b − d into a gain and a loss, but keeps a share such as γ(1 − δ) or a swing such as b + a·cos t whole. */
  parts(polynomial: Polynomial): Part[] {
    const { algebra } = this.expansion;
    const alone = (term: Term): Part => ({ amount: single(term), sign: this.signs.of(single(term)) });
    const families: Term[][] = [];
    for (const term of termsOf(polynomial).sort((a, b) => a.powers.length - b.powers.length)) {
      algebra.spend(families.length);
      if (!families.findLast(([root]) => isMultiple(term, root))?.push(term)) families.push([term]);
    }
    const parts = families.flatMap((family) => {
      const root = alone(family[0]);
      if (family.length === 1) return root;
      const amount = algebra.collect(family);
      return [root.sign, "zero"].includes(this.signs.of(amount)) ? { amount, sign: root.sign } : family.map(alone);
    });
    if (!parts.some(({ sign }) => sign === "mixed")) return parts;
    for (const sign of ["positive", "negative"] as const) {
      const joins = (part: Part): boolean => part.sign === sign || part.sign === "mixed";
      const amount = algebra.sum(parts.filter(joins).map((part) => part.amount));
      if (this.signs.of(amount) === sign) return [{ amount, sign }, ...parts.filter((part) => !joins(part))];
    }
    return [{ amount: polynomial, sign: this.signs.of(polynomial) }];
  }

  /** Whether `whole` holds each term of `piece`, at least as large. */
  contains(whole: Polynomial, piece: Polynomial): boolean {
    this.expansion.algebra.spend(piece.size);
    return [...piece].every(([key, term]) => (whole.get(key)?.coefficient ?? 0) / term.coefficient >= 1 - 1e-12);
  }

  /** Whether `piece` is a share of `whole`: no larger, and not merely by the chance of unrelated rates. */
  isShare(whole: Polynomial, piece: Polynomial): boolean {
    const { algebra } = this.expansion;
    algebra.spend(whole.size * piece.size);
    const related = termsOf(piece).every((term) =>
      termsOf(whole).some((other) => isMultiple(term, other) || this.shareParameter(term, other)),
    );
    return related && ["positive", "zero"].includes(this.signs.of(algebra.difference(whole, piece)));
  }

  private shareParameter(a: Term, b: Term): boolean {
    const names = (term: Term): string[] => term.powers.flatMap(([atom]) => [...this.parametersBehind(atom)]);
    const known = new Set(names(a));
    this.expansion.algebra.spend(known.size);
    return names(b).some((name) => known.has(name));
  }

  private parametersBehind(atom: number): Set<string> {
    const known = this.ancestry.get(atom);
    if (known) return known;
    const found = namesIn([this.expansion.atoms[atom].expr]);
    for (const name of found) {
      const definition = this.definitions.get(name);
      this.expansion.algebra.spend(1);
      if (definition) for (const used of namesIn([definition])) found.add(used);
    }
    const parameters = new Set([...found].filter((name) => this.definitions.has(name)));
    this.ancestry.set(atom, parameters);
    return parameters;
  }
}
