import { ComputationError } from "../base/errors.js";
import { checkResultSize } from "../base/limits.js";
import type { OdeKernel } from "../kernel/ode/kernel.js";
import { CONTROLS } from "../kernel/ode/runge-kutta.js";
import type { Model } from "../model/model.js";
import type { StartValues } from "../model/start.js";
import { outputCount } from "../model/time.js";
import { Moments } from "./moments.js";
import { Problem, type SolverRequest } from "./problem.js";
import { SignWatcher } from "./signs.js";
import { Stepper } from "./stepper.js";
import { Switchboard } from "./switching/switchboard.js";
import { Trajectory } from "./trajectory.js";
import { FIRST_STATE, Workspace } from "./workspace.js";

/** Steps past a switch are wasted, so with switches about they are taken a few at a time. */
const STEPS_BETWEEN_SEARCHES = { least: 2, most: 16 };

/** A model compiled for one request, to be solved for any number of values of the varied names. */
export class Solver {
  readonly times: readonly number[];
  private readonly problem: Problem;
  private readonly space: Workspace;
  private readonly result: Trajectory;
  private readonly board: Switchboard;
  private readonly moments?: Moments;
  private readonly stepper: Stepper;
  private readonly signs?: SignWatcher;
  private readonly start: StartValues;
  /** Pairs: a slot that has to be set before each solve, and the start value's slot, or −1 for zero. */
  private readonly resets: number[];
  /** Apart from the one for single solves, which may be needed while other lanes still wait to be read. */
  private laneKernel?: OdeKernel;
  private laneResults?: Trajectory[];

  constructor(model: Model, request: SolverRequest) {
    checkResultSize((request.times?.length ?? outputCount(model.time)) * request.readings.length);
    const problem = new Problem(model, request);
    const space = new Workspace(problem.withTangentNames(problem.states));
    const columns = problem.readingCount * (1 + problem.directions.length);
    this.problem = problem;
    this.space = space;
    this.times = problem.times;
    this.result = new Trajectory(
      problem,
      Array.from({ length: columns }, () => new Float64Array(this.times.length)),
    );
    this.board = new Switchboard(problem, space, request.watchSigns ?? false, this.result);
    if (this.board.first.levels.length + problem.interventions.length > 0)
      this.moments = new Moments(problem, space, this.board, this.result);
    if (request.watchSigns) this.signs = new SignWatcher(problem, space);
    this.stepper = new Stepper(problem, space);
    this.start = problem.start;
    const { slots, changing } = problem.start;
    const names = new Set([
      ...space.states,
      ...problem.withTangentNames([...problem.targets]),
      ...changing.map((slot) => slots.names[slot]),
    ]);
    this.resets = [...names].flatMap((name) => [space.slot(name), slots.has(name) ? slots.indexOf(name) : -1]);
    this.rebase(problem.start);
  }

  /** Takes the values of a model that differs from the compiled one only in its parameters and start values. */
  rebase(start: StartValues): void {
    const { slots, values } = this.problem.start;
    for (const [slot, name] of slots.names.entries()) {
      if (start !== this.start) values[slot] = start.get(name);
      this.space.values[this.space.slot(name)] = values[slot];
    }
  }

  /** Throws a `ComputationError` where there is no solution to the end. */
  solve(varied: ArrayLike<number> = []): Trajectory {
    const { space, stepper, board, moments, result, times } = this;
    const end = times[times.length - 1];
    this.begin(varied);
    result.restart();
    board.first.rows.restart();
    stepper.restart();
    this.signs?.restart();
    moments?.restart();
    let most = STEPS_BETWEEN_SEARCHES.least;
    while (space.time < end && result.stoppedAt === undefined) {
      const { phase } = board;
      const { kernel } = phase;
      const log = stepper.advance(
        phase,
        Math.min(end, moments?.nextDue ?? end),
        phase.levels.length > 0 ? most : kernel.capacity,
      );
      const crossing = phase.findCrossing(log);
      stepper.count(log, result);
      for (let i = 0; i < phase.peaks.length; i++) phase.peaks[i].search(result.peaks[i], log);
      this.signs?.search(log, result.warnings);
      const rows = kernel.sample(0, result.rows);
      phase.rows.fill(kernel.outputs[0], result.columns, result.rows, rows);
      result.rows = rows;
      if (crossing) {
        space.moveTo(log, log.count - 1, crossing.time);
        moments?.cross(crossing.level, crossing.direction);
      } else stepper.finish(phase);
      moments?.arrive();
      most = crossing ? STEPS_BETWEEN_SEARCHES.least : Math.min(2 * most, STEPS_BETWEEN_SEARCHES.most);
      if (space.time < end) stepper.review(board.phase, result);
    }
    this.recordLastRow();
    return result;
  }

  /**
   * Solves for `count` sets of values, several at a time in the kernel's lanes. `valuesOf` gives a set, and may be
   * asked for it again. `visit` gets each result in order, or the reason why there is none.
   */
  solveMany(
    count: number,
    valuesOf: (index: number) => ArrayLike<number>,
    visit: (index: number, result: Trajectory | ComputationError) => void,
  ): void {
    // Switches, events and stiff steps go their own way for each set.
    if (
      this.moments ||
      this.signs ||
      this.problem.settings.method === "stiff" ||
      this.problem.model.startEquations.length > 0
    ) {
      for (let index = 0; index < count; index++) visit(index, this.attempt(valuesOf(index)));
      return;
    }
    const { first: phase } = this.board;
    this.laneKernel ??= phase.compile();
    const kernel = this.laneKernel;
    const end = this.times[this.times.length - 1];
    const needsParameters = phase.peaks.length > 0 || phase.rows.sources.includes(-1);
    for (let first = 0; first < count; first += kernel.lanes) {
      for (let lane = 0; lane < kernel.lanes; lane++) {
        this.begin(valuesOf(Math.min(first + lane, count - 1)));
        this.stepper.restart();
        this.stepper.load(phase, kernel, lane, end);
        this.stepper.loadInputs(kernel, lane);
      }
      kernel.prepare();
      kernel.advance(kernel.capacity);
      for (let lane = 0, index = first; lane < kernel.lanes && index < count; lane++, index++) {
        if (needsParameters) this.begin(valuesOf(index));
        visit(index, this.laneResult(kernel, lane) ?? this.attempt(valuesOf(index)));
      }
    }
  }

  private attempt(varied: ArrayLike<number>): Trajectory | ComputationError {
    try {
      return this.solve(varied);
    } catch (error) {
      if (error instanceof ComputationError) return error;
      throw error;
    }
  }

  private begin(varied: ArrayLike<number>): void {
    const { resets } = this;
    const { values } = this.space;
    const start = this.start.compute(varied);
    values[0] = this.problem.model.time.from;
    for (let i = 0; i < resets.length; i += 2) values[resets[i]] = resets[i + 1] < 0 ? 0 : start[resets[i + 1]];
  }

  /** Undefined where the lane did not reach the end with finite values: that set is then solved alone, with every care. */
  private laneResult(kernel: OdeKernel, lane: number): Trajectory | undefined {
    const { rows, peaks } = this.board.first;
    const last = this.times.length - 1;
    if (kernel.control(CONTROLS.time, lane) !== this.times[last]) return undefined;
    for (let i = 0; i < this.problem.counts.controlled; i++)
      if (!Number.isFinite(kernel.state(i, lane))) return undefined;
    this.laneResults ??= kernel.outputs.map(
      (sampled) =>
        new Trajectory(
          this.problem,
          rows.sources.map((source) => sampled[source] ?? new Float64Array(last + 1)),
        ),
    );
    const result = this.laneResults[lane];
    const sampled = kernel.outputs[lane];
    result.restart();
    result.rows = last + 1;
    result.steps = kernel.control(CONTROLS.stepsTaken, lane);
    kernel.sample(lane, 0);
    for (let row = 0; row < sampled.length; row++) sampled[row][last] = kernel.state(rows.recorded[row], lane);
    rows.restart();
    rows.fillComputed(sampled, result.columns, 0, last + 1);
    for (let i = 0; i < peaks.length; i++) peaks[i].search(result.peaks[i], kernel.logs[lane]);
    return result;
  }

  /** Steps give the outputs before their end, so that an event can still change the one at its own time. */
  private recordLastRow(): void {
    const { result, space } = this;
    const { rows, peaks } = this.board.phase;
    const [sampled] = this.board.phase.kernel.outputs;
    const row = result.rows++;
    for (let i = 0; i < peaks.length; i++) peaks[i].visit(result.peaks[i]);
    for (let i = 0; i < sampled.length; i++) sampled[i][row] = space.values[FIRST_STATE + rows.recorded[i]];
    rows.fill(
      sampled,
      result.columns,
      row,
      row + 1,
      result.stoppedAt === undefined ? this.times : this.times.with(row, space.time),
    );
    if (result.rows < this.times.length) for (const column of result.columns) column.fill(Number.NaN, result.rows);
  }
}
