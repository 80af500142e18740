import { InputError } from "../../base/errors.js";
import { Slots, Tape } from "../../expression/evaluate.js";
import { type Expr, namesIn, TIME_NAME } from "../../expression/tree.js";
import { type Chain, FIELD } from "../../kernel/chance/system.js";
import { type Inliner, type Intervention, inliner } from "../../model/dynamics.js";
import { type Contagion, contagion } from "../../model/infected.js";
import { type Model, netChanges } from "../../model/model.js";
import { StartValues } from "../../model/start.js";
import { chainOf } from "../chain.js";
import { Events } from "../events.js";
import { compileEngine } from "../methods.js";
import { checkFlows, wholeStart } from "../people.js";
import { OWN, Records, STOPPED } from "../records.js";
import { type Appointment, timetable } from "../timetable.js";

/** The part of a state that counts infections. */
export const INFECTIONS = "#infections";
const HAS_STOPPED = "#stopped";

/**
 * What a state is, and how flows and events change one. A state holds the compartments, the parameters that events
 * change, each condition as it was last acted on, and perhaps a count of infections. Events are carried out by the
 * code that serves single runs, on one record.
 */
export class Rules {
  readonly chain: Chain;
  readonly contagion: Contagion;
  readonly inline: Inliner;
  readonly appointments: Appointment[];
  /** The parts of a state, then time, then the parameters that never change. */
  readonly slots: Slots;
  readonly width: number;
  /** By slot: the state at hand, which the methods read and change. */
  readonly values: Float64Array;
  readonly start: Float64Array;
  /** For each flow, pairs of a slot and what is added to it. */
  readonly changes: number[][];
  /** Called before conditions are looked at in the state at hand. */
  onLook?: () => void;
  private readonly records: Records;
  private readonly events: Events;
  private readonly waiting: Intervention[];
  private readonly conditions: Tape;
  /** The record's field for each of the first parts of a state. */
  private readonly fields: number[];
  private readonly infected: number[];
  private readonly stopSlot: number;
  private readonly countSlot: number;

  /** Infections are counted up to `mostCounted`. All that reach it are one state, in which nothing more happens. */
  constructor(
    readonly model: Model,
    private readonly mostCounted = 0,
  ) {
    checkFlows(model);
    const start = new StartValues(model);
    const people = wholeStart(model, start);
    [this.contagion, this.inline] = [contagion(model), inliner(model)];
    const { chain, list } = chainOf(model, this.inline, this.contagion.infected);
    [this.chain, this.waiting] = [chain, list.filter(({ trigger }) => trigger.kind === "condition")];
    const { compartments, changing, conditions, flows, infected } = this.chain;
    this.records = new Records(compileEngine(model, { ...this.chain, flows: [] }, {}, 1), start);
    this.events = new Events(model, this.records, list);
    const named = [...compartments, ...changing];
    const { truths } = this.records.engine.system;
    this.fields = [
      ...named.map((name) => this.records.fieldOf(name) as number),
      ...conditions.map((_, i) => truths + i),
    ];

    this.slots = new Slots([...named, ...conditions.map((_, i) => `#truth${i}`)]);
    this.stopSlot = list.some(({ stop }) => stop !== undefined) ? this.slots.add(HAS_STOPPED) : -1;
    this.countSlot = mostCounted > 0 ? this.slots.add(INFECTIONS) : -1;
    this.width = this.slots.add(TIME_NAME);
    for (const { name } of model.parameters) this.slots.add(name);
    this.values = Float64Array.from(this.slots.names, (name) => (start.slots.has(name) ? start.get(name) : 0));
    this.values.set(people);
    this.infected = infected.map(this.slots.indexOf);
    this.conditions = this.tape(conditions);
    const counted = new Set(mostCounted > 0 ? this.contagion.infections : []);
    this.changes = flows.map((flow, i) => [
      ...[...netChanges(flow)].flatMap(([name, by]) => [this.slots.indexOf(name), by]),
      ...(counted.has(i) ? [this.countSlot, 1] : []),
    ]);
    const appointments = timetable(model, list, start)();
    this.appointments = appointments.filter(({ time }) => time >= model.time.from);
    this.start = this.prepare(appointments.filter(({ time }) => time < model.time.from));
  }

  get warnings(): string[] {
    return [...this.events.warnings];
  }

  get time(): number {
    return this.values[this.width];
  }

  set time(time: number) {
    this.values[this.width] = time;
  }

  get isStopped(): boolean {
    const { values, stopSlot, countSlot } = this;
    return (stopSlot >= 0 && values[stopSlot] === 1) || (countSlot >= 0 && values[countSlot] >= this.mostCounted);
  }

  get isIll(): boolean {
    for (const slot of this.infected) if (this.values[slot] > 0) return true;
    return false;
  }

  /** Inlined expressions, to be run on `values`. */
  tape(exprs: readonly Expr[]): Tape {
    return new Tape(exprs, this.slots.indexOf);
  }

  /** Lets a flow happen once, with all the events that it sets off. */
  jump(flow: number): void {
    const { values, countSlot } = this;
    const changes = this.changes[flow];
    for (let i = 0; i < changes.length; i += 2) values[changes[i]] += changes[i + 1];
    if (countSlot >= 0 && values[countSlot] >= this.mostCounted) values.fill(0, 0, countSlot);
    else if (this.waiting.length > 0) this.respond(true);
  }

  /** Performs timed interventions, then those whose conditions have turned true. */
  intervene(due: readonly Intervention[]): void {
    for (const intervention of due)
      if (!this.isStopped) this.inRecord((record) => this.events.perform(record, intervention, this.time));
    this.respond(false);
  }

  private respond(isByChance: boolean): void {
    const { numbers, system } = this.records.engine;
    const firstTruth = this.fields.length - this.waiting.length;
    for (let rounds = 0; !this.isStopped; rounds++) {
      this.onLook?.();
      const holds = this.conditions.run(this.values);
      let isChanged = false;
      for (let i = 0; i < holds.length; i++) {
        if (+(holds[i] !== 0) === this.values[firstTruth + i]) continue;
        if (isByChance && holds[i] !== 0) this.checkTimeless(this.waiting[i]);
        isChanged = true;
      }
      if (!isChanged) return;
      this.inRecord((record) => {
        for (let i = 0; i < holds.length; i++) numbers[record + system.seen + i] = +(holds[i] !== 0);
        this.events.respond(record);
      }, rounds);
    }
  }

  private checkTimeless({ assignments, source }: Intervention): void {
    if (!namesIn(assignments.flat().map(({ value }) => value)).has(TIME_NAME)) return;
    const message = "this event uses the time at which chance sets it off, so its states cannot be listed";
    throw new InputError({ message, mend: "Use --method exact.", at: source.at }, this.model.source);
  }

  private inRecord(act: (record: number) => void, firings = 0): void {
    const { records, fields, values } = this;
    const [{ numbers }, record] = [records.engine, records.at(0)];
    for (let i = 0; i < fields.length; i++) numbers[record + fields[i]] = values[i];
    numbers[record + FIELD.time] = numbers[records.own(record, OWN.lastFiring)] = this.time;
    numbers[records.own(record, OWN.firings)] = firings;
    act(record);
    for (let i = 0; i < fields.length; i++) values[i] = numbers[record + fields[i]] + 0;
    if (numbers[records.own(record, OWN.firings)] === STOPPED) values[this.stopSlot] = 1;
  }

  private prepare(early: readonly Appointment[]): Float64Array {
    this.records.refresh();
    this.events.refresh();
    this.inRecord((record) => {
      for (const { time, intervention } of early) this.events.catchUp(record, intervention, time);
      this.events.arm(record, this.time);
    });
    this.respond(false);
    return this.values.slice(0, this.width);
  }
}
