import { OPERATORS, operate } from "./operators.js";
import { type Expr, fold } from "./tree.js";

/** The plain evaluator: the meaning of an expression, and the oracle for everything compiled. */
export function evaluate(roots: readonly Expr[], lookUp: (name: string) => number): number[] {
  return fold<number>(
    roots,
    (node, args) => {
      if (node.kind === "number") return node.value;
      return node.kind === "name" ? lookUp(node.name) : operate(node.op, args);
    },
    undefined,
    "each time",
  );
}

const RULES = Object.values(OPERATORS).map((rule) => rule.evaluate);
const CODES = new Map(Object.keys(OPERATORS).map((op, code) => [op, code]));
const [ADD, MUL, NEG, DIV] = ["add", "mul", "neg", "div"].map((op) => CODES.get(op));
const WORDS_A_STEP = 5;

/** Expressions laid out flat, to be evaluated many times with no allocation and nothing to compile. */
export class Tape {
  private readonly cells: Float64Array;
  /** Pairs: a cell, and the input that it takes. */
  private readonly loads: Int32Array;
  /** For each operation: its code, its result's cell and three arguments' cells. */
  private readonly steps: Int32Array;
  private readonly resultCells: Int32Array;
  /** The roots' values after `run`, overwritten by the next. */
  readonly results: Float64Array;

  /** `indexOf` gives each name's place in the array that `run` takes. */
  constructor(roots: readonly Expr[], indexOf: (name: string) => number) {
    const cells: number[] = [];
    const loads: number[] = [];
    const steps: number[] = [];
    const resultCells = fold<number>(roots, (node, args) => {
      const cell = cells.push(node.kind === "number" ? node.value : 0) - 1;
      if (node.kind === "name") loads.push(cell, indexOf(node.name));
      if (node.kind !== "apply") return cell;
      const code = CODES.get(node.op) as number;
      steps.push(code, cell, args[0], args[1] ?? 0, args[2] ?? 0);
      if (code === ADD || code === MUL) for (const arg of args.slice(2)) steps.push(code, cell, cell, arg, 0);
      return cell;
    });
    this.cells = Float64Array.from(cells);
    this.loads = Int32Array.from(loads);
    this.steps = Int32Array.from(steps);
    this.resultCells = Int32Array.from(resultCells);
    this.results = new Float64Array(roots.length);
  }

  run(inputs: ArrayLike<number>): Float64Array {
    const { cells, loads, steps, resultCells, results } = this;
    for (let i = 0; i < loads.length; i += 2) cells[loads[i]] = inputs[loads[i + 1]];
    for (let i = 0; i < steps.length; i += WORDS_A_STEP) {
      const code = steps[i];
      const a = cells[steps[i + 2]];
      const b = cells[steps[i + 3]];
      if (code === ADD) cells[steps[i + 1]] = a + b;
      else if (code === MUL) cells[steps[i + 1]] = a * b;
      else if (code === NEG) cells[steps[i + 1]] = -a;
      else if (code === DIV) cells[steps[i + 1]] = a / b;
      else cells[steps[i + 1]] = RULES[code](a, b, cells[steps[i + 4]]);
    }
    for (let i = 0; i < results.length; i++) results[i] = cells[resultCells[i]];
    return results;
  }
}

/** Names numbered in the order that they are first asked for. */
export class Slots {
  private readonly indices = new Map<string, number>();
  readonly names: string[] = [];

  constructor(names: Iterable<string> = []) {
    for (const name of names) this.add(name);
  }

  add(name: string): number {
    const known = this.indices.get(name);
    if (known !== undefined) return known;
    this.indices.set(name, this.names.length);
    return this.names.push(name) - 1;
  }

  has(name: string): boolean {
    return this.indices.has(name);
  }

  readonly indexOf = (name: string): number => {
    const index = this.indices.get(name);
    if (index === undefined) throw new Error(`${name} has no slot`);
    return index;
  };
}
