import { bound } from "../expression/bounds.js";
import { Tape } from "../expression/evaluate.js";
import { type Expr, fold, namesIn, ref, TIME_NAME } from "../expression/tree.js";
import type { Workspace } from "./workspace.js";

/** What can make a narrow hump out of slow parts: a bell curve, a fraction, a high power. */
const SHARPENING = new Set(["exp", "div", "pow"]);
const SAMPLES = [0, 0.2, 0.5, 0.8, 1];
const MOST_INTERVALS = 20_000;
const MOST_HALVINGS = 24;

interface Kind {
  usesTime: boolean;
  /** It uses no state. */
  isForcing: boolean;
}

interface Survey {
  low: number;
  high: number;
  /** The longest step that is sure to touch every hump found. */
  width: number;
}

/**
 * Error control cannot see a smooth pulse in time that falls between a step's stages. This looks for such pulses with
 * interval bounds, in the parts of the rates that depend on time alone.
 */
export class PulseFinder {
  private readonly parts: { value: Tape; bounds: Tape }[];
  private readonly inputSlots: number[];
  private readonly range: number[];
  private known?: { inputs: number[]; width: number };

  constructor(
    private readonly space: Workspace,
    rates: readonly Expr[],
    isHeld: (name: string) => boolean,
  ) {
    const found: Expr[] = [];
    fold<Kind>(rates, (node, args) => {
      if (node.kind === "name")
        return { usesTime: node.name === TIME_NAME, isForcing: node.name === TIME_NAME || isHeld(node.name) };
      const kind = { usesTime: args.some((arg) => arg.usesTime), isForcing: args.every((arg) => arg.isForcing) };
      const sharpens = node.kind === "apply" && SHARPENING.has(node.op) && (node.op !== "div" || args[1].usesTime);
      if (sharpens && kind.usesTime && kind.isForcing) found.push(node);
      return kind;
    });
    const time = { low: ref(`#low ${TIME_NAME}`), high: ref(`#high ${TIME_NAME}`) };
    this.range = [time.low.name, time.high.name].map(space.slot);
    this.inputSlots = [...namesIn(found)].filter((name) => name !== TIME_NAME).map(space.slot);
    this.parts = bound(found, (name) => (name === TIME_NAME ? time : undefined)).map(({ low, high }, i) => ({
      value: new Tape([found[i]], space.slot),
      bounds: new Tape([low, high], space.slot),
    }));
  }

  /** The longest step, up to `usual`, that misses no pulse between `from` and `to` at the present parameters. */
  longestStep(from: number, to: number, usual: number): number {
    if (this.parts.length === 0) return usual;
    const { values, time } = this.space;
    if (this.known?.inputs.every((value, i) => value === values[this.inputSlots[i]])) return this.known.width;
    let width = usual;
    for (const part of this.parts) {
      const budget = { left: MOST_INTERVALS };
      for (let start = from; start < to; start += usual) {
        width = Math.min(width, this.survey(part, start, Math.min(to, start + usual), 0, budget).width);
      }
    }
    this.space.time = time;
    this.known = { inputs: this.inputSlots.map((slot) => values[slot]), width };
    return width;
  }

  private survey(
    part: (typeof this.parts)[number],
    from: number,
    to: number,
    depth: number,
    budget: { left: number },
  ): Survey {
    const { values } = this.space;
    const seen = { low: Number.POSITIVE_INFINITY, high: Number.NEGATIVE_INFINITY, width: Number.POSITIVE_INFINITY };
    for (const share of SAMPLES) {
      values[0] = from + share * (to - from);
      const [value] = part.value.run(values);
      [seen.low, seen.high] = [Math.min(seen.low, value), Math.max(seen.high, value)];
    }
    const margin = 2 * (seen.high - seen.low) + 1e-9 * Math.abs(seen.high);
    const strays = (low: number, high: number): boolean => low < seen.low - margin || high > seen.high + margin;
    [values[this.range[0]], values[this.range[1]]] = [from, to];
    const bounds = part.bounds.run(values);
    if (!strays(bounds[0], bounds[1]) || depth === MOST_HALVINGS || budget.left-- <= 0) return seen;
    // Bounds may be merely loose; only a value that is really found counts.
    const middle = (from + to) / 2;
    const [left, right] = [
      this.survey(part, from, middle, depth + 1, budget),
      this.survey(part, middle, to, depth + 1, budget),
    ];
    const [low, high] = [Math.min(seen.low, left.low, right.low), Math.max(seen.high, left.high, right.high)];
    return { low, high, width: Math.min(left.width, right.width, strays(low, high) ? middle - from : seen.width) };
  }
}
