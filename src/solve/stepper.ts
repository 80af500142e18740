import { InputError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import type { OdeKernel } from "../kernel/ode/kernel.js";
import type { StepLog } from "../kernel/ode/log.js";
import { CONTROLS } from "../kernel/ode/runge-kutta.js";
import { outputStep } from "../model/time.js";
import { fixedStepFailure, stallFailure, standstillFailure, tooManySteps } from "./failures.js";
import type { Phase } from "./phase.js";
import type { Problem } from "./problem.js";
import { type Progress, Rosenbrock } from "./rosenbrock.js";
import { Tolerances } from "./tolerances.js";
import type { Trajectory } from "./trajectory.js";
import { FIRST_STATE, type Workspace } from "./workspace.js";

/** The stiff method factors a dense matrix at every step. */
const MOST_STIFF_STATES = 2000;
const TRIES_BETWEEN_REVIEWS = { explicit: 512, stiff: 128 };
const HOPELESS_STEPS_LEFT = 1e7;
/** So many steps left at so many reviews in a row are no brief spell, and could never be taken. */
const STANDSTILL = { stepsLeft: 1e13, reviews: 60 };
const COST_OF_A_TRY = { explicit: 1, stiff: 20 };

/** Takes steps by the chosen method, and for `auto` changes method as stiffness comes and goes. */
export class Stepper implements Progress {
  time = 0;
  step = 0;
  private readonly tolerances: Tolerances;
  private readonly inputSlots = new WeakMap<OdeKernel, number[]>();
  private rosenbrock?: Rosenbrock;
  private isStiff = false;
  private effort = 0;
  private sinceReview = { tries: 0, time: 0, doubts: 0, standstills: 0 };

  constructor(
    private readonly problem: Problem,
    private readonly space: Workspace,
  ) {
    this.tolerances = new Tolerances(problem);
    if (problem.settings.method === "stiff" && problem.counts.all > MOST_STIFF_STATES) {
      const message = `the stiff method takes at most ${MOST_STIFF_STATES} equations, and this run has ${problem.counts.all}`;
      throw new InputError({ message, mend: "Use --method auto, or ask for fewer --series." });
    }
  }

  /** Call with the workspace at a run's start. */
  restart(): void {
    const { times, settings } = this.problem;
    this.time = this.space.time;
    this.step = settings.fixedStep ?? (times[times.length - 1] - this.time) / 100;
    this.isStiff = settings.method === "stiff";
    this.effort = this.sinceReview.tries = this.sinceReview.doubts = this.sinceReview.standstills = 0;
    this.sinceReview.time = this.time;
    this.tolerances.scaleTo(this.space.values);
  }

  private longestStep({ pulses }: Phase): number {
    const { times, settings, model } = this.problem;
    const [from, to] = [model.time.from, times[times.length - 1]];
    const span = to - from;
    if (settings.fixedStep !== undefined) return settings.fixedStep;
    if (!pulses) return Math.min(settings.longestStep, span / 10);
    const usual = Math.min(span / 200, Math.max(outputStep(model.time), span / 10_000));
    return Math.min(settings.longestStep, pulses.longestStep(from, to, usual));
  }

  /** Puts the workspace's state into one lane, to go as far as `stop`. */
  load(phase: Phase, kernel: OdeKernel, lane: number, stop: number): void {
    const { values } = this.space;
    const longest = this.longestStep(phase);
    for (let i = 0; i < this.problem.counts.all; i++) kernel.setState(i, lane, values[FIRST_STATE + i]);
    kernel.setControl(CONTROLS.time, lane, values[0]);
    kernel.setControl(CONTROLS.step, lane, Math.min(this.step, longest));
    kernel.setControl(CONTROLS.stepsTaken, lane, 0);
    kernel.setControl(CONTROLS.stop, lane, stop);
    kernel.setControl(CONTROLS.longestStep, lane, longest);
    kernel.setControl(CONTROLS.rtol, lane, this.problem.settings.rtol);
    kernel.setControl(CONTROLS.atol, lane, this.tolerances.atol);
    kernel.setControl(CONTROLS.infectedShare, lane, this.tolerances.infectedShare);
    kernel.setControl(CONTROLS.origin, lane, this.problem.model.time.from);
  }

  /** Puts the workspace's parameters into one lane. Call the kernel's `prepare` afterwards. */
  loadInputs(kernel: OdeKernel, lane: number): void {
    let slots = this.inputSlots.get(kernel);
    if (!slots) {
      slots = kernel.inputs.map(this.space.slot);
      this.inputSlots.set(kernel, slots);
    }
    for (let i = 0; i < slots.length; i++) kernel.setInput(i, lane, this.space.values[slots[i]]);
  }

  /** Tries up to `most` steps from the workspace's state toward `stop`. `finish` then moves the workspace. */
  advance(phase: Phase, stop: number, most: number): StepLog {
    const { kernel } = phase;
    const [log] = kernel.logs;
    const kind = this.isStiff ? "stiff" : "explicit";
    const allowed = Math.min(most, kernel.capacity, TRIES_BETWEEN_REVIEWS[kind]);
    const planned = this.step;
    this.time = this.space.time;
    if (this.isStiff) {
      this.step = Math.min(this.step, this.longestStep(phase));
      this.loadRosenbrock(phase).advance(phase.linearised, this, stop, this.longestStep(phase), allowed, log);
    } else {
      for (let lane = 0; lane < kernel.lanes; lane++) {
        this.load(phase, kernel, lane, stop);
        this.loadInputs(kernel, lane);
      }
      kernel.prepare();
      kernel.advance(allowed);
      this.time = kernel.control(CONTROLS.time, 0);
      this.step = kernel.control(CONTROLS.step, 0);
    }
    // A step that the stop cut short says nothing against a longer one.
    if (this.time === stop && log.count === 1) this.step = Math.max(this.step, planned);
    const tried = this.time === stop ? log.count : allowed;
    this.effort += tried * COST_OF_A_TRY[kind];
    this.sinceReview.tries += tried;
    return log;
  }

  /** Moves the workspace to the end of the last `advance`. */
  finish(phase: Phase): void {
    const { values } = this.space;
    const { kernel } = phase;
    if (this.problem.settings.fixedStep !== undefined) this.checkFinite(kernel);
    values[0] = this.time;
    for (let i = 0; i < this.problem.counts.all; i++)
      values[FIRST_STATE + i] = this.isStiff ? (this.rosenbrock as Rosenbrock).y[i] : kernel.state(i, 0);
  }

  count(log: StepLog, result: Trajectory): void {
    let taken = 0;
    for (let step = 0; step < log.count; step++) if (log.isTaken(step)) taken++;
    result.steps += taken;
    if (this.isStiff) result.stiffSteps += taken;
  }

  /** Now and then, asks whether the run is getting anywhere and whether the other method would do better. */
  review(phase: Phase, result: Trajectory): void {
    const { settings, times } = this.problem;
    const { sinceReview, space } = this;
    if (settings.fixedStep !== undefined) return;
    const isStalled = space.time + this.step / 32 === space.time || !(this.step > 1e-300);
    const kind = this.isStiff ? "stiff" : "explicit";
    if (!isStalled && sinceReview.tries < TRIES_BETWEEN_REVIEWS[kind]) return;
    const left = times[times.length - 1] - space.time;
    const stepsLeft = (left / (space.time - sinceReview.time)) * sinceReview.tries;
    Object.assign(sinceReview, {
      tries: 0,
      time: space.time,
      doubts: stepsLeft > HOPELESS_STEPS_LEFT ? sinceReview.doubts + 1 : 0,
      standstills: stepsLeft > STANDSTILL.stepsLeft ? sinceReview.standstills + 1 : 0,
    });
    if (sinceReview.standstills > STANDSTILL.reviews) throw standstillFailure(this.problem, space, phase.rates);
    if (settings.method === "auto" && !isStalled && this.changeMethod(phase, stepsLeft)) return;
    if ((isStalled || sinceReview.doubts >= 20) && this.tolerances.relax(space.values)) {
      const floor = formatNumber(this.tolerances.atol, 1);
      result.warnings.push(
        `the solver could not keep its accuracy for the smallest values: from t = ${formatNumber(space.time)}, those near ${floor} and below are not resolved`,
      );
      this.step = Math.max(this.step, left * 1e-9);
    } else if (isStalled) throw stallFailure(this.problem, space, phase.rates());
    if (this.effort > this.problem.mostSteps) throw tooManySteps(this.problem, space, phase.rates());
  }

  private loadRosenbrock(phase: Phase): Rosenbrock {
    const { all, controlled } = this.problem.counts;
    this.rosenbrock ??= new Rosenbrock(all, controlled, this.tolerances);
    for (let i = 0; i < all; i++) this.rosenbrock.y[i] = this.space.values[FIRST_STATE + i];
    phase.linearised.setInputs(this.space.get);
    return this.rosenbrock;
  }

  /** Explicit steps are held back by stability, not accuracy, when they are about as long as the fastest time scale. */
  private changeMethod(phase: Phase, stepsLeft: number): boolean {
    const size = this.problem.counts.all;
    const costOfGoingStiff = 100 * (10 + size / 6 + size ** 2 / 180);
    if (!this.isStiff && (size > MOST_STIFF_STATES || stepsLeft < costOfGoingStiff)) return false;
    const stiffness = this.step * this.loadRosenbrock(phase).fastestRate(phase.linearised, this.space.time);
    if (this.isStiff ? stiffness > 0.3 : stiffness < 0.7) return false;
    this.isStiff = !this.isStiff;
    return true;
  }

  private checkFinite(kernel: OdeKernel): void {
    for (let i = 0; i < this.problem.counts.controlled; i++) {
      if (!Number.isFinite(kernel.state(i, 0))) throw fixedStepFailure(this.problem, kernel.logs[0]);
    }
  }
}
