import { ComputationError } from "../../base/errors.js";
import { meanOf } from "../../base/statistics.js";
import { mul, sum } from "../../expression/simplify.js";
import { type Expr, num, ref } from "../../expression/tree.js";
import { Swarm } from "../swarm.js";
import { growths } from "./census.js";
import type { Rules } from "./rules.js";
import type { Steps } from "./steps.js";

const LOOKS = 100;
const RUNAWAY_RUNS = 8;
/** Arrivals less departures. Even in one compartment, so many take more work than a truncation allows. */
const MOST_GAINED = 1e6;
const SPREAD_RUNS = 64;
/** Runs that part ways seem to fill more room than they do, so no more growth than this is counted on. */
const MOST_GROWTH = 30;

/**
 * Exact runs that go ahead of the probabilities, read at even times from `first` to the end, or until one fails. Each
 * look gives the flows' counts so far, summed with the weights, then the other readings. Without such runs, it takes
 * minutes to find that a model is beyond following. They only ever bring a refusal: no result depends on them.
 */
function* looks(
  { model }: Rules,
  runs: number,
  first: number,
  weights: readonly number[],
  others: Expr[] = [],
): Generator<{ time: number; readings: Float64Array[] }> {
  const flows = model.flows.map((flow, i) => ({ ...flow, name: flow.name ?? `#flow${i}` }));
  const swarm = new Swarm({ ...model, flows }, { capacity: runs });
  const columns = swarm.columns([sum(flows.map(({ name }, i) => mul(num(weights[i]), ref(name)))), ...others]);
  swarm.start(1, 0, runs);
  for (let look = 0, hasFailed = false; look <= LOOKS && !hasFailed; look++) {
    const time = Math.min(model.time.to, first + (look / LOOKS) * (model.time.to - first));
    try {
      swarm.advance(time);
    } catch (error) {
      if (!(error instanceof ComputationError)) throw error;
      hasFailed = true;
    }
    yield { time, readings: columns.read() };
  }
}

/** The time by which the population grows far beyond following, if it does. */
export function* timeOfRunaway(rules: Rules): Steps<number | undefined> {
  for (const { time, readings } of looks(rules, RUNAWAY_RUNS, rules.model.time.from, growths(rules).map(Math.sign))) {
    if (readings[0].some((gained) => gained > MOST_GAINED)) return time;
    yield 0;
  }
  return undefined;
}

/** In proportion to the states that runs fill: the product of each compartment's spread, given those before it. */
function roomFilled(compartments: Float64Array[]): number {
  const axes: Float64Array[] = [];
  let room = 1;
  for (const counts of compartments) {
    let rest = counts;
    for (const axis of [counts.map(() => 1), ...axes]) {
      const along = meanOf(rest.map((value, run) => value * axis[run]));
      rest = rest.map((value, run) => value - along * axis[run]);
    }
    const sd = Math.sqrt(meanOf(rest.map((value) => value * value)));
    if (sd > 1e-6) axes.push(rest.map((value) => value / sd));
    room *= 1 + sd;
  }
  return room;
}

/**
 * Whether the states times the jumps that lie ahead come to over `most`. There are so many `states` now, and
 * they are taken to spread and shrink as the runs do. A run's events are the fewest jumps that could serve.
 */
export function* isOverwork(rules: Rules, now: number, states: number, most: number): Steps<boolean> {
  const { compartments, flows, time: span } = rules.model;
  const [everyFlow, people] = [flows.map(() => 1), compartments.map(({ name }) => ref(name))];
  let [work, roomNow, eventsBefore] = [0, 0, 0];
  for (const { time, readings } of looks(rules, SPREAD_RUNS, now, everyFlow, people)) {
    const [events, room] = [meanOf(readings[0]), roomFilled(readings.slice(1))];
    if (time === now) roomNow = room;
    else work += states * Math.min(MOST_GROWTH, room / roomNow) * (events - eventsBefore);
    if (work > most) return true;
    eventsBefore = events;
    yield (now - span.from) / (span.to - span.from);
  }
  return false;
}
