import { bound } from "../expression/bounds.js";
import { Tape } from "../expression/evaluate.js";
import { type Expr, fold, namesIn, ref, TIME_NAME } from "../expression/tree.js";
import type { Workspace } from "./workspace.js";

/** What can make a narrow hump out of slow parts: a bell curve, a fraction, a high power. */
const SHARPENING = new Set(["exp", "div", "pow"]);
const SAMPLES = [0, 0.25, 0.5, 0.75, 1];
const MOST_INTERVALS = 20_000;
const MOST_HALVINGS = 24;
/** A cusp is narrow at every scale. */
const MOST_STEPS_ASKED = 2e6;

interface Part {
  value: Tape;
  bounds: Tape;
}

/**
 * Error control cannot see a smooth pulse in time that falls between a step's stages. This looks for such pulses with
 * interval bounds, in the parts of the rates that depend on time alone.
 */
export class PulseFinder {
  private readonly parts: Part[];
  private readonly inputSlots: number[];
  private readonly range: number[];
  private known?: { inputs: number[]; width: number };
  private intervalsLeft = 0;

  constructor(
    private readonly space: Workspace,
    rates: readonly Expr[],
    isHeld: (name: string) => boolean,
  ) {
    const found: Expr[] = [];
    fold<{ usesTime: boolean; usesState: boolean }>(rates, (node, args) => {
      if (node.kind === "name")
        return { usesTime: node.name === TIME_NAME, usesState: node.name !== TIME_NAME && !isHeld(node.name) };
      const uses = { usesTime: args.some((arg) => arg.usesTime), usesState: args.some((arg) => arg.usesState) };
      const sharpens = node.kind === "apply" && SHARPENING.has(node.op) && (node.op !== "div" || args[1].usesTime);
      if (sharpens && uses.usesTime && !uses.usesState) found.push(node);
      return uses;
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
      this.intervalsLeft = MOST_INTERVALS;
      for (let start = from; start < to; start += usual)
        width = Math.min(width, this.narrowest(part, start, Math.min(to, start + usual), 0));
    }
    this.space.time = time;
    this.known = {
      inputs: this.inputSlots.map((slot) => values[slot]),
      width: Math.max(width, (to - from) / MOST_STEPS_ASKED),
    };
    return this.known.width;
  }

  private valueAt(part: Part, time: number): number {
    this.space.time = time;
    return part.value.run(this.space.values)[0];
  }

  /** Halves an interval for as long as its bounds promise much more than its samples show. */
  private narrowest(part: Part, from: number, to: number, depth: number): number {
    const times = SAMPLES.map((share) => from + share * (to - from));
    const samples = times.map((time) => this.valueAt(part, time));
    const [low, high] = [Math.min(...samples), Math.max(...samples)];
    if (!(low < high || Number.isFinite(low))) return Number.POSITIVE_INFINITY;
    const widthAt = (value: number, sign: number): number =>
      this.spikeWidth(part, times[samples.indexOf(value)], sign, (to - from) / 4);
    const width = Math.min(widthAt(high, 1), widthAt(low, -1));
    const { values } = this.space;
    [values[this.range[0]], values[this.range[1]]] = [from, to];
    const bounds = part.bounds.run(values);
    const margin = 2 * (high - low) + 1e-9 * Math.abs(high);
    if (
      !(bounds[0] < low - margin || bounds[1] > high + margin) ||
      depth === MOST_HALVINGS ||
      this.intervalsLeft-- <= 0
    )
      return width;
    return Math.min(
      width,
      this.narrowest(part, from, times[2], depth + 1),
      this.narrowest(part, times[2], to, depth + 1),
    );
  }

  /** Beside a broad top, the value falls a quarter as far at half the distance. Beside a spike, it has fallen all the way. */
  private spikeWidth(part: Part, time: number, sign: number, spacing: number): number {
    const top = this.valueAt(part, time);
    const fall = (by: number): number => sign * (top - this.valueAt(part, time + by));
    const isSpike = (by: number): boolean => fall(by) > 1e-9 * Math.abs(top) && fall(by) > 0.6 * fall(2 * by);
    let width = Number.POSITIVE_INFINITY;
    for (let by = spacing, i = 0; i < MOST_HALVINGS && isSpike(by) && isSpike(-by); by /= 2, i++) width = by;
    return width;
  }
}
