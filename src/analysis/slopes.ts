import { partialDerivatives } from "../expression/derivative.js";
import { isComparison } from "../expression/operators.js";
import { call, choose, div, mul, product, sub, sum } from "../expression/simplify.js";
import { type ApplyExpr, apply, type Expr, fold, isNumber, num, ONE, ref, ZERO } from "../expression/tree.js";

/** An expression's slopes by numbered names. Those that are always zero are left out. */
export type Slopes = ReadonlyMap<number, Expr>;

type LocalSlope = (node: ApplyExpr, argument: number) => Expr;

const NONE: Slopes = new Map();

/** A function that puts other expressions in place of names and simplifies. It remembers the parts that it has seen. */
export function replacer(replacement: (name: string) => Expr | undefined): (expr: Expr) => Expr {
  const memo = new Map<Expr, Expr>();
  const combine = (node: Expr, args: Expr[]): Expr => {
    if (node.kind === "name") return replacement(node.name) ?? node;
    return node.kind === "apply" && args.some((arg, i) => arg !== node.args[i]) ? call(node.op, args) : node;
  };
  return (expr) => memo.get(expr) ?? fold([expr], combine, memo)[0];
}

/** The derivative of one operation by one of its arguments. */
function tangent({ op }: ApplyExpr, argument: number, args: Expr[]): Expr {
  if (op === "add") return ONE;
  if (op === "mul") return product(args.toSpliced(argument, 1));
  if (op === "div" && argument === 0) return div(ONE, args[1]);
  if (op === "div" && isNumber(args[0], 0)) return ZERO;
  const holes = args.map((_, i) => ref(String(i)));
  const [form] = partialDerivatives([apply(op, holes)], String(argument));
  return replacer((hole) => args[Number(hole)])(form);
}

/** All slopes in one pass, so that the cost follows the number that are not zero. */
function accumulate(roots: readonly Expr[], columns: ReadonlyMap<string, number>, partial: LocalSlope): Slopes[] {
  return fold<Slopes>(roots, (node, inner) => {
    if (node.kind === "name") return columns.has(node.name) ? new Map([[columns.get(node.name) as number, ONE]]) : NONE;
    if (node.kind === "number" || inner.every(({ size }) => size === 0)) return NONE;
    const terms = new Map<number, Expr[]>();
    for (const [argument, slopes] of inner.entries()) {
      const outer = slopes.size > 0 ? partial(node, argument) : ZERO;
      if (isNumber(outer, 0)) continue;
      for (const [column, slope] of slopes) append(terms, column, mul(outer, slope));
    }
    return new Map([...terms].map(([column, parts]) => [column, sum(parts)]));
  });
}

export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

export function numbered(names: readonly string[]): Map<string, number> {
  return new Map(names.map((name, index) => [name, index]));
}

export function slopesOf(roots: readonly Expr[], names: readonly string[]): Slopes[] {
  return accumulate(roots, numbered(names), (node, argument) => tangent(node, argument, node.args));
}

/** Conditions are decided just above zero, so that guards like `if I > 0` and `max(0, I)` let the first cases through. */
const JUST_ABOVE_ZERO = num(1e-12);

/** Expressions as some names, the infected, go down to zero. */
export class Vanishing {
  private readonly columns: Map<string, number>;
  private readonly nearly: (expr: Expr) => Expr;
  private readonly limits = new Map<Expr, Expr>();

  constructor(
    names: readonly string[],
    private readonly holdsDivisors = false,
  ) {
    this.columns = numbered(names);
    this.nearly = replacer((name) => (this.columns.has(name) ? JUST_ABOVE_ZERO : undefined));
  }

  readonly limit = (expr: Expr): Expr =>
    this.limits.get(expr) ??
    fold<Expr>(
      [expr],
      (node, args) => {
        if (node.kind !== "apply") return node.kind === "name" && this.columns.has(node.name) ? ZERO : node;
        if (args.every((arg, i) => arg === node.args[i])) return node;
        return isComparison(node.op) || node.op === "sign" ? this.nearly(node) : call(node.op, args);
      },
      this.limits,
    )[0];

  /** The derivatives in the limit, by the vanishing names or by others. */
  slopes(roots: readonly Expr[], by = this.columns): Slopes[] {
    return accumulate(roots, by, (node, argument) => this.partial(node, argument));
  }

  /**
   * What each infected person adds to a rate while many are infected: β S / N for β S I / N, whether or not N counts
   * them. In the limit, these are the slopes.
   */
  perHead(roots: readonly Expr[]): Slopes[] {
    return accumulate(roots, this.columns, (node, argument) => {
      const inLimit = this.partial(node, argument);
      if (isNumber(inLimit, 0) && node.op !== "if") return ZERO;
      if (["add", "neg", "mul", "div", "if"].includes(node.op)) return tangent(node, argument, node.args);
      const from = this.limit(node.args[argument]);
      const base = call(node.op, node.args.with(argument, from));
      const rise = sub(node, base);
      const aboveRounding = call("gt", [call("abs", [rise]), mul(num(1e-8), call("abs", [base]))]);
      return choose(aboveRounding, div(rise, sub(node.args[argument], from)), inLimit);
    });
  }

  private partial(node: ApplyExpr, argument: number): Expr {
    if (node.op === "add") return ONE;
    if (node.op === "div" && argument === 1 && this.holdsDivisors) return ZERO;
    const hasCorner = node.op === "min" || node.op === "max" || node.op === "abs";
    return tangent(node, argument, node.args.map(hasCorner ? this.nearly : this.limit));
  }
}
