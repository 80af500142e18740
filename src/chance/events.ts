import { ComputationError, describePlace } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { FIELD } from "../kernel/chance/system.js";
import { EVENT_WARNINGS, failureOf, type Intervention } from "../model/dynamics.js";
import type { Model } from "../model/model.js";
import { OWN, RecordReader, type Records, STOPPED } from "./records.js";

const MOST_FIRINGS_AT_ONCE = 1000;

type Assignments = Intervention["assignments"][number];

/** Carries out interventions in single runs. The kernel finds the moments at which conditions change. */
export class Events {
  readonly warnings = new Set<string>();
  private readonly waiting: Intervention[];
  private readonly conditions: RecordReader;
  private readonly readers = new Map<Assignments, RecordReader>();
  private readonly compartments: Set<string>;

  constructor(
    private readonly model: Model,
    private readonly records: Records,
    list: readonly Intervention[],
  ) {
    this.waiting = list.filter(({ trigger }) => trigger.kind === "condition");
    this.conditions = new RecordReader(records, records.engine.system.chain.conditions);
    this.compartments = new Set(model.compartments.map(({ name }) => name));
  }

  /** Call once the parameters have changed. */
  refresh(): void {
    for (const reader of [this.conditions, ...this.readers.values()]) reader.refresh();
  }

  /** For one that was due before the start: its parameters hold, but nobody is moved. */
  catchUp(record: number, intervention: Intervention, time: number): void {
    for (const assignments of intervention.assignments) {
      if (!assignments.some(({ name }) => this.compartments.has(name)))
        this.assign(record, assignments, time, intervention);
      else this.warnings.add(`${this.place(intervention)}: ${EVENT_WARNINGS.beforeStart}`);
    }
  }

  /** Notes which conditions hold at the start. Only those marked to do so will fire there. */
  arm(record: number, time: number): void {
    const { numbers, system } = this.records.engine;
    const holds = this.conditions.read(record, time);
    for (const [i, intervention] of this.waiting.entries()) {
      const { trigger, source } = intervention;
      const truth = +(holds[i] !== 0 && !(trigger.kind === "condition" && trigger.atStart));
      numbers[record + system.truths + i] = numbers[record + system.seen + i] = truth;
      if (truth && source.trigger.kind === "condition" && !source.quiet && this.model.source.format === "epi")
        this.warnings.add(`${this.place(intervention)}: ${EVENT_WARNINGS.alreadyTrue}`);
    }
  }

  /** Performs those whose conditions the kernel has seen turn true. Gives whether any condition changed. */
  respond(record: number): boolean {
    const { numbers, system } = this.records.engine;
    const time = numbers[record + FIELD.time];
    let changed = false;
    for (let i = 0; i < this.waiting.length; i++) {
      const holds = numbers[record + system.seen + i];
      if (holds === numbers[record + system.truths + i]) continue;
      numbers[record + system.truths + i] = holds;
      changed = true;
      if (!holds || this.isStopped(record)) continue;
      this.countFiring(record, time, this.waiting[i]);
      this.perform(record, this.waiting[i], time);
    }
    return changed;
  }

  isStopped(record: number): boolean {
    return this.records.engine.numbers[this.records.own(record, OWN.firings)] === STOPPED;
  }

  perform(record: number, intervention: Intervention, time: number): void {
    const { records } = this;
    const { numbers } = records.engine;
    if (records.infectedIn(record) > 0) numbers[record + FIELD.lastIll] = time;
    for (const assignments of intervention.assignments) this.assign(record, assignments, time, intervention);
    records.settle(record, time);
    if (intervention.stop === undefined) return;
    const failure = failureOf(this.model, intervention, time);
    if (failure) throw failure;
    numbers[records.own(record, OWN.firings)] = STOPPED;
    const reason = intervention.stop ? ` (${intervention.stop})` : "";
    this.warnings.add(`${this.place(intervention)}: this event ended runs early${reason}; they keep their last state`);
  }

  private place({ source }: Intervention): string {
    return describePlace(this.model.source, source.at);
  }

  private countFiring(record: number, time: number, intervention: Intervention): void {
    const { numbers } = this.records.engine;
    const [last, firings] = [this.records.own(record, OWN.lastFiring), this.records.own(record, OWN.firings)];
    numbers[firings] = time - numbers[last] <= 1e-13 * Math.abs(time) ? numbers[firings] + 1 : 1;
    numbers[last] = time;
    if (numbers[firings] > MOST_FIRINGS_AT_ONCE + this.waiting.length)
      throw new ComputationError(
        `${this.place(intervention)}: events set each other off without end at t = ${formatNumber(time)}`,
      );
  }

  private assign(record: number, assignments: Assignments, time: number, intervention: Intervention): void {
    const { records, readers } = this;
    if (!readers.has(assignments))
      readers.set(
        assignments,
        new RecordReader(
          records,
          assignments.map(({ value }) => value),
        ).refresh(),
      );
    const values = (readers.get(assignments) as RecordReader).read(record, time);
    for (let i = 0; i < assignments.length; i++) {
      const { name } = assignments[i];
      const isCount = this.compartments.has(name);
      const value = isCount ? Math.round(values[i]) + 0 : values[i];
      if (isCount ? !(value >= 0 && value <= 2 ** 53) : !Number.isFinite(value))
        throw new ComputationError(
          `${this.place(intervention)}: this event makes ${name} ${formatNumber(values[i])} at t = ${formatNumber(time)}`,
        );
      records.engine.numbers[record + (records.fieldOf(name) as number)] = value;
    }
  }
}
