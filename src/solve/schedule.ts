import { ComputationError, describePlace } from "../base/errors.js";
import { tidyDecimal } from "../base/numbers.js";
import { dependence, ZERO } from "../expression/tree.js";
import type { Intervention } from "../model/dynamics.js";
import type { Problem } from "./problem.js";
import type { Workspace } from "./workspace.js";

export interface Appointment {
  intervention: Intervention;
  /** Its place in the model, which settles ties. */
  rank: number;
  due: number;
  /** How many periods after its first time. */
  repeat: number;
  /** When it last acted. */
  last: number;
  /** Its first time and period, then their derivatives. */
  read(): Float64Array;
}

/** What is wrong with an event's first time, or with its period if it has one. */
export function timingFault(time: number, every?: number): string | undefined {
  if (Number.isNaN(time)) return "this event's time has no value";
  return every === undefined || every > 0 ? undefined : `this event's period is ${every}, but must be positive`;
}

const earlier = (a: Appointment, b: Appointment): number => a.due - b.due || a.rank - b.rank;

/** The interventions that come at a time, in order. */
export class Schedule {
  /** Those that act once, at a time known from the start. A parameter's table may bring thousands. */
  private readonly fixed: Appointment[] = [];
  /** Those that repeat, or whose time an event can change. */
  private readonly open: Appointment[] = [];
  private position = 0;

  constructor(
    private readonly problem: Problem,
    space: Workspace,
  ) {
    const isChanged = dependence((name) => problem.targets.has(name));
    for (const [rank, intervention] of problem.interventions.entries()) {
      const { trigger } = intervention;
      if (trigger.kind !== "time") continue;
      const read = space.reader(problem.withTangents([trigger.time, trigger.every ?? ZERO]));
      (trigger.every || isChanged(trigger.time) ? this.open : this.fixed).push({
        intervention,
        rank,
        read,
        due: 0,
        repeat: 0,
        last: 0,
      });
    }
  }

  restart(): void {
    this.position = 0;
    for (const item of this.open) item.last = Number.NEGATIVE_INFINITY;
    for (const item of this.fixed) item.due = tidyDecimal(this.timing(item)[0]);
    this.fixed.sort(earlier);
  }

  /** The first that is due at or after `now`. */
  next(now: number): Appointment | undefined {
    let first: Appointment | undefined = this.fixed[this.position];
    for (const item of this.open) {
      const [time, every] = this.timing(item);
      const isGone = (): boolean => item.due < now || item.due <= item.last;
      item.repeat = every > 0 ? Math.max(0, Math.floor((Math.max(now, item.last) - time) / every)) : 0;
      item.due = tidyDecimal(time + item.repeat * every);
      for (let more = 0; every > 0 && more < 2 && isGone(); more++)
        item.due = tidyDecimal(time + ++item.repeat * every);
      if (!isGone() && (!first || earlier(item, first) < 0)) first = item;
    }
    return first;
  }

  markDone(item: Appointment): void {
    item.last = item.due;
    if (item === this.fixed[this.position]) this.position++;
  }

  /** The derivative of its time by each varied name. */
  shifts(item: Appointment): number[] {
    const values = item.read();
    return this.problem.directions.map((j) => values[2 * j + 2] + item.repeat * values[2 * j + 3]);
  }

  private timing({ intervention: { trigger, source }, read }: Appointment): Float64Array {
    const timing = read();
    const fault = timingFault(timing[0], trigger.kind === "time" && trigger.every ? timing[1] : undefined);
    if (!fault) return timing;
    throw new ComputationError(`${describePlace(this.problem.model.source, source.at)}: ${fault}`);
  }
}
