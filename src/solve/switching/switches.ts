import { Interner } from "../../expression/intern.js";
import { isComparison, type Operator, operate } from "../../expression/operators.js";
import { printBriefly } from "../../expression/print.js";
import { add, call, choose, div, mul, neg, sub } from "../../expression/simplify.js";
import {
  type ApplyExpr,
  dependence,
  type Expr,
  fold,
  isApply,
  num,
  ref,
  survey,
  TIME_NAME,
  withArguments,
  ZERO,
} from "../../expression/tree.js";
import type { System } from "../problem.js";

/**
 * A place where the equations change their form: the sign or the whole part of a moving value. Its level is held
 * through each step, so that a method sees only smooth equations, and changes where the value is found to leave it.
 */
export interface Switch {
  /** `sign(…)` or `floor(…)`, as the unfrozen equations have it. */
  node: ApplyExpr;
  /** The name under which its level is kept. */
  level: string;
  /** The value, in terms of the levels of the switches inside it. */
  value: Expr;
}

/** How a user knows a switch. Corners, like those of `min` and `abs`, have no wording and pass in silence. */
export interface Wording {
  subject: string;
  at(level: number): string;
}

const PIECEWISE = new Set<Operator>([
  "lt",
  "le",
  "gt",
  "ge",
  "eq",
  "ne",
  "min",
  "max",
  "abs",
  "sign",
  "floor",
  "ceil",
  "round",
  "mod",
]);
const PARTIAL = new Set<Operator>(["sqrt", "pow", "log", "log1p", "log2", "log10", "asin", "acos"]);

/** Finds the switches in a model's equations, and gives each the same identity in every form that they take. */
export class Switches {
  readonly interner = new Interner();
  readonly wordings = new Map<Expr, Wording>();
  private readonly exposedForms = new Map<Expr, Expr>();
  private readonly moves: (expr: Expr) => boolean;

  constructor(states: readonly string[]) {
    const moving = new Set([TIME_NAME, ...states]);
    this.moves = dependence((name) => moving.has(name));
  }

  /** The same system, with everything piecewise written through `sign` and `floor`. Itself where there is nothing such. */
  expose(system: System): System {
    if (system.conditions.length === 0 && !survey(system.rates).has(...PIECEWISE)) return system;
    const piecewise = (node: Expr, inside: boolean[]): boolean =>
      inside.includes(true) || (node.kind === "apply" && PIECEWISE.has(node.op) && this.moves(node));
    if (!fold([...system.rates, ...system.conditions], piecewise).includes(true)) return system;
    const rates = this.exposed(system.rates, true);
    return {
      rates,
      conditions: this.exposed(system.conditions),
      rows: this.exposed(system.rows),
      peaks: this.exposed(system.peaks),
    };
  }

  private exposed(roots: Expr[], worded = false): Expr[] {
    const expose = (written: Expr, args: Expr[]): Expr => {
      const node = withArguments(written, args);
      return this.interner.one(
        node.kind === "apply" && this.moves(node) ? this.primitive(node, worded ? written : undefined) : node,
      );
    };
    return fold(roots, expose, this.exposedForms);
  }

  /** The expression as written, but for those of `levels` whose value lies exactly on an edge of their level. */
  byLevelOnEdges(expr: Expr, levels: ReadonlyMap<Expr, string>): Expr {
    return fold<Expr>(this.exposed([expr]), (node, args) => {
      const [name, asWritten] = [levels.get(node), withArguments(node, args)];
      if (name === undefined) return asWritten;
      const level = ref(name);
      const isOnEdge = isApply(node, "sign") ? call("eq", [args[0], ZERO]) : call("eq", [args[0], add(level, num(1))]);
      return choose(call("and", [isOnEdge, call("eq", [level, level])]), level, asWritten);
    })[0];
  }

  private word(node: Expr, written: Expr | undefined, at: (level: number) => string): Expr {
    const shared = this.interner.one(node);
    if (written && !this.wordings.has(shared))
      this.wordings.set(shared, { subject: printBriefly(written, "a condition"), at });
    return shared;
  }

  /** Whichever way round two values are compared, it is one switch. */
  private compare(op: Operator, a: Expr, b: Expr, written?: Expr): Expr {
    const inOrder = this.interner.id(a) < this.interner.id(b);
    const sides = <T>(side: T, zero: T): T[] => (inOrder ? [side, zero] : [zero, side]);
    const wording = (level: number): string => `turns ${operate(op, sides(level, 0)) === 1}`;
    return call(op, sides(this.word(call("sign", [inOrder ? sub(a, b) : sub(b, a)]), written, wording), ZERO));
  }

  private primitive(node: ApplyExpr, written?: Expr): Expr {
    const [a, b] = node.args;
    const floor = (value: Expr, sign = 1): Expr =>
      this.word(call("floor", [value]), written, (level) => `becomes ${sign * level + 0}`);
    if (isComparison(node.op)) return this.compare(node.op, a, b, written);
    switch (node.op) {
      case "min":
        return choose(this.compare("le", a, b), a, b);
      case "max":
        return choose(this.compare("ge", a, b), a, b);
      case "abs":
        return choose(this.compare("ge", a, ZERO), a, neg(a));
      case "sign":
        return this.word(node, written, (level) => `becomes ${level}`);
      case "floor":
        return floor(a);
      case "ceil":
        return neg(floor(neg(a), -1));
      case "round":
        return choose(this.compare("lt", a, ZERO), neg(call("floor", [sub(num(0.5), a)])), floor(add(a, num(0.5))));
      case "mod":
        return sub(a, mul(b, call("floor", [div(a, b)])));
      default:
        return node;
    }
  }

  /** Puts levels in place of switches. `found` gets each switch, after those inside it. */
  freezer(found: Switch[]): (exposed: Expr[]) => Expr[] {
    const memo = new Map<Expr, Expr>();
    const freeze = (node: Expr, args: Expr[]): Expr => {
      if (!(isApply(node, "sign") || isApply(node, "floor")) || !this.moves(args[0])) return withArguments(node, args);
      const level = this.levelName(node);
      found.push({ node, level, value: args[0] });
      return ref(level);
    };
    return (exposed) => (survey(exposed).has("sign", "floor") ? fold(exposed, freeze, memo) : exposed);
  }

  levelName(node: Expr): string {
    return `#level${this.interner.id(node)}`;
  }

  /** The expressions with one switch held at a level. */
  held(exposed: readonly Expr[], held: Expr, level: number): Expr[] {
    const hold = (node: Expr, args: Expr[]): Expr => {
      if (node === held) return num(level);
      const changed = withArguments(node, args);
      return changed === node ? node : call((node as ApplyExpr).op, args);
    };
    return this.interner.all(fold(exposed, hold));
  }
}

/**
 * A step reaches past a switch before the switch is found, where a held branch such as √(10 − t) may have no value.
 * There the rate falls back on the equations as written.
 */
export function definedPastSwitches(frozen: readonly Expr[], exposed: readonly Expr[]): Expr[] {
  const partial = fold<boolean>(
    frozen,
    (node, inside) => inside.includes(true) || (node.kind === "apply" && PARTIAL.has(node.op)),
  );
  return frozen.map((rate, i) =>
    partial[i] && rate !== exposed[i] ? choose(call("eq", [rate, rate]), rate, exposed[i]) : rate,
  );
}
