import { InputError } from "../base/errors.js";
import { suggestName } from "../base/suggest.js";
import { namesIn, postorder, TIME_NAME } from "../expression/tree.js";
import type { Engine } from "../kernel/chance/engine.js";
import { compileLanes } from "../kernel/chance/lanes.js";
import { compileNetwork } from "../kernel/chance/network.js";
import { compileSteps } from "../kernel/chance/steps.js";
import { type Chain, System } from "../kernel/chance/system.js";
import type { Model } from "../model/model.js";
import { outputStep } from "../model/time.js";

/** The methods that draw runs. The master equation, which draws none, is not among them. */
export const SAMPLING_METHODS = ["exact", "binomial", "double-poisson"] as const;
export type SamplingMethod = (typeof SAMPLING_METHODS)[number];

export interface MethodOptions {
  /** By default, exact. */
  method?: SamplingMethod;
  /** The binomial step. By default the output step, or 1 if that is longer. */
  dt?: number;
}

/** Up to here, computing every rate at every event is quicker than finding out which have changed. */
export const MOST_FLOWS_IN_LANES = 48;
const MOST_OPERANDS_IN_LANES = 500;
const MOST_STEPS = 1e9;

/** The method, and its step where it has one to choose. */
export function checkedMethod(
  { time }: Model,
  { method = "exact", dt }: MethodOptions,
): { method: SamplingMethod; dt?: number } {
  if (!SAMPLING_METHODS.includes(method))
    throw new InputError({
      message: `there is no method called ${method}`,
      mend: suggestName(String(method), SAMPLING_METHODS),
    });
  if (method !== "binomial") {
    if (dt === undefined) return { method };
    throw new InputError({
      message: `the ${method} method has no step to choose`,
      mend: "Leave out --dt, or give --method binomial.",
    });
  }
  const step = dt ?? Math.min(1, outputStep(time));
  if (!(step > 0 && Number.isFinite(step))) throw new InputError(`the step must be positive, not ${step}`);
  if ((time.to - time.from) / step > MOST_STEPS)
    throw new InputError({
      message: `a step of ${step} would take over a billion steps a run`,
      mend: "Give a longer --dt.",
    });
  return { method, dt: step };
}

function suitsLanes({ flows, conditions, compartments }: Chain): boolean {
  if (flows.length === 0 || flows.length > MOST_FLOWS_IN_LANES || compartments.length > 2 * MOST_FLOWS_IN_LANES)
    return false;
  const exprs = [...flows.map((flow) => flow.rate), ...conditions];
  const operands = postorder(exprs).reduce((total, node) => total + (node.kind === "apply" ? node.args.length : 0), 0);
  return operands <= MOST_OPERANDS_IN_LANES && !namesIn(exprs).has(TIME_NAME);
}

/** Compiles the engine that suits the method and the model, with room for so many runs. */
export function compileEngine(model: Model, chain: Chain, options: MethodOptions, capacity: number): Engine {
  const { method, dt } = checkedMethod(model, options);
  if (method !== "exact")
    return compileSteps(new System(chain, false), capacity, dt ? { from: model.time.from, dt } : undefined);
  const inLanes = suitsLanes(chain);
  return (inLanes ? compileLanes : compileNetwork)(new System(chain, inLanes), capacity);
}
