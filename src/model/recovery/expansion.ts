import { evaluate } from "../../expression/evaluate.js";
import type { Interner } from "../../expression/intern.js";
import { call } from "../../expression/simplify.js";
import {
  type ApplyExpr,
  apply,
  dependence,
  type Expr,
  fold,
  isApply,
  postorder,
  TIME_NAME,
} from "../../expression/tree.js";
import {
  type Algebra,
  constant,
  factorsAmong,
  keyOf,
  type Polynomial,
  raised,
  single,
  type Term,
  termsOf,
} from "./polynomial.js";

/**
 * A factor that is not expanded further. Those that count people are a `state`, a `total` such as S + I + R, and a
 * `remainder` such as N − S − I. A `condition` is 1 where it holds and 0 elsewhere.
 */
interface Atom {
  kind: "state" | "total" | "remainder" | "condition" | "other";
  expr: Expr;
  /** For a total or a remainder: what it is in states, and which states those are. */
  opened?: Polynomial;
  members?: Set<number>;
  /** For a condition: the atom for its holding, and the atom for its failing. */
  cases?: [number, number];
}

/** A rate that follows a longer timetable than this is one factor. */
const MOST_CASES = 8;
const RATIONAL = new Set(["add", "mul", "neg", "div"]);

/** Writes equations as polynomials. The states are the first atoms, in their order. */
export class Expansion {
  readonly atoms: Atom[] = [];
  private readonly byKey = new Map<unknown, number>();
  private readonly memo = new Map<Expr, Polynomial>();
  /** Each condition as it was first written, by its plain form. */
  private readonly conditions = new Map<number, { condition: Expr; isOpposite: boolean }>();
  private readonly reciprocals = new Map<Polynomial, Term>();
  private readonly usesStates: (expr: Expr) => boolean;
  private readonly varies: (expr: Expr) => boolean;

  /** All expressions must come from `interner`. */
  constructor(
    states: Expr[],
    readonly algebra: Algebra,
    private readonly interner: Interner,
    private readonly start: (name: string) => number,
  ) {
    for (const expr of states) this.atom(expr, { kind: "state", expr });
    const names = new Set(states.map((expr) => expr.kind === "name" && expr.name));
    this.usesStates = dependence((name) => names.has(name));
    this.varies = dependence((name) => name === TIME_NAME || names.has(name));
  }

  expand(expr: Expr): Polynomial {
    return fold<Polynomial>([expr], (node, args) => this.combine(node, args), this.memo)[0];
  }

  /** The factors of a term that count people. */
  shapeOf({ powers }: Term): Term {
    const counts = (atom: number): boolean =>
      this.atoms[atom].kind === "state" || this.atoms[atom].opened !== undefined;
    return { coefficient: 1, powers: powers.filter(([atom, exponent]) => exponent > 0 && counts(atom)) };
  }

  isRational(polynomial: Polynomial): boolean {
    const atoms = termsOf(polynomial).flatMap(({ powers }) => powers.map(([atom]) => this.atoms[atom]));
    const nodes = postorder(atoms.map(({ expr }) => expr));
    this.algebra.spend(nodes.length);
    return !atoms.some(({ cases }) => cases) && nodes.every((node) => node.kind !== "apply" || RATIONAL.has(node.op));
  }

  /** Writes totals and remainders out in states, but for those to be kept. */
  open(polynomial: Polynomial, keep: (atom: number, term: Term) => boolean = () => false): Polynomial {
    const { algebra, atoms } = this;
    const opened = (term: Term): Polynomial => {
      const closed = term.powers.filter(([atom, exponent]) => atoms[atom].opened && exponent > 0 && !keep(atom, term));
      let result = single({ ...term, powers: term.powers.filter((power) => !closed.includes(power)) });
      for (const [atom, exponent] of closed) {
        for (let i = 0; i < exponent; i++) result = algebra.product(result, atoms[atom].opened as Polynomial);
      }
      return result;
    };
    return algebra.sum(termsOf(polynomial).map(opened));
  }

  private atom(key: unknown, atom: Atom): Term {
    if (!this.byKey.has(key)) this.byKey.set(key, this.atoms.push(atom) - 1);
    return { coefficient: 1, powers: [[this.byKey.get(key) as number, 1]] };
  }

  private combine(node: Expr, args: Polynomial[]): Polynomial {
    const { algebra } = this;
    const whole = (): Polynomial => single(this.atom(node, { kind: "other", expr: node }));
    if (node.kind !== "apply")
      return node.kind === "number" && Number.isFinite(node.value) ? constant(node.value) : whole();
    const [a, b] = node.args;
    switch (node.op) {
      case "add":
        return this.asHeadCount(node, algebra.sum(args));
      case "neg":
        return algebra.negated(args[0]);
      case "mul":
        return args.reduce((x, y) => algebra.product(x, y));
      case "div":
        return algebra.product(args[0], single(raised(this.asFactor(b, args[1]), -1)));
      case "pow":
        if (b.kind !== "number" || !Number.isInteger(b.value) || Math.abs(b.value) > 8) return whole();
        return single(raised(this.asFactor(a, args[0]), b.value));
      case "if": {
        const isLongSchedule = args[1].size + args[2].size > MOST_CASES && !this.usesStates(node);
        return isLongSchedule ? whole() : this.branches(node, args[1], args[2]);
      }
      default:
        return whole();
    }
  }

  /** One term for a divisor or the base of a power. Sums that are equal share an atom, however they are written. */
  private asFactor(expr: Expr, polynomial: Polynomial): Term {
    const [first] = polynomial.values();
    const plain =
      polynomial.size === 1 && first.powers.every(([atom]) => ["state", "other"].includes(this.atoms[atom].kind));
    if (plain) return first;
    const term =
      this.reciprocals.get(polynomial) ?? this.atom(`sum ${signature(this.open(polynomial))}`, { kind: "other", expr });
    this.reciprocals.set(polynomial, term);
    return term;
  }

  private branches(node: ApplyExpr, taken: Polynomial, otherwise: Polynomial): Polynomial {
    const { algebra } = this;
    const [written] = node.args;
    const [plain, isOpposite] = plainCondition(written);
    const key = this.interner.id(plain);
    const seen = this.conditions.get(key) ?? { condition: written, isOpposite };
    this.conditions.set(key, seen);
    const { condition } = seen;
    const cases: [number, number] = [this.atoms.length, this.atoms.length + 1];
    const first = this.atom(`if ${key}`, { kind: "condition", expr: condition, cases });
    const second = this.atom(`unless ${key}`, { kind: "condition", expr: call("not", [condition]), cases });
    const [holds, fails] = isOpposite === seen.isOpposite ? [first, second] : [second, first];
    const shared = new Map([...taken].filter(([name, term]) => otherwise.get(name)?.coefficient === term.coefficient));
    const only = (branch: Polynomial, when: Term): Polynomial =>
      algebra.product(algebra.difference(branch, shared), single(when));
    return algebra.sum([shared, only(taken, holds), only(otherwise, fails)]);
  }

  /** The sum as one atom, where it is a total or a remainder. */
  private asHeadCount(node: Expr, sum: Polynomial): Polynomial {
    const terms = termsOf(sum);
    const degree = (term: Term): number =>
      this.shapeOf(term).powers.reduce((total, [, exponent]) => total + exponent, 0);
    if (terms.length < 2 || terms.some((term) => degree(term) > 1) || terms.every((term) => degree(term) === 0))
      return sum;
    const isTotal = terms.every((term) => term.coefficient === 1 && term.powers.length === 1 && degree(term) === 1);
    if (!isTotal && terms.every((term) => degree(term) === 1)) return sum;
    const opened = this.open(sum);
    const counted = termsOf(opened).filter((term) => degree(term) === 1);
    const members = new Set(counted.map((term) => this.shapeOf(term).powers[0][0]));
    const fits = counted.length < opened.size ? this.isRemainder(node, opened, counted) : isTotal;
    if (!fits) return sum;
    const kind = counted.length < opened.size ? "remainder" : "total";
    return single(this.atom(`${kind} ${signature(opened)}`, { kind, expr: node, opened, members }));
  }

  /** A constant less some states, all with one weight, that leaves a whole number of places (or the whole, in shares). */
  private isRemainder(node: Expr, opened: Polynomial, counted: Term[]): boolean {
    const isState = (atom: number): boolean => this.atoms[atom].kind === "state";
    const weights = counted.map((term) => `${term.coefficient} ${keyOf(factorsAmong(term, (atom) => !isState(atom)))}`);
    const steady = termsOf(opened).every(({ powers }) =>
      powers.every(([atom, exponent]) => (isState(atom) ? exponent > 0 : !this.varies(this.atoms[atom].expr))),
    );
    if (new Set(weights).size !== 1 || !steady) return false;
    const sizeOf = ({ coefficient, powers }: Term, state: number): number =>
      powers.reduce(
        (value, [atom, exponent]) =>
          value * (isState(atom) ? state : evaluate([this.atoms[atom].expr], this.start)[0] ** exponent),
        coefficient,
      );
    const weight = -sizeOf(counted[0], 1);
    const places = termsOf(opened).reduce((total, term) => total + sizeOf(term, 0), 0) / weight;
    const whole = places >= 1 - 1e-9 && Math.abs(places - Math.round(places)) <= 1e-12 * places;
    return weight > 0 && whole && evaluate([node], this.start)[0] >= -1e-12 * places * weight;
  }
}

/** One form for a > b, b < a and their opposites a <= b and b >= a, and whether the condition is the opposite of it. */
function plainCondition(written: Expr): [plain: Expr, isOpposite: boolean] {
  const negated = isApply(written, "not");
  const condition = negated ? written.args[0] : written;
  if (condition.kind !== "apply" || !["gt", "lt", "ge", "le"].includes(condition.op)) return [condition, negated];
  const sides = condition.op === "gt" || condition.op === "le" ? condition.args : condition.args.toReversed();
  return [apply("gt", sides), negated !== condition.op.endsWith("e")];
}

function signature(polynomial: Polynomial): string {
  return [...polynomial]
    .map(([key, { coefficient }]) => `${coefficient}:${key}`)
    .sort()
    .join(";");
}
