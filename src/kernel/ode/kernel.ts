import { type Expr, postorder } from "../../expression/tree.js";
import { type Instance, ModuleBuilder } from "../wasm/module.js";
import { recordCells, StepLog } from "./log.js";
import { RateProgram } from "./rates.js";
import { CONTROLS, type StateCounts, writeStepper } from "./runge-kutta.js";
import { writeSampler } from "./sampler.js";
import { loopedStorage, unrolledStorage } from "./storage.js";
import type { Tableau } from "./tableaus.js";

export interface OdePlan {
  states: readonly string[];
  rates: readonly Expr[];
  counts: StateCounts;
  tableau: Tableau;
  /** The states whose values at `times` are wanted. */
  recorded: readonly number[];
  times: ArrayLike<number>;
  /** Whether anything will be read from inside the steps. */
  dense: boolean;
}

const MOST_UNROLLED_STATES = 20;
const MOST_UNROLLED_OPERATIONS = 400;
/** One register. A second measures no faster: what it gains in overlap it loses to spills. */
const LANES = 2;
const LOG_BYTES = 48e6;
const MOST_LOGGED_STEPS = 2048;

/** A model's equations compiled with their Runge–Kutta loop. Each lane holds its own problem and takes its own steps. */
export class OdeKernel {
  readonly lanes = LANES;
  readonly inputs: string[];
  /** The most steps that one `advance` can log. */
  readonly capacity: number;
  readonly logs: StepLog[];
  /** By lane, then in the order of `recorded`: the values at the output times. */
  readonly outputs: Float64Array[][];
  private readonly numbers: Float64Array;
  /** Indices into `numbers` of lane 0; the next control, input or state is `lanes` further. */
  private readonly firstControl: number;
  private readonly firstInput: number;
  private readonly firstState: number;
  private readonly logCells: number;
  private readonly tables: number[];
  private readonly functions: Instance["functions"];

  constructor({ states, rates, counts, tableau, recorded, times, dense }: OdePlan) {
    const module = new ModuleBuilder(this.lanes);
    const { cellBytes } = module;
    const program = new RateProgram(module, states, rates);
    const controlCells = module.reserveCells(Object.keys(CONTROLS).length);
    const stateCells = module.reserveCells(states.length);
    const cellsAStep = recordCells(states.length);
    this.capacity = Math.max(2, Math.min(MOST_LOGGED_STEPS, Math.floor(LOG_BYTES / (cellsAStep * cellBytes))));
    const logCells = module.reserveCells(this.capacity * cellsAStep);
    const rowBytes = 8 * (times.length + 1);
    const timesAddress = module.reserve(rowBytes + 8);
    const recordedList = module.reserve(4 * recorded.length);
    this.tables = Array.from({ length: this.lanes }, () => module.reserve(recorded.length * rowBytes));

    const isSmall =
      states.length <= MOST_UNROLLED_STATES && postorder(program.roots).length <= MOST_UNROLLED_OPERATIONS;
    module.func({ name: "advance", params: 1 }, (fn) => {
      const storage = (isSmall ? unrolledStorage : loopedStorage)(module, fn, program);
      return writeStepper(fn, storage, { tableau, counts, dense, cellBytes, controlCells, stateCells, logCells });
    });
    module.func({ name: "sample", params: 4 }, (fn) =>
      writeSampler(fn, { states: states.length, cellBytes, recorded, recordedList, times: timesAddress, rowBytes }),
    );

    const { functions, numbers, integers } = module.instantiate();
    numbers
      .fill(Number.POSITIVE_INFINITY, timesAddress / 8, timesAddress / 8 + times.length + 2)
      .set(times, timesAddress / 8);
    integers.set(recorded, recordedList / 4);
    this.functions = functions;
    this.numbers = numbers;
    this.inputs = program.inputs;
    this.logCells = logCells;
    this.firstControl = controlCells / 8;
    this.firstInput = program.inputCells / 8;
    this.firstState = stateCells / 8;
    this.logs = this.tables.map((_, lane) => new StepLog(numbers, logCells / 8 + lane, this.lanes, states.length));
    this.outputs = this.tables.map((table) =>
      recorded.map((_, row) => new Float64Array(numbers.buffer, table + row * rowBytes, times.length)),
    );
  }

  control(control: number, lane: number): number {
    return this.numbers[this.firstControl + control * this.lanes + lane];
  }

  setControl(control: number, lane: number, value: number): void {
    this.numbers[this.firstControl + control * this.lanes + lane] = value;
  }

  state(index: number, lane: number): number {
    return this.numbers[this.firstState + index * this.lanes + lane];
  }

  setState(index: number, lane: number, value: number): void {
    this.numbers[this.firstState + index * this.lanes + lane] = value;
  }

  setInput(index: number, lane: number, value: number): void {
    this.numbers[this.firstInput + index * this.lanes + lane] = value;
  }

  /** Call after changing inputs. */
  prepare(): void {
    this.functions.prepare();
  }

  /** Steps until every lane is at its stop, or `most` steps have been tried. */
  advance(most: number): void {
    const logged = this.functions.advance(Math.min(most, this.capacity));
    for (const log of this.logs) log.count = logged;
  }

  /** Fills `outputs` from number `first` up to the end of the lane's log, and returns the next number. */
  sample(lane: number, first: number): number {
    const { count } = this.logs[lane];
    return count === 0 ? first : this.functions.sample(this.logCells + 8 * lane, count, this.tables[lane], first);
  }
}
