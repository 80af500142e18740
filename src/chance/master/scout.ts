import { ComputationError } from "../../base/errors.js";
import { mul, sum } from "../../expression/simplify.js";
import { num, ref } from "../../expression/tree.js";
import { Swarm } from "../swarm.js";
import { growths } from "./census.js";
import type { Rules } from "./rules.js";
import type { Steps } from "./steps.js";

const RUNS = 8;
const LOOKS = 100;
/** Arrivals less departures. Even in one compartment, so many take more work than a truncation allows. */
const MOST_GAINED = 1e6;

/**
 * The time by which a few exact runs show growth that is far beyond following, if they do. Without them, finding that
 * out takes minutes. They only ever bring a refusal forward: no result depends on them.
 */
export function* timeOfRunaway(rules: Rules): Steps<number | undefined> {
  const { model } = rules;
  const flows = model.flows.map((flow, i) => ({ ...flow, name: flow.name ?? `#flow${i}` }));
  const swarm = new Swarm({ ...model, flows }, { capacity: RUNS });
  const gains = swarm.columns([sum(growths(rules).map((by, i) => mul(num(Math.sign(by)), ref(flows[i].name))))]);
  swarm.start(1, 0, RUNS);
  for (let look = 1, hasFailed = false; look <= LOOKS && !hasFailed; look++) {
    const time = Math.min(model.time.to, model.time.from + (look / LOOKS) * (model.time.to - model.time.from));
    try {
      swarm.advance(time);
    } catch (error) {
      if (!(error instanceof ComputationError)) throw error;
      hasFailed = true;
    }
    if (gains.read()[0].some((gained) => gained > MOST_GAINED)) return time;
    yield 0;
  }
  return undefined;
}
