import { InputError } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { whilePossible } from "../../kernel/chance/system.js";
import type { Rules } from "./rules.js";
import { scrambled } from "./states.js";

const SEEN_BITS = 2 ** 28;
/** Past this many operations on rates, the count is given up, and the limit is left to the solution itself. */
const MOST_LOOKS = 3e8;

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

function walk(rules: Rules, flows: number[]): number {
  const { chain, start } = rules;
  const values = rules.values.slice();
  values.set(start);
  const changes = flows.map((flow) =>
    rules.changes[flow].map((x, i, all) => (all[i & ~1] < chain.compartments.length || i % 2 === 0 ? x : 0)),
  );
  const shifts = changes.map((pairs) =>
    pairs.reduce((hash, by, i) => (i % 2 === 1 ? (hash + Math.imul(by, scrambled(pairs[i - 1] + 1))) | 0 : hash), 0),
  );
  const rates = flows.map((flow) => rules.tape([whilePossible(chain.flows[flow], chain.flows[flow].rate)]));
  // What follows an event is not known here, so the walk turns back where one would happen.
  const atStart = rules.tape(chain.conditions).run(values);
  const events = rules.tape(chain.conditions.filter((_, i) => atStart[i] === 0));
  const seen = new Uint8Array(SEEN_BITS / 8);
  // For each state on the path: the flow that led to it, with which its own tries begin, and how many it has made.
  const [entered, tried] = [0, 1].map(() => new Int32Array(LIMITS.masterStates + 2));
  let [hash, depth, count] = [0, 0, 0];
  const move = (flow: number, sign: number): void => {
    const pairs = changes[flow];
    for (let i = 0; i < pairs.length; i += 2) values[pairs[i]] += sign * pairs[i + 1];
    hash = (hash + sign * shifts[flow]) | 0;
  };
  for (let looks = 0; depth >= 0 && count <= LIMITS.masterStates && looks < MOST_LOOKS; looks++) {
    if (tried[depth] === flows.length) {
      if (depth > 0) move(entered[depth], -1);
      depth--;
      continue;
    }
    const flow = (entered[depth] + tried[depth]++) % flows.length;
    const bit = (hash + shifts[flow]) >>> 4;
    if (seen[bit >>> 3] & (1 << (bit & 7))) continue;
    looks += Math.min(chain.compartments.length, 20);
    if (!(rates[flow].run(values)[0] > 0)) continue;
    seen[bit >>> 3] |= 1 << (bit & 7);
    move(flow, 1);
    count++;
    entered[++depth] = flow;
    tried[depth] = events.run(values).includes(1) ? flows.length : 0;
  }
  return count;
}
