import { ComputationError, describePlace } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import { namesIn } from "../expression/tree.js";
import { FIELD, whilePossible } from "../kernel/chance/system.js";
import { type Flow, flowLabel, type Model } from "../model/model.js";
import { RecordReader, type Records } from "./records.js";

/** A run is given up at this many events still to come; far sooner if it has grown a thousandfold. */
const MOST_EVENTS = { steady: 1e12, growing: 1e9 };
const EXPLOSIVE = { factor: 1000, people: 1e6 };

/** `when` reads like "at t = 3"; `state` lists the counts, and may be empty. */
export function rateFault(model: Model, flow: Flow, rate: number, when: string, state: string): ComputationError {
  const mend =
    rate < 1e300
      ? "A rate cannot be negative: use max(0, …), or a second flow the other way."
      : "Look for a division by zero, or a root or logarithm of a negative number.";
  return new ComputationError(
    `${describePlace(model.source, flow.at)}: the rate of ${flowLabel(flow)} is ${formatNumber(rate)} ${when}${state && `, with ${state}`}\n  ${mend}`,
  );
}

/** Says why a run cannot go on. */
export class Faults {
  private reader?: RecordReader;
  private lastLook = { run: 0, time: 0, events: 0 };

  constructor(
    private readonly model: Model,
    private readonly records: Records,
  ) {}

  /** Why the kernel halted a run in which no condition changed. */
  explain(record: number, run: number): ComputationError {
    const { model, records } = this;
    const { flows, compartments } = records.engine.system.chain;
    const crowded = compartments.find((name) => this.value(record, name) > 2 ** 53);
    if (crowded)
      return new ComputationError(
        `${crowded} has grown past 2^53, the largest count that can be kept, ${this.when(record, run)}`,
      );
    const rates = this.rates(record);
    const invalid = rates.findIndex((rate) => !(rate >= 0 && rate < Number.POSITIVE_INFINITY));
    // The kernel rounds in its own way, and adds the rates up.
    const nearest = rates.reduce((total, rate) => total + rate) < 1e300 ? Math.min : Math.max;
    const index = invalid >= 0 ? invalid : rates.indexOf(rates.reduce((a, b) => nearest(a, b)));
    const flow = flows[index];
    const used = namesIn([whilePossible(flow, flow.rate)]);
    const shown = compartments.length <= 12 ? compartments : compartments.filter((name) => used.has(name));
    const state = listNames(shown.map((name) => `${name} = ${this.value(record, name)}`));
    return rateFault(model, flow, rates[index], this.when(record, run), state);
  }

  /** Refuses an exact run that would not end in any useful time. `first` is a record that holds the start. */
  checkPace(record: number, run: number, first: number): void {
    const { people, rate } = this.size(record);
    const [atStart, { records }] = [this.size(first), this];
    const { numbers, system } = records.engine;
    const time = numbers[record + FIELD.time];
    const events = numbers.subarray(record + system.counts, record + system.truths).reduce((a, b) => a + b, 0);
    const [last, toGo] = [this.lastLook, this.model.time.to - time];
    this.lastLook = { run, time, events };
    if (last.run === run && last.events === events && time > last.time && time - last.time < 1e-6 * toGo)
      throw new ComputationError(
        `a rate or a condition changes with time too finely to be followed ${this.when(record, run)}\n  Use --method binomial.`,
      );
    const left = rate * toGo;
    const grown =
      people > EXPLOSIVE.factor * atStart.people + EXPLOSIVE.people && rate > EXPLOSIVE.factor * atStart.rate;
    // A fast flow that only empties a compartment will soon be over.
    const mayLast = events > 20 * atStart.people || people > MOST_EVENTS.steady / 10;
    if (!(grown ? left > MOST_EVENTS.growing : mayLast && left > MOST_EVENTS.steady)) return;
    const largest = records.engine.system.chain.compartments.reduce((a, b) =>
      this.value(record, b) > this.value(record, a) ? b : a,
    );
    throw new ComputationError(
      `${largest} ${grown ? "grows explosively: it is" : "is"} ${this.value(record, largest)} ${this.when(record, run)}, and about ${left.toExponential(0).replace("+", "")} more events would follow one by one\n  Use --method binomial, or an earlier --to.`,
    );
  }

  private size(record: number): { people: number; rate: number } {
    return {
      people: this.records.engine.system.chain.compartments.reduce(
        (total, name) => total + this.value(record, name),
        0,
      ),
      rate: this.rates(record).reduce((total, rate) => total + rate, 0),
    };
  }

  private when(record: number, run: number): string {
    return `at t = ${formatNumber(this.records.engine.numbers[record + FIELD.time])} in run ${run}`;
  }

  private value(record: number, name: string): number {
    return this.records.engine.numbers[record + (this.records.fieldOf(name) as number)];
  }

  private rates(record: number): Float64Array {
    const { system, numbers } = this.records.engine;
    this.reader ??= new RecordReader(
      this.records,
      system.chain.flows.map((flow) => whilePossible(flow, flow.rate)),
    );
    return this.reader.refresh().read(record, numbers[record + FIELD.time]);
  }
}
