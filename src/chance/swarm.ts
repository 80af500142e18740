import type { Expr } from "../expression/tree.js";
import { HALTED, UNFINISHED } from "../kernel/chance/engine.js";
import { AFRESH, FIELD } from "../kernel/chance/system.js";
import { STREAM_WORDS } from "../kernel/random/xoshiro.js";
import { type Inliner, inliner } from "../model/dynamics.js";
import { type Contagion, contagion } from "../model/infected.js";
import type { Model } from "../model/model.js";
import { withVaried } from "../model/settings.js";
import { StartValues } from "../model/start.js";
import { chainOf } from "./chain.js";
import { Columns } from "./columns.js";
import { Events } from "./events.js";
import { Faults } from "./faults.js";
import { checkedMethod, compileEngine, type MethodOptions, type SamplingMethod } from "./methods.js";
import { checkFlows, wholeStart } from "./people.js";
import { OWN, Records } from "./records.js";
import { type Appointment, timetable } from "./timetable.js";

export interface SwarmOptions extends MethodOptions {
  /** The most runs that it will hold at once. */
  capacity: number;
  /** The parameters and start values that `setValues` gives. */
  varied?: readonly string[];
}

/** What became of one run, up to the swarm's present time. */
export interface Outcome {
  /** The most who were infected at once, over all events, and when that was first reached. */
  peak: number;
  peakTime: number;
  /** Infections, without those ill at the start. */
  finalSize: number;
  /** From the start until the last infected was gone; until now, if some are left. */
  duration: number;
  /** Those left. */
  infected: number;
}

/** Kernel calls between looks at whether runs have got out of hand. */
const CALLS_A_CHECK = 8;

/**
 * Many runs of one model, advanced together in the kernel, with their interventions. Compiled once: new values and
 * seeds compile nothing. An ensemble reads it at each output time; a particle filter also resamples it.
 */
export class Swarm {
  readonly model: Model;
  readonly contagion: Contagion;
  readonly capacity: number;
  /** The parameters and start values in force. */
  readonly values: StartValues;
  /** How many runs there are, and the time that they have all reached. */
  count = 0;
  time = 0;
  private readonly method: SamplingMethod;
  private readonly inline: Inliner;
  private readonly records: Records;
  private readonly events: Events;
  private readonly faults: Faults;
  private readonly listAppointments: () => Appointment[];
  private readonly tables: Columns[] = [];
  private appointments: Appointment[] = [];
  private nextAppointment = 0;
  private firstRun = 0;
  private isPrepared = false;

  constructor(source: Model, options: SwarmOptions) {
    checkFlows(source);
    const model = withVaried(source, options.varied ?? []);
    [this.model, this.capacity, this.method] = [model, options.capacity, checkedMethod(model, options).method];
    this.values = new StartValues(model, options.varied);
    this.contagion = contagion(model);
    this.inline = inliner(model);
    const { chain, list } = chainOf(model, this.inline, this.contagion.infected);
    // One more record keeps the start.
    this.records = new Records(compileEngine(model, chain, options, options.capacity + 1), this.values);
    this.events = new Events(model, this.records, list);
    this.faults = new Faults(model, this.records);
    this.listAppointments = timetable(model, list, this.values);
  }

  get warnings(): string[] {
    return [...this.events.warnings];
  }

  /** Gives the varied names new values, from the next `start` on. */
  setValues(varied: ArrayLike<number>): void {
    this.values.compute(varied);
    this.isPrepared = false;
  }

  /** Puts `count` runs at the model's start. They take the streams of the seed from `first` on. */
  start(seed: number, first: number, count: number): void {
    if (count > this.capacity) throw new Error("more runs than the swarm has room for");
    if (!this.isPrepared) this.prepare();
    const { numbers, stride, functions } = this.records.engine;
    const origin = this.records.at(this.capacity);
    [this.count, this.firstRun, this.time] = [count, first, this.model.time.from];
    for (let run = 0; run < count; run++) {
      const record = this.records.at(run);
      numbers.copyWithin(record, origin, origin + stride);
      functions.seed(8 * record, seed, first + run);
    }
    this.nextAppointment = 0;
    for (const table of this.tables) table.restart();
  }

  /** Takes every run through all that happens up to and at this time, which is not after the model's end. */
  advance(to: number): void {
    const { appointments, records, events } = this;
    while (appointments[this.nextAppointment]?.time <= to) {
      const { time } = appointments[this.nextAppointment];
      this.reach(time, time);
      for (; appointments[this.nextAppointment]?.time === time; this.nextAppointment++) {
        for (let run = 0, record = records.at(0); run < this.count; record = records.at(++run)) {
          if (events.isStopped(record)) continue;
          events.perform(record, appointments[this.nextAppointment].intervention, time);
          this.resume(record, time);
        }
      }
    }
    this.reach(to, appointments[this.nextAppointment]?.time ?? Number.POSITIVE_INFINITY);
    this.time = to;
  }

  /** Prepares to read expressions in the model's names off every run. Flows are counted since `clearCounts`. */
  columns(exprs: readonly Expr[]): Columns {
    const table = new Columns(this, this.records, this.inline(exprs));
    this.tables.push(table);
    return table;
  }

  clearCounts(): void {
    const { functions, system, stride } = this.records.engine;
    const [first, past] = [this.records.at(0), this.records.at(this.count)];
    for (const flow of this.contagion.infections) {
      const count = system.counts + flow;
      functions.addOn(8 * (first + count), 8 * past, 8 * (stride - OWN.infections - count));
    }
    for (let count = system.counts; count < system.truths; count++) functions.clear(8 * (first + count), 8 * past);
  }

  /** Reads the row at the start, where flows count 0: steps that took no time are counted in the next row. */
  readStart(table: Columns): Float64Array[] {
    if (this.method !== "double-poisson") return table.read();
    const { numbers, records: first } = this.records.engine;
    const kept = numbers.slice(first, this.records.at(this.count));
    this.clearCounts();
    table.read();
    numbers.set(kept, first);
    return table.values;
  }

  /** Run i becomes a copy of run `parents[i]`, and carries on with its own random stream. A parent must be its own parent. */
  resample(parents: ArrayLike<number>): void {
    const { numbers, stride, records: first } = this.records.engine;
    for (let run = 0, record = first; run < this.count; run++, record += stride) {
      if (parents[run] !== run)
        for (let i = STREAM_WORDS, from = first + parents[run] * stride; i < stride; i++)
          numbers[record + i] = numbers[from + i];
      // Waiting times have no memory, so copies need not share the one that was drawn.
      if (this.method === "exact") this.resume(record, this.time);
    }
    for (const table of this.tables) table.resample(parents);
  }

  outcome(run: number): Outcome {
    const { records } = this;
    const { numbers, system } = records.engine;
    const record = records.at(run);
    const infected = records.infectedIn(record);
    let finalSize = numbers[records.own(record, OWN.infections)];
    for (const flow of this.contagion.infections) finalSize += numbers[record + system.counts + flow];
    const duration = (infected > 0 ? this.time : numbers[record + FIELD.lastIll]) - this.model.time.from;
    return {
      peak: numbers[record + FIELD.peak],
      peakTime: numbers[record + FIELD.peakTime],
      finalSize,
      duration,
      infected,
    };
  }

  /** A run's compartments, in the model's order: a view, which changes as the run does. */
  people(run: number): Float64Array {
    const { numbers, system } = this.records.engine;
    const first = this.records.at(run) + system.people;
    return numbers.subarray(first, first + this.model.compartments.length);
  }

  private prepare(): void {
    const { records, events, model } = this;
    const { numbers, stride, system } = records.engine;
    const [origin, { from }] = [records.at(this.capacity), model.time];
    numbers.fill(0, origin, origin + stride).set(wholeStart(model, this.values), origin + system.people);
    for (const name of system.chain.changing)
      numbers[origin + (system.fieldOf(name) as number)] = this.values.get(name);
    for (const index of [FIELD.time, FIELD.peakTime, FIELD.lastIll]) numbers[origin + index] = from;
    numbers[origin + FIELD.due] = AFRESH;
    records.refresh();
    events.refresh();
    const appointments = this.listAppointments();
    for (const { time, intervention } of appointments) if (time < from) events.catchUp(origin, intervention, time);
    this.appointments = appointments.filter(({ time }) => time >= from);
    records.settle(origin, from);
    events.arm(origin, from);
    this.isPrepared = true;
  }

  /** Lets a run go on after a change from outside the kernel. A double-Poisson step keeps the rates that it began with. */
  private resume(record: number, time: number): void {
    const { numbers } = this.records.engine;
    const due = record + FIELD.due;
    if (this.events.isStopped(record)) numbers[due] = Number.POSITIVE_INFINITY;
    else if (this.method === "exact" || Number.isNaN(numbers[due])) {
      numbers[record + FIELD.time] = Math.max(numbers[record + FIELD.time], time);
      numbers[due] = AFRESH;
    }
  }

  private reach(until: number, horizon: number): void {
    const { records } = this;
    const { advance } = records.engine.functions;
    for (let calls = 1, report = UNFINISHED; report !== 0; ) {
      report = advance(8 * records.at(0), 8 * records.at(this.count), until, horizon);
      if (report & HALTED) this.attendToHalted();
      if (report & UNFINISHED && calls++ % CALLS_A_CHECK === 0 && this.method === "exact") this.checkPace(until);
    }
  }

  private attendToHalted(): void {
    const { numbers } = this.records.engine;
    for (let run = 0; run < this.count; run++) {
      const record = this.records.at(run);
      if (!Number.isNaN(numbers[record + FIELD.due])) continue;
      if (!this.events.respond(record)) throw this.faults.explain(record, this.firstRun + run + 1);
      this.resume(record, numbers[record + FIELD.time]);
    }
  }

  /** Runs are taken in order, so the first that is unfinished is the one being worked on. */
  private checkPace(until: number): void {
    const { records } = this;
    let run = 0;
    while (run < this.count && !(records.engine.numbers[records.at(run) + FIELD.due] <= until)) run++;
    if (run < this.count) this.faults.checkPace(records.at(run), this.firstRun + run + 1, records.at(this.capacity));
  }
}
