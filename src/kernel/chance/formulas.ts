import { bound } from "../../expression/bounds.js";
import { apply, type Expr, fold, ref, TIME_NAME } from "../../expression/tree.js";
import { lowerInline } from "../lower.js";
import { withFastPowers, withoutCancellation } from "../powers.js";
import { bitsOf } from "../wasm/bytes.js";
import { at, type FunctionBuilder } from "../wasm/function.js";
import { type F64, f64, type I32 } from "../wasm/scalars.js";
import type { Vec } from "../wasm/vector.js";
import type { EngineBuilder } from "./engine.js";
import { field, whilePossible } from "./system.js";

/** A leaf is found in the module's memory, or in the run's record, where it may also have a range. */
type Leaf = "fixed" | "own" | "ranged";

/** An expression whose names are its leaves' kinds and numbers, like `own 3`. */
interface Shape {
  index: number;
  expr: Expr;
}

/** Where a record keeps the ends of a value's range: so many bytes after the value. */
export interface Ranges {
  low: number;
  high: number;
}

/**
 * A system's rates, then its shared sums, then its conditions, by number. Formulas that differ only in their leaves
 * share their code, so a model of many groups compiles as quickly as one of few, and stays in the processor's cache.
 */
export class Formulas {
  readonly exprs: Expr[];
  readonly firstShared: number;
  readonly firstCondition: number;
  /** The fields that each formula reads, among those that move. */
  readonly inputs: number[][] = [];
  private readonly shapes = new Map<string, Shape>();
  /** The address of each formula's entry: its shape, then the address of each leaf. */
  private readonly entries: number;

  constructor(private readonly engine: EngineBuilder) {
    const { system, module } = engine;
    const rates = system.rates.map((rate, i) => whilePossible(system.chain.flows[i], rate));
    this.exprs = [...rates, ...system.shared.map(({ value }) => value), ...system.conditions];
    this.firstShared = rates.length;
    this.firstCondition = rates.length + system.shared.length;
    this.entries = module.table(this.exprs.map((expr, i) => module.table(this.entry(expr, i >= this.firstShared))));
  }

  /** Adds a function of (run, formula) that gives its value. */
  addValue(): number {
    const { module } = this.engine;
    const cases = [...this.shapes.values()].map(({ expr }) =>
      module.func({ params: 2 }, (fn) => lowerInline(fn, withFastPowers([expr]), this.reader(fn))[0].lane(0)),
    );
    return this.addChoice(cases);
  }

  /** A formula's value, written out in place: for the few of a small model. */
  inline(fn: FunctionBuilder, run: I32, formula: number): F64 {
    const { engine } = this;
    const read = (name: string): Vec => {
      const index = engine.system.fieldOf(name);
      return fn.loadSplat(index === undefined ? engine.constantAddress(name) : field(run, index));
    };
    return fn.let(lowerInline(fn, withFastPowers([this.exprs[formula]]), read)[0].lane(0));
  }

  /** Adds a function of (run, formula) that gives its upper bound over the ranges, and stores its lower one. */
  addBounds(ranges: Ranges, lowerBound: number): number {
    const cases = [...this.shapes.values()].map(({ expr }) =>
      this.engine.module.func({ params: 2 }, (fn) => {
        const [{ low, high }] = bound(withoutCancellation([expr]), (name) =>
          name.startsWith("ranged") ? { low: ref(`${name} low`), high: ref(`${name} high`) } : undefined,
        );
        const ends = lowerInline(fn, [low, high], this.reader(fn, ranges));
        fn.storeF64(lowerBound, ends[0].lane(0));
        return ends[1].lane(0);
      }),
    );
    return this.addChoice(cases);
  }

  private addChoice(cases: number[]): number {
    return this.engine.module.func({ params: 2 }, (fn): F64 => {
      const [run, formula] = fn.params;
      const entry = fn.let(fn.loadI32(at(formula.mul(4), this.entries)));
      if (cases.length > 0)
        fn.select(fn.loadI32(at(entry)), cases.length, (i) => fn.return(fn.ask(cases[i], [run, entry])));
      return f64(0);
    });
  }

  /** In a function of (run, entry). */
  private reader(fn: FunctionBuilder, ranges?: Ranges): (name: string) => Vec {
    const [run, entry] = fn.params;
    return (name) => {
      const [kind, index, end] = name.split(" ");
      const place: I32 = fn.loadI32(at(entry, 4 + 4 * Number(index)));
      return fn.loadSplat(kind === "fixed" ? at(place) : at(run.add(place), ranges?.[end as keyof Ranges] ?? 0));
    };
  }

  /** With `exactState`, only time is taken over a range. */
  private entry(expr: Expr, exactState: boolean): number[] {
    const { engine } = this;
    const places: number[] = [];
    const inputs: number[] = [];
    const key: string[] = [];
    const leaves = new Map<string, Expr>();
    const leaf = (kind: Leaf, place: number): Expr => {
      const id = `${kind} ${place}`;
      if (!leaves.has(id)) leaves.set(id, ref(`${kind} ${places.push(place) - 1}`));
      return leaves.get(id) as Expr;
    };
    const shapeOf = (node: Expr, args: Expr[]): Expr => {
      if (node.kind === "apply") return apply(node.op, args);
      if (node.kind === "number") {
        const isPlain = Number.isInteger(node.value) && Math.abs(node.value) <= 8;
        return isPlain ? node : leaf("fixed", engine.module.constant(bitsOf(node.value)));
      }
      const index = engine.system.fieldOf(node.name);
      if (index === undefined) return leaf("fixed", engine.constantAddress(node.name));
      const moves = index < engine.system.moving;
      if (moves) inputs.push(index);
      return leaf(node.name === TIME_NAME || (moves && !exactState) ? "ranged" : "own", 8 * index);
    };
    const [shaped] = fold<{ expr: Expr; id: number }>([expr], (node, args) => {
      const part = shapeOf(
        node,
        args.map((arg) => arg.expr),
      );
      const label =
        part.kind === "apply"
          ? `${part.op} ${args.map((arg) => arg.id)}`
          : part.kind === "name"
            ? part.name
            : part.value;
      return { expr: part, id: key.push(`${label}`) };
    });
    this.inputs.push([...new Set(inputs)]);
    const text = key.join(";");
    const shape = this.shapes.get(text) ?? { index: this.shapes.size, expr: shaped.expr };
    this.shapes.set(text, shape);
    return [shape.index, ...places];
  }
}
