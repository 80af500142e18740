import { ComputationError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { TIME_NAME } from "../expression/tree.js";
import type { Intervention } from "../model/dynamics.js";
import { tangentName } from "../model/start.js";
import { Actions } from "./actions.js";
import type { Problem } from "./problem.js";
import { Schedule } from "./schedule.js";
import type { Level } from "./switching/levels.js";
import type { Switchboard } from "./switching/switchboard.js";
import type { Trajectory } from "./trajectory.js";
import { FIRST_STATE, type Workspace } from "./workspace.js";

const MOST_MOMENTS = 2_000_000;
/** So many in a row, each within this share of the span from the last, are taken to have no end. */
const ENDLESS = { count: 2000, gap: 1e-11 };

/** All that happens between smooth stretches: switches are crossed, and interventions act. */
export class Moments {
  private readonly schedule: Schedule;
  private readonly actions: Actions;
  private readonly waiting: Intervention[];
  private readonly wasTrue: Uint8Array;
  private readonly shiftSlots: number[];
  private readonly tally = { all: 0, inARow: 0, lastTime: 0 };

  constructor(
    private readonly problem: Problem,
    private readonly space: Workspace,
    private readonly board: Switchboard,
    private readonly result: Trajectory,
  ) {
    this.schedule = new Schedule(problem, space);
    this.actions = new Actions(problem, space, result, board.pastEdges);
    this.waiting = problem.interventions.filter(({ trigger }) => trigger.kind === "condition");
    this.wasTrue = new Uint8Array(this.waiting.length);
    this.shiftSlots = problem.directions.map((j) => space.slot(tangentName(TIME_NAME, j)));
  }

  /** The time of the next intervention that is sure to come. */
  get nextDue(): number {
    return this.schedule.next(this.space.time)?.due ?? Number.POSITIVE_INFINITY;
  }

  /** Call with the workspace at a run's start. */
  restart(): void {
    const { schedule, space } = this;
    const start = space.time;
    Object.assign(this.tally, { all: 0, inARow: 0, lastTime: start });
    schedule.restart();
    for (let item = schedule.next(Number.NEGATIVE_INFINITY); item && item.due < start; item = schedule.next(item.due)) {
      space.time = item.due;
      this.count(() => "an event");
      this.setShifts(schedule.shifts(item));
      this.actions.catchUp(item.intervention);
      schedule.markDone(item);
    }
    space.time = start;
    this.setShifts([]);
    this.board.restart();
    const holds = this.board.phase.conditions();
    for (const [i, intervention] of this.waiting.entries()) {
      const { trigger, source } = intervention;
      this.wasTrue[i] = +(holds[i] !== 0 && !(trigger.kind === "condition" && trigger.atStart));
      if (this.wasTrue[i] && !source.quiet && this.problem.model.source.format === "epi")
        this.actions.warnAlreadyTrue(intervention);
    }
    this.fireConditions();
    this.arrive();
  }

  /** Does what is due at the workspace's time. */
  arrive(): void {
    const { schedule, space } = this;
    if (this.nextDue === space.time) this.leaveEdges();
    for (
      let item = schedule.next(space.time);
      item?.due === space.time && !this.isOver;
      item = schedule.next(space.time)
    ) {
      const { intervention } = item;
      this.count(() => "an event");
      const shifts = schedule.shifts(item);
      schedule.markDone(item);
      this.shifted(shifts, () => {
        this.board.disturb(() => this.actions.perform(intervention));
        this.fireConditions();
      });
    }
    this.leaveEdges();
  }

  /** Takes a switch through the edge that its value has reached. */
  cross(level: Level, direction: number): void {
    const { board } = this;
    const { inTime, byVaried } = board.phase.slopesOf(level);
    const [slope] = inTime();
    this.count(() => board.describe(level));
    if (slope * direction < 0) {
      // The equations lead back inside, so only the step's own error brought the value here.
      level.slack = 2 * level.overshoot(level.value());
      return;
    }
    const [from, back, onward] = [level.level, level.before(direction), level.beyond(direction)];
    const shifts = slope === 0 || from !== back ? [] : Array.from(byVaried(), (change) => -change / slope);
    this.shifted(shifts, () => {
      const [phase, value] = [board.phase, level.value()];
      board.setLevel(level, onward);
      this.fireConditions();
      const isUndisturbed = board.phase === phase && level.level === onward && level.value() === value;
      if (
        !(isUndisturbed && board.settleCrossing(level, direction, back)) &&
        this.space.time > this.problem.model.time.from
      )
        board.report(level, from);
      this.fireConditions();
    });
  }

  private get isOver(): boolean {
    return this.result.stoppedAt !== undefined;
  }

  /** A value that is exactly on an edge and heading out crosses now, so that an output at this time shows it. */
  private leaveEdges(): void {
    const { phase } = this.board;
    if (phase.levels.length === 0) return;
    const values = phase.levelValues().slice();
    for (const [i, level] of phase.levels.entries()) {
      if (values[i] !== level.edge(1) && values[i] !== level.edge(-1)) continue;
      if (this.board.phase !== phase || this.isOver) return;
      const direction = Math.sign(phase.slopesOf(level).inTime()[0]);
      if (Math.abs(direction) === 1 && level.value() === level.edge(direction)) this.cross(level, direction);
    }
  }

  /** Those that turned true together act in order; then any that they turned true. */
  private fireConditions(): void {
    while (!this.isOver) {
      const holds = this.board.phase.conditions();
      const turned = this.waiting.filter((_, i) => holds[i] !== 0 && !this.wasTrue[i]);
      for (let i = 0; i < holds.length; i++) this.wasTrue[i] = +(holds[i] !== 0);
      if (turned.length === 0) return;
      this.count(() => "an event");
      this.board.disturb(() => {
        for (const intervention of turned) this.actions.perform(intervention);
      });
    }
  }

  private setShifts(shifts: readonly number[]): void {
    for (const [j, slot] of this.shiftSlots.entries()) this.space.values[slot] = shifts[j] ?? 0;
  }

  /**
   * Runs a moment whose time depends on the varied names. The sensitivities are carried to the shifted moment along
   * the old rates and back along the new ones, which is the saltation that keeps gradients right.
   */
  private shifted(shifts: readonly number[], moment: () => void): void {
    const carry = (sign: number): void => {
      if (shifts.every((shift) => shift === 0)) return;
      const rates = this.board.phase.rates();
      for (const [j, shift] of shifts.entries()) {
        for (const [i, rate] of rates.entries())
          this.space.values[FIRST_STATE + (j + 1) * rates.length + i] += sign * rate * shift;
      }
    };
    this.setShifts(shifts);
    carry(1);
    moment();
    carry(-1);
  }

  private count(subject: () => string): void {
    const { tally, space } = this;
    const { from, to } = this.problem.model.time;
    tally.inARow = Math.abs(space.time - tally.lastTime) > ENDLESS.gap * (to - from) ? 0 : tally.inARow + 1;
    tally.lastTime = space.time;
    const isEndless =
      tally.inARow > ENDLESS.count + 4 * (this.problem.interventions.length + this.board.phase.levels.length);
    if (++tally.all <= MOST_MOMENTS && !isEndless) return;
    const what = isEndless ? "switches back and forth without end at" : "has switched two million times by";
    throw new ComputationError(
      `${subject()} ${what} t = ${formatNumber(space.time)}. Leave a gap between the level that starts a measure and the level that ends it.`,
    );
  }
}
