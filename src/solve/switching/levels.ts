import { bound } from "../../expression/bounds.js";
import { type Expr, ref, TIME_NAME } from "../../expression/tree.js";
import type { StepLog } from "../../kernel/ode/log.js";
import type { Workspace } from "../workspace.js";
import type { Switch } from "./switches.js";

/** Gives the bounds of expressions over part of a logged step: low and high for each in turn. */
export function boundsReader(
  space: Workspace,
  exprs: readonly Expr[],
): (log: StepLog, step: number, from: number, to: number) => Float64Array {
  const states = space.statesIn(exprs);
  const names = [TIME_NAME, ...states.map((index) => space.states[index])];
  const ranges = new Map(names.map((name) => [name, { low: ref(`#low ${name}`), high: ref(`#high ${name}`) }]));
  const lows = [...ranges.values()].map(({ low }) => space.slot(low.name));
  const highs = [...ranges.values()].map(({ high }) => space.slot(high.name));
  const read = space.reader(() => bound(exprs, (name) => ranges.get(name)).flatMap(({ low, high }) => [low, high]));
  return (log, step, from, to) => {
    space.values[lows[0]] = from;
    space.values[highs[0]] = to;
    for (let i = 0; i < states.length; i++) {
      const first = log.value(step, states[i], from);
      const last = log.value(step, states[i], to);
      const sag = log.sag(step, states[i], to - from);
      space.values[lows[i + 1]] = Math.min(first, last) - sag;
      space.values[highs[i + 1]] = Math.max(first, last) + sag;
    }
    return read();
  };
}

/** A switch in a run: its level, and the range of values that the level stands for. */
export class Level {
  private readonly levelSlot: number;
  private readonly slackSlot: number;
  private readonly read: () => Float64Array;
  private states?: number[];
  private bounds?: ReturnType<typeof boundsReader>;

  constructor(
    private readonly space: Workspace,
    readonly source: Switch,
  ) {
    this.levelSlot = space.slot(source.level);
    this.slackSlot = space.slot(`#slack ${source.level}`);
    this.read = space.reader([source.value]);
  }

  get level(): number {
    return this.space.values[this.levelSlot];
  }

  set level(level: number) {
    this.space.values[this.levelSlot] = level;
  }

  /** How far past its edge the value may lie, where rounding or a step's error has left it there. */
  get slack(): number {
    return this.space.values[this.slackSlot];
  }

  set slack(slack: number) {
    this.space.values[this.slackSlot] = slack;
  }

  private get isSign(): boolean {
    return this.source.node.op === "sign";
  }

  /** The level's upper edge for 1, and its lower for −1. */
  edge(direction: number): number {
    if (!this.isSign) return direction > 0 ? this.level + 1 : this.level;
    return this.level === direction ? direction * Number.POSITIVE_INFINITY : 0;
  }

  /** The level on the far side of that edge. */
  beyond(direction: number): number {
    return this.isSign ? direction : this.level + direction;
  }

  /** The level on the near side: this one, unless it is the edge itself. */
  before(direction: number): number {
    return this.isSign ? -direction : this.level;
  }

  /** How far the value lies outside the level, or zero. */
  overshoot(value: number): number {
    return Math.max(0, value - this.edge(1) || 0, this.edge(-1) - value || 0);
  }

  holds(value: number): boolean {
    return !(this.overshoot(value) > this.slack);
  }

  /** Takes the level that the value has as written. Returns whether that is a change. */
  follow(value: number): boolean {
    const before = this.level;
    this.level = (this.isSign ? Math.sign(value) : Math.floor(value)) + 0;
    this.slack = 0;
    return !Object.is(before, this.level);
  }

  value(): number {
    return this.read()[0];
  }

  valueAt(log: StepLog, step: number, time: number): number {
    this.states ??= this.space.statesIn([this.source.value]);
    this.space.moveTo(log, step, time, this.states);
    return this.value();
  }

  holdsBetween(low: number, high: number): boolean {
    return low <= high && this.holds(low) && this.holds(high);
  }

  surelyHolds(log: StepLog, step: number, from: number, to: number): boolean {
    this.bounds ??= boundsReader(this.space, [this.source.value]);
    const bounds = this.bounds(log, step, from, to);
    return this.holdsBetween(bounds[0], bounds[1]);
  }
}
