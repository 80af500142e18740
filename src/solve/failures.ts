import { ComputationError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { evaluate } from "../expression/evaluate.js";
import type { StepLog } from "../kernel/ode/log.js";
import { inliner } from "../model/dynamics.js";
import { type Flow, flowLabel, netChanges } from "../model/model.js";
import type { Problem } from "./problem.js";
import { FIRST_STATE, type Workspace } from "./workspace.js";

/** The flows that change a compartment, each with what it adds to it in a unit of time. */
export function flowsOn({ model }: Problem, space: Workspace, compartment: string): { flow: Flow; change: number }[] {
  const flows = model.flows.filter((flow) => netChanges(flow).has(compartment));
  const rates = evaluate(inliner(model)(flows.map((flow) => flow.rate)), space.get);
  return flows.map((flow, i) => ({ flow, change: rates[i] * (netChanges(flow).get(compartment) as number) }));
}

/** The compartment with no finite rate, or else the one that changes fastest for its size. */
function culprit(
  problem: Problem,
  space: Workspace,
  rates: Float64Array,
): { name: string; value: number; rate: number } {
  const all = problem.states
    .slice(0, problem.model.compartments.length)
    .map((name, i) => ({ name, value: space.values[FIRST_STATE + i], rate: rates[i] }));
  const pace = ({ value, rate }: (typeof all)[number]): number =>
    Number.isFinite(rate + value) ? Math.abs(rate / value) || 0 : Number.POSITIVE_INFINITY;
  return all.reduce((worst, other) => (pace(other) > pace(worst) ? other : worst));
}

export function stallFailure(problem: Problem, space: Workspace, rates: Float64Array): ComputationError {
  const { name, value, rate } = culprit(problem, space, rates);
  const where = `at t = ${formatNumber(space.time)}`;
  if (!Number.isFinite(rate)) {
    const flow = flowsOn(problem, space, name).find(({ change }) => !Number.isFinite(change))?.flow;
    const what = flow ? `the flow ${flowLabel(flow)}, which changes ${name},` : `the derivative of ${name}`;
    return new ComputationError(
      `${what} has no finite value ${where}, where ${name} = ${formatNumber(value)}. Look for a division by zero, or a root or logarithm of a negative number.`,
    );
  }
  const span = problem.model.time.to - problem.model.time.from;
  const runsAway = rate * value > 0 && Math.abs(rate / value) * span > 1e9;
  if (runsAway || Math.abs(value) > 1e290)
    return new ComputationError(
      `${name} grows without bound ${where}, where it has reached ${formatNumber(value, 3)}, so the solution cannot go on`,
    );
  return new ComputationError(
    `the solution cannot go on ${where}, where ${name} = ${formatNumber(value)}: just beyond, a rate is infinite or has no value. Look for a division by zero, or a root or logarithm of a negative number.`,
  );
}

export function tooManySteps(problem: Problem, space: Workspace, rates: Float64Array): ComputationError {
  const mend =
    problem.settings.method === "dopri5"
      ? "The model may be stiff: try --method auto."
      : "Try a shorter span, or looser --rtol and --atol.";
  return new ComputationError(
    `the solver needs too many steps: it gave up at t = ${formatNumber(space.time)}, where ${culprit(problem, space, rates).name} changes fastest. ${mend}`,
  );
}

/** Steps that get nowhere may be held by a rate that has no value just ahead, where rounding lets them through. */
export function standstillFailure(problem: Problem, space: Workspace, ratesOf: () => Float64Array): ComputationError {
  const failure = tooManySteps(problem, space, ratesOf());
  const ahead = 1e-9 * (problem.model.time.to - problem.model.time.from);
  for (const [i, rate] of ratesOf().entries()) space.values[FIRST_STATE + i] += ahead * rate;
  return ratesOf().every(Number.isFinite) ? failure : stallFailure(problem, space, ratesOf());
}

export function fixedStepFailure({ states, settings }: Problem, log: StepLog): ComputationError {
  const brokenAt = (step: number): number =>
    states.findIndex((_, i) => !Number.isFinite(log.value(step, i, log.end(step))));
  let step = 0;
  while (step < log.count - 1 && brokenAt(step) < 0) step++;
  return new ComputationError(
    `${states[Math.max(0, brokenAt(step))]} has no finite value at t = ${formatNumber(log.end(step))}. A step of ${settings.fixedStep} may be too long for ${settings.method}: try a shorter --dt, or --method auto.`,
  );
}
