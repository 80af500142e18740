import { type Objective, Point, pointAt } from "./objective.js";
import { type Descent, NEGLIGIBLE, StepFinder, type Visitor } from "./step.js";

const MOST_ITERATIONS = 20_000;
const BETWEEN_REVIEWS = 200;
/** A descent that makes less than this share of the way between two reviews will never arrive. */
const LEAST_PROGRESS = 0.04;
const LONGEST_STEP = 1;
const SHORTEST_STEP = 1e-12;
/** Armijo's rule: a step must gain this share of what the slope promises. */
const SUFFICIENT = 0.1;
/** The method converges only linearly, so it is let off sooner than the others. */
const TOLERANCE = 1e-8;

/** Downhill, with length 1, and along any bound that is in the way. */
function downhill({ scales }: Objective, { at, gradient }: Point): { direction: number[]; slope: number } {
  const free = scales.map(({ least, most }, j) => ((gradient[j] > 0 ? at[j] > least : at[j] < most) ? gradient[j] : 0));
  const slope = Math.hypot(...free);
  return { direction: free.map((part) => -part / slope), slope };
}

/** Backtracks from `length` until a step gains enough, and leaves it in `trial`. Returns its length, or 0 for none. */
function searchLine(objective: Objective, point: Point, trial: Point, length: number): number {
  const { direction, slope } = downhill(objective, point);
  for (let step = length; slope > 0 && step > SHORTEST_STEP; ) {
    let promised = 0;
    for (const [j, scale] of objective.scales.entries()) {
      trial.at[j] = scale.clamp(point.at[j] + step * direction[j]);
      promised -= point.gradient[j] * (trial.at[j] - point.at[j]);
    }
    objective.evaluate(trial);
    const gained = point.value - trial.value;
    if (gained > SUFFICIENT * promised) return step;
    const lowestOfParabola = promised / (2 * (promised - gained));
    step *= Math.min(0.5, Math.max(0.1, lowestOfParabola || 0));
  }
  return 0;
}

/** Steepest descent with a backtracking line search. The step doubles after each success, which crosses a flat surface. */
export function steepestDescent(objective: Objective, start: ArrayLike<number>, visit?: Visitor): Descent {
  const finder = new StepFinder(objective);
  let point = pointAt(objective, start);
  let trial = new Point(start);
  if (!Number.isFinite(point.value)) return { point, converged: false, iterations: 0 };
  visit?.(point);
  let [iterations, length, reviewed] = [0, LONGEST_STEP / 4, point.value];
  while (iterations < MOST_ITERATIONS && finder.remaining(point) > TOLERANCE) {
    length = searchLine(objective, point, trial, Math.min(LONGEST_STEP, 2 * length));
    if (length === 0) break;
    [point, trial] = [trial, point];
    visit?.(point);
    if (++iterations % BETWEEN_REVIEWS > 0) continue;
    if ((reviewed - point.value) / objective.unit(point.value) < LEAST_PROGRESS * finder.remaining(point)) break;
    reviewed = point.value;
  }
  return { point, converged: finder.remaining(point) < NEGLIGIBLE, iterations };
}
