import { portable } from "../base/portable.js";
import { type Objective, Point, pointAt } from "./objective.js";
import { type Descent, NEGLIGIBLE, SETTLED, StepFinder, type Visitor } from "./step.js";

export interface DescentOptions {
  /** A coordinate to leave as it is. */
  held?: number;
  /** The gain, in units of log-likelihood, that is no longer worth a step. */
  tolerance?: number;
  mostIterations?: number;
  visit?: Visitor;
}

const FIRST_DAMPING = 1e-3;
const MOST_DAMPING = 1e9;
/** Changes of less than this many units of log-likelihood may be the solver's own error. */
const NOISE = 1e-7;
const MOST_BLIND_STEPS = 30;
const SHORT_STEP = 0.1;

/**
 * Gauss and Newton's curvature ignores the residuals, and converges slowly where they are large. After a short step, the
 * change in the gradient tells the true curvature along it, and a BFGS update puts that in.
 */
function correctCurvature(from: Point, to: Point, step: Float64Array, pushed: Float64Array): void {
  const { curvature, gradient } = to;
  const size = step.length;
  let modelled = 0;
  let seen = 0;
  for (let j = 0; j < size; j++) {
    if (Math.abs(step[j]) > SHORT_STEP) return;
    pushed[j] = 0;
    for (let k = 0; k < size; k++) pushed[j] += curvature[j * size + k] * step[k];
    modelled += step[j] * pushed[j];
    seen += step[j] * (gradient[j] - from.gradient[j]);
  }
  if (!(seen > 0.05 * modelled && seen < 20 * modelled)) return;
  for (let j = 0; j < size; j++) {
    for (let k = 0; k < size; k++) {
      const change = (gradient[j] - from.gradient[j]) * (gradient[k] - from.gradient[k]);
      curvature[j * size + k] += change / seen - (pushed[j] * pushed[k]) / modelled;
    }
  }
}

/** Levenberg and Marquardt's method within bounds; for a likelihood, that is damped Fisher scoring. */
export function levenbergMarquardt(
  objective: Objective,
  start: ArrayLike<number>,
  options: DescentOptions = {},
): Descent {
  const { held, tolerance = SETTLED, mostIterations = 500, visit } = options;
  const { scales } = objective;
  const finder = new StepFinder(objective, held);
  const scratch = new Float64Array(scales.length);
  let point = pointAt(objective, start);
  let trial = new Point(start);
  if (!Number.isFinite(point.value)) return { point, converged: false, iterations: 0 };
  visit?.(point);
  let [damping, growth, iterations, blindSteps] = [FIRST_DAMPING, 4, 0, 0];
  let remaining = finder.remaining(point);
  while (remaining > tolerance && iterations < mostIterations && damping < MOST_DAMPING) {
    const promised = finder.propose(point, damping);
    for (let j = 0; j < scales.length; j++) trial.at[j] = scales[j].clamp(point.at[j] + finder.step[j]);
    objective.evaluate(trial);
    const gained = point.value - trial.value;
    const noise = NOISE * objective.unit(point.value);
    // Where the values cannot judge a step, the exact gradient is trusted for a while.
    const isBlind = promised < noise && gained > -noise && damping < 1 && blindSteps++ < MOST_BLIND_STEPS;
    if (!(gained > 0 || isBlind)) {
      if (promised < noise && remaining < NEGLIGIBLE) break;
      damping = Math.max(damping * growth, 1e-6);
      growth *= 2;
      continue;
    }
    damping *= isBlind ? 0.3 : Math.max(0.1, 1 - portable.pow(2 * Math.min(1, gained / promised) - 1, 3));
    growth = 4;
    correctCurvature(point, trial, finder.step, scratch);
    [point, trial] = [trial, point];
    remaining = finder.remaining(point);
    iterations++;
    visit?.(point);
  }
  return { point, converged: remaining < NEGLIGIBLE, iterations };
}
