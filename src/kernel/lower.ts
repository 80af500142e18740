import { type ApplyExpr, type Expr, fold, isApply, postorder } from "../expression/tree.js";
import { exp, log } from "./elementary.js";
import type { Address, FunctionBuilder } from "./wasm/function.js";
import { callHost, type HostFunction, type ModuleBuilder } from "./wasm/module.js";
import type { I32 } from "./wasm/scalars.js";
import { fromLanes, type Vec, vec } from "./wasm/vector.js";

const HIGHEST_MULTIPLIED_POWER = 8;
/** V8's optimiser takes more than linear time in a function's length. */
const OPERANDS_A_FUNCTION = 1500;

function laneByLane(name: HostFunction, args: Vec[]): Vec {
  const lanes = 2 * Math.max(...args.map((arg) => arg.parts.length));
  return fromLanes(
    Array.from({ length: lanes }, (_, lane) =>
      callHost(
        name,
        args.map((arg) => arg.lane(lane)),
      ),
    ),
  );
}

function power(base: Vec, exponent: Vec, written: Expr): Vec {
  const n = written.kind === "number" ? Math.abs(written.value) : Number.NaN;
  if (!Number.isInteger(n) || n === 0 || n > HIGHEST_MULTIPLIED_POWER) return laneByLane("pow", [base, exponent]);
  const result = Array<Vec>(n)
    .fill(base)
    .reduce((a, b) => a.mul(b));
  return written.kind === "number" && written.value < 0 ? vec(1).div(result) : result;
}

/** Sums and products go term by term, since one nested value would be as deep as they are long. */
function chain(fn: FunctionBuilder, node: ApplyExpr, operand: (expr: Expr) => Vec): Vec {
  let total = operand(node.args[0]);
  for (let i = 1; i < node.args.length; i++) {
    const term = node.args[i];
    if (node.op === "mul") total = total.mul(operand(term));
    else
      total = isApply(term, "neg") && !isComputed(term) ? total.sub(operand(term.args[0])) : total.add(operand(term));
    if (i % 32 === 0) total = fn.let(total);
  }
  return total;
}

function operation(fn: FunctionBuilder, node: ApplyExpr, operand: (expr: Expr) => Vec): Vec {
  const { op } = node;
  if (op === "add" || op === "mul") return chain(fn, node, operand);
  const args = node.args.map(operand);
  const [a, b, c] = args;
  switch (op) {
    case "neg":
    case "abs":
    case "sqrt":
    case "floor":
    case "ceil":
      return a[op]();
    case "div":
    case "min":
    case "max":
      return a[op](b);
    case "lt":
    case "le":
    case "gt":
    case "ge":
    case "eq":
    case "ne":
      return a[op](b).and(1);
    case "and":
    case "or":
      return a.ne(0)[op](b.ne(0)).and(1);
    case "not":
      return a.eq(0).and(1);
    case "if":
      return a.ne(0).choose(b, c);
    case "sign":
      return a.gt(0).choose(1, a.lt(0).choose(-1, a));
    case "round":
      return a.lt(0).choose(vec(0.5).sub(a).floor().neg(), a.add(0.5).floor());
    case "mod":
      return a.sub(b.mul(a.div(b).floor()));
    case "pow":
      return power(a, b, node.args[1]);
    case "exp":
      return exp(fn, a);
    case "log":
      return log(fn, a);
    case "cumulative":
      return a;
    default:
      return laneByLane(op, args);
  }
}

/** A negation is written where it is used, so that a sum can subtract. */
function isComputed(node: ApplyExpr): boolean {
  return node.op !== "neg" || isApply(node.args[0], "neg");
}

function operandReader(computed: (node: Expr) => Vec, lookUp: (name: string) => Vec): (expr: Expr) => Vec {
  const operand = (expr: Expr): Vec => {
    if (expr.kind === "number") return vec(expr.value);
    if (expr.kind === "name") return lookUp(expr.name);
    return isComputed(expr) ? computed(expr) : operand(expr.args[0]).neg();
  };
  return operand;
}

/** Writes the expressions into a function. Both branches of an `if` are computed; `lookUp` gives a variable or a load. */
export function lowerInline(fn: FunctionBuilder, roots: readonly Expr[], lookUp: (name: string) => Vec): Vec[] {
  const values = new Map<Expr, Vec>();
  const operand = operandReader((node) => values.get(node) as Vec, lookUp);
  for (const node of postorder(roots))
    if (node.kind === "apply" && isComputed(node)) values.set(node, fn.let(operation(fn, node, operand)));
  return roots.map(operand);
}

/** Expressions of any size, from memory to memory. A result may be stored before every name has been read. */
export interface Program {
  /** Exported under this name. */
  name?: string;
  /** How many pointers the function takes. */
  params: number;
  roots: readonly Expr[];
  addressOf(name: string, params: readonly I32[]): Address;
  resultAddress(index: number, params: readonly I32[]): Address;
}

type Item = ApplyExpr | number;

/** Operations and stores of results (by number), each store as early as it can be, in pieces of bounded length. */
function cutIntoPieces(roots: readonly Expr[]): Item[][] {
  const pieces: Item[][] = [[]];
  const placed = new Map<Expr, true>();
  let size = 0;
  const place = (item: Item, cost: number): void => {
    if (size > OPERANDS_A_FUNCTION) {
      pieces.push([]);
      size = 0;
    }
    pieces[pieces.length - 1].push(item);
    size += cost;
  };
  const placeNode = (node: Expr): true => {
    if (node.kind === "apply" && isComputed(node)) place(node, node.args.length);
    return true;
  };
  for (const [index, root] of roots.entries()) {
    fold([root], placeNode, placed, "each time");
    place(index, 1);
  }
  return pieces;
}

/** Adds a function that computes the program, and gives its index. */
export function lowerProgram(module: ModuleBuilder, program: Program): number {
  const { name, params, roots } = program;
  const pieces = cutIntoPieces(roots);
  // A value that a later piece uses passes through a cell.
  const cells = new Map<Expr, number>();
  for (const piece of pieces) {
    const here = new Set<Item>(piece);
    const uses = piece.map((item) => (typeof item === "number" ? [roots[item]] : item.args));
    for (const args of uses)
      for (const used of args) {
        const node = used.kind === "apply" && !isComputed(used) ? used.args[0] : used;
        if (node.kind === "apply" && isComputed(node) && !here.has(node) && !cells.has(node))
          cells.set(node, module.reserveCells(1));
      }
  }
  const writePiece = (fn: FunctionBuilder, piece: Item[]): undefined => {
    const values = new Map<Expr, Vec>();
    const operand = operandReader(
      (node) => values.get(node) ?? fn.load(cells.get(node) as number),
      (used) => fn.load(program.addressOf(used, fn.params)),
    );
    for (const item of piece) {
      if (typeof item === "number") {
        fn.store(program.resultAddress(item, fn.params), operand(roots[item]));
        continue;
      }
      const value = fn.let(operation(fn, item, operand));
      values.set(item, value);
      if (cells.has(item)) fn.store(cells.get(item) as number, value);
    }
  };
  if (pieces.length === 1) return module.func({ name, params }, (fn) => writePiece(fn, pieces[0]));
  const parts = pieces.map((piece) => module.func({ params }, (fn) => writePiece(fn, piece)));
  return module.func({ name, params }, (fn): undefined => {
    for (const part of parts) fn.call(part, fn.params);
  });
}
