import { contagion } from "../../model/infected.js";
import { type Model, netChanges } from "../../model/model.js";
import type { Distribution } from "./distribution.js";
import { Evolution, NEGLIGIBLE, Overflow } from "./evolution.js";
import { INFECTIONS, Rules } from "./rules.js";
import type { Steps } from "./steps.js";

/** States times jumps, for a count that was not insisted on (seconds), and for one that was. */
const WORK = { modest: 3e8, utmost: 2e10 };

/**
 * Whether the state tells how many were infected, so that counting them adds no states. It does where infections are
 * the only way out of the susceptible and their kin, or the only way into what follows infection.
 */
export function isCountFree(model: Model): boolean {
  const { infected, susceptible, infections } = contagion(model);
  const isInfection = new Set(infections);
  const changes = model.flows.map(netChanges);
  const others = changes.filter((_, i) => !isInfection.has(i));
  const isSealed = (names: string[], sign: number): boolean => {
    const side = new Set(names);
    for (const name of side)
      for (const net of others) if (net.has(name)) for (const linked of net.keys()) side.add(linked);
    const gain = (net: Map<string, number>): number =>
      [...net].reduce((sum, [name, by]) => sum + (side.has(name) ? by : 0), 0);
    return changes.every((net, i) => gain(net) === (isInfection.has(i) ? sign : 0));
  };
  return isSealed(susceptible, -1) || isSealed(infected, 1);
}

/** Of an evolution whose rules count infections. */
export function infectionsSoFar(evolution: Evolution, quantiles: readonly number[]): Distribution {
  return evolution.weightsOf(evolution.rules.slots.indexOf(INFECTIONS)).summarise(quantiles);
}

/** Solves the model again with infections counted in full. Gives nothing where that takes too many states. */
export function* countedFinalSize(
  model: Model,
  quantiles: readonly number[],
  insists = false,
): Steps<Distribution | undefined> {
  const work = insists ? WORK.utmost : WORK.modest;
  const evolution = new Evolution(new Rules(model, Number.POSITIVE_INFINITY), { work, lost: NEGLIGIBLE });
  try {
    yield* evolution.advance(model.time.to);
  } catch (error) {
    if (error instanceof Overflow) return undefined;
    throw error;
  }
  return infectionsSoFar(evolution, quantiles);
}
