import { InputError } from "../base/errors.js";
import { suggestName } from "../base/suggest.js";
import type { Model } from "../model/model.js";
import { outputStep } from "../model/time.js";

export const SOLVER_METHODS = ["auto", "dopri5", "stiff", "rk4", "euler"] as const;
export type SolverMethod = (typeof SOLVER_METHODS)[number];

export interface SolverOptions {
  /** `auto`, the default, is an explicit Runge–Kutta pair, and the stiff method wherever the model needs it. */
  method?: SolverMethod;
  /** The step of `rk4` and `euler`, by default the output step. For the other methods, the longest step. */
  dt?: number;
  rtol?: number;
  /** By default, scaled to the model. */
  atol?: number;
}

export interface SolverSettings {
  method: SolverMethod;
  /** Where the step is fixed. */
  fixedStep?: number;
  longestStep: number;
  rtol: number;
  atol?: number;
}

const DEFAULT_RTOL = 1e-9;
const TIGHTEST_RTOL = 1e-14;
const MOST_FIXED_STEPS = 1e9;

export function isFixedStep(method?: SolverMethod): boolean {
  return method === "rk4" || method === "euler";
}

export function checkedSettings(
  model: Model,
  { method = "auto", dt, rtol = DEFAULT_RTOL, atol }: SolverOptions,
): SolverSettings {
  if (!SOLVER_METHODS.includes(method)) {
    throw new InputError({
      message: `there is no solver called ${method}`,
      mend: suggestName(String(method), SOLVER_METHODS),
    });
  }
  if (!(rtol >= TIGHTEST_RTOL && rtol < 1))
    throw new InputError(`rtol must be at least ${TIGHTEST_RTOL} and below 1, not ${rtol}`);
  if (atol !== undefined && !(atol >= 0 && Number.isFinite(atol)))
    throw new InputError(`atol must be zero or more, not ${atol}`);
  if (dt !== undefined && !(dt > 0 && Number.isFinite(dt))) throw new InputError(`dt must be positive, not ${dt}`);
  const fixedStep = isFixedStep(method) ? (dt ?? outputStep(model.time)) : undefined;
  const longestStep = fixedStep ?? dt ?? Number.POSITIVE_INFINITY;
  if ((model.time.to - model.time.from) / longestStep > MOST_FIXED_STEPS) {
    throw new InputError({
      message: `a step of ${longestStep} would need more than a billion steps`,
      mend: "Give a longer --dt.",
    });
  }
  return { method, fixedStep, longestStep, rtol, atol };
}
