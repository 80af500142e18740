import { type ApplyExpr, type Expr, rewrite } from "./tree.js";

/** Makes expressions that are written alike into one object, so that `===` compares them and shared work is done once. */
export class Interner {
  private readonly leaves = new Map<string | number, Expr>();
  private readonly operations = new Map<string | number, Expr>();
  private readonly ids = new Map<Expr, number>();
  private readonly memo = new Map<Expr, Expr>();

  all(roots: readonly Expr[]): Expr[] {
    return rewrite(roots, this.share, this.memo);
  }

  one(expr: Expr): Expr {
    return this.all([expr])[0];
  }

  /** The same number for expressions that are written alike, counting up as new ones are met. */
  id(expr: Expr): number {
    return this.ids.get(this.one(expr)) as number;
  }

  private key(node: ApplyExpr): string {
    let key: string = node.op;
    for (const arg of node.args) key += ` ${this.ids.get(arg)}`;
    return key;
  }

  /** The one object for a node whose arguments are already such objects. */
  readonly share = (node: Expr): Expr => {
    const table = node.kind === "apply" ? this.operations : this.leaves;
    const key = node.kind === "apply" ? this.key(node) : node.kind === "name" ? node.name : node.value;
    const known = table.get(key);
    if (known) return known;
    table.set(key, node);
    this.ids.set(node, this.ids.size);
    return node;
  };
}
