import { InputError } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { call } from "../../expression/simplify.js";
import { ZERO } from "../../expression/tree.js";
import { netChanges } from "../../model/model.js";
import type { Rules } from "./rules.js";
import { scrambled } from "./states.js";

const SEEN_BITS = 2 ** 28;
/** Past this many looks at flows, the count is given up, and the limit is left to the solution itself. */
const MOST_LOOKS = 2e8;

export function tooManyStates(detail = ""): InputError {
  return new InputError({
    message: `the master equation of this model has too many states${detail}; the limit is 5 million`,
    mend: "Take a smaller population, or use --method exact.",
  });
}

/** How many people each flow adds in all. */
export function growths({ changes, chain }: Rules): number[] {
  return changes.map((pairs) =>
    pairs.reduce((total, by, i) => (i % 2 === 1 && pairs[i - 1] < chain.compartments.length ? total + by : total), 0),
  );
}

/** The ways to share out the people among the compartments, and one more place if they can leave. */
function arrangements({ start, chain }: Rules, canLeave: boolean): number {
  const people = chain.compartments.reduce((total, _, i) => total + start[i], 0);
  let ways = 1;
  for (let i = 1; i < chain.compartments.length + +canLeave; i++) ways *= (people + i) / i;
  return ways;
}

/**
 * Refuses a model that can reach too many states, in a second and a few megabytes. A depth-first walk marks one bit
 * for each state's hash, so it can only count too few. Where people arrive without limit, it leaves the total fixed.
 */
export function checkStateCount(rules: Rules): void {
  const growth = growths(rules);
  const isOpen = growth.some((by) => by > 0);
  const flows = growth.flatMap((by, flow) => (isOpen && by !== 0 ? [] : [flow]));
  if (arrangements(rules, !isOpen && growth.some((by) => by < 0)) <= LIMITS.masterStates) return;
  if (walk(rules, flows) > LIMITS.masterStates) throw tooManyStates();
}

/** What each flow adds to a hash that is linear in the state. The first adds 1, which keeps the walk in the cache. */
function hashShifts(changes: number[][], compartments: number): number[] {
  const keys = Array.from({ length: compartments }, (_, slot) => scrambled(slot + 1));
  if (changes[0]?.length === 4) keys[changes[0][2]] = keys[changes[0][0]] + 1;
  return changes.map((pairs) =>
    pairs.reduce((hash, by, i) => (i % 2 === 1 ? (hash + Math.imul(by, keys[pairs[i - 1]])) | 0 : hash), 0),
  );
}

function walk(rules: Rules, chosen: number[]): number {
  const { chain, start, slots } = rules;
  const values = rules.values.slice();
  values.set(start);
  const flows = chosen.map((flow) => chain.flows[flow]);
  const changes = flows.map((flow) => [...netChanges(flow)].flatMap(([name, by]) => [slots.indexOf(name), by]));
  const needs = flows.map(({ from }) => from.flatMap(({ compartment, count }) => [slots.indexOf(compartment), count]));
  const shifts = Int32Array.from(hashShifts(changes, chain.compartments.length));
  const rates = flows.map(({ rate }) => rules.tape([rate]));
  // What follows an event is not known here, so the walk turns back where one would happen.
  const atStart = rules.tape(chain.conditions).run(values);
  const events = rules.tape([
    chain.conditions.reduce((any, one, i) => (atStart[i] ? any : call("or", [any, one])), ZERO),
  ]);
  const seen = new Uint8Array(SEEN_BITS / 8);
  // For each state on the path: the flow that led to it, with which its own tries begin, and how many it has made.
  const [entered, tried] = [0, 1].map(() => new Int32Array(LIMITS.masterStates + 2));
  let [hash, depth, count] = [0, 0, 0];
  for (let looks = 0; count <= LIMITS.masterStates && looks < MOST_LOOKS; looks++) {
    if (tried[depth] === flows.length) {
      if (depth === 0) break;
      move(values, changes[entered[depth]], -1);
      hash = (hash - shifts[entered[depth--]]) | 0;
      continue;
    }
    const flow = (entered[depth] + tried[depth]++) % flows.length;
    const bit = (hash + shifts[flow]) & (SEEN_BITS - 1);
    if (!isStocked(values, needs[flow]) || seen[bit >>> 3] & (1 << (bit & 7))) continue;
    looks += 10;
    if (!(rates[flow].run(values)[0] > 0)) continue;
    seen[bit >>> 3] |= 1 << (bit & 7);
    move(values, changes[flow], 1);
    hash = bit;
    count++;
    entered[++depth] = flow;
    tried[depth] = chain.conditions.length > 0 && events.run(values)[0] ? flows.length : 0;
  }
  return count;
}

function move(values: Float64Array, changes: number[], sign: number): void {
  for (let i = 0; i < changes.length; i += 2) values[changes[i]] += sign * changes[i + 1];
}

function isStocked(values: Float64Array, needs: number[]): boolean {
  for (let i = 0; i < needs.length; i += 2) if (values[needs[i]] < needs[i + 1]) return false;
  return true;
}
