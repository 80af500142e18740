import { type Expr, TIME_NAME } from "../expression/tree.js";
import type { Engine } from "../kernel/chance/engine.js";
import { FIELD } from "../kernel/chance/system.js";
import { RowReader } from "../model/readings.js";
import type { StartValues } from "../model/start.js";

/** The fields that the engines leave to us, counted back from a record's end. */
export const OWN = {
  /** Infections, up to the last time that the counts were cleared. */
  infections: 1,
  /** When a condition last fired, and how many had fired at that moment; `STOPPED` once an event has ended the run. */
  lastFiring: 2,
  firings: 3,
} as const;
export const STOPPED = -1;

/** Evaluates inlined expressions in one record after another. A flow's name stands for its count. */
export class RecordReader {
  private readonly reader: RowReader;
  /** Pairs: a place in the reader's row, and the field that goes there. */
  private readonly fields: number[] = [];
  private readonly parameters: number[] = [];
  private readonly timePlace: number;

  constructor(
    private readonly records: Records,
    exprs: readonly Expr[],
  ) {
    this.reader = new RowReader(exprs);
    this.timePlace = this.reader.inputs.indexOf(TIME_NAME);
    for (const [place, name] of this.reader.inputs.entries()) {
      const index = records.fieldOf(name);
      if (index === undefined) this.parameters.push(place);
      else this.fields.push(place, index);
    }
  }

  /** How many running totals the expressions keep for each run. */
  get totals(): number {
    return this.reader.row.length - this.reader.inputs.length;
  }

  /** Call once the parameters may have changed. */
  refresh(): this {
    const { row, inputs } = this.reader;
    for (const place of this.parameters) row[place] = this.records.start.get(inputs[place]);
    return this;
  }

  /** The results are overwritten by the next call. The run's running totals are read from `totals`, and updated. */
  read(record: number, time: number, totals?: Float64Array, first = 0): Float64Array {
    const { fields, reader } = this;
    const { numbers } = this.records.engine;
    const { row } = reader;
    const kept = reader.inputs.length;
    for (let i = 0; i < fields.length; i += 2) row[fields[i]] = numbers[record + fields[i + 1]];
    if (this.timePlace >= 0) row[this.timePlace] = time;
    if (totals) for (let i = kept; i < row.length; i++) row[i] = totals[first + i - kept];
    const results = reader.read();
    if (totals) for (let i = kept; i < row.length; i++) totals[first + i - kept] = row[i];
    return results;
  }
}

/** The runs in an engine's memory. A record is known by the index of its first number. */
export class Records {
  private readonly counts: Map<string, number>;
  private readonly infected: number[];
  private readonly held: RecordReader;
  private readonly heldFields: number[];
  private readonly constants: RecordReader;

  constructor(
    readonly engine: Engine,
    readonly start: StartValues,
  ) {
    const { system } = engine;
    this.counts = new Map(system.chain.flows.flatMap(({ name }, i) => (name ? [[name, system.counts + i]] : [])));
    this.infected = system.chain.infected.map((name) => system.fieldOf(name) as number);
    this.heldFields = system.held.map(({ name }) => system.fieldOf(name) as number);
    this.held = new RecordReader(
      this,
      system.held.map(({ value }) => value),
    );
    this.constants = new RecordReader(
      this,
      system.constants.map(({ value }) => value),
    );
  }

  at(run: number): number {
    return this.engine.records + run * this.engine.stride;
  }

  /** The index of one of the `OWN` fields. */
  own(record: number, field: number): number {
    return record + this.engine.stride - field;
  }

  fieldOf(name: string): number | undefined {
    return this.engine.system.fieldOf(name) ?? this.counts.get(name);
  }

  /** Call once the parameters have changed. */
  refresh(): void {
    this.engine.numbers.set(this.constants.refresh().read(0, 0), this.engine.constants);
    this.held.refresh();
  }

  infectedIn(record: number): number {
    let total = 0;
    for (const index of this.infected) total += this.engine.numbers[record + index];
    return total;
  }

  /** Brings up to date what follows from a record's people and parameters, once they have been set. */
  settle(record: number, time: number): void {
    const { numbers, system } = this.engine;
    const held = this.held.read(record, time);
    for (let i = 0; i < held.length; i++) numbers[record + this.heldFields[i]] = held[i];
    const infected = this.infectedIn(record);
    numbers[record + system.infected] = infected;
    if (infected <= numbers[record + FIELD.peak]) return;
    numbers[record + FIELD.peak] = infected;
    numbers[record + FIELD.peakTime] = time;
  }
}
