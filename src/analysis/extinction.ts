import { ComputationError } from "../base/errors.js";
import { evaluate, Tape } from "../expression/evaluate.js";
import { call, mul, neg, sum } from "../expression/simplify.js";
import { type Expr, num, ref } from "../expression/tree.js";
import type { Model } from "../model/model.js";
import { configure, type ModelSettings } from "../model/settings.js";
import { checkedStart, StartValues } from "../model/start.js";
import { curer, useOfTime } from "./disease-free.js";
import { entriesOf, type Linearised, linearise } from "./next-generation.js";
import { hasImports, NOT_PROPORTIONAL, VARIES_IN_TIME } from "./reproduction.js";
import { numbered, slopesOf } from "./slopes.js";
import { ShiftedSolver, SparseMatrix } from "./sparse.js";
import { transmission } from "./transmission.js";

export interface Extinction {
  /** That every chain of infection from the initial cases dies out while cases are still few. */
  probability: number | null;
  /** Why there is no probability, as a clause. */
  reason?: string;
  /** What the probability assumes, as sentences. */
  notes: string[];
}

/** Something that happens to one case, and the cases of each type that stand in its place afterwards. */
interface Branching {
  rate: number;
  offspring: [type: number, count: number][];
}

function branchings({ types, steps }: Linearised, lookUp: (name: string) => number): Branching[][] | undefined {
  const places = numbered(types);
  const rates = evaluate(
    steps.flatMap(({ slopes }) => [...slopes.values()]),
    lookUp,
  );
  const byType = types.map((): Branching[] => []);
  let entry = 0;
  for (const { step, slopes } of steps) {
    for (const type of slopes.keys()) {
      const rate = rates[entry++];
      if (rate === 0) continue;
      const counts = new Map([[type, 1]]);
      for (const [name, change] of step.changes) {
        const place = places.get(name);
        if (place !== undefined) counts.set(place, (counts.get(place) ?? 0) + change);
      }
      const offspring = [...counts].filter(([, count]) => count !== 0);
      if (!(rate > 0 && Number.isFinite(rate)) || offspring.some(([, count]) => count < 0)) return undefined;
      byType[type].push({ rate, offspring });
    }
  }
  return byType;
}

/** For each type, the chance that a case's line dies out after its next event, given those chances for all types. */
function generatingFunctions(byType: Branching[][]): Expr[] {
  return byType.map((events) => {
    const total = events.reduce((all, { rate }) => all + rate, 0);
    const powers = ({ offspring }: Branching): Expr[] =>
      offspring.map(([type, count]) => call("pow", [ref(String(type)), num(count)]));
    return sum(events.map((event) => mul(num(event.rate / total), ...powers(event))));
  });
}

const MOST_NEWTON_STEPS = 100;

/** The least fixed point, which Newton's method approaches from zero without overshooting. */
function leastFixedPoint(functions: Expr[]): Float64Array {
  const names = functions.map((_, type) => String(type));
  const gaps = new Tape(
    functions.map((expr, type) => sum([expr, neg(ref(names[type]))])),
    Number,
  );
  const jacobian = new SparseMatrix(slopesOf(functions, names), Number);
  const solver = new ShiftedSolver(jacobian);
  const chances = new Float64Array(names.length);
  for (let count = 0; count < MOST_NEWTON_STEPS; count++) {
    const step = gaps.run(chances);
    jacobian.update(chances);
    // A shift just over 1 keeps cases that only move round for ever from making the system singular.
    if (step.every((gap) => Math.abs(gap) < 4e-16) || !solver.factor(1 + 1e-13)) break;
    solver.solve(step);
    for (const [type, change] of step.entries()) chances[type] = Math.min(1, chances[type] + change);
  }
  // At R = 1 the root is double, and rounding stops the approach this far from it.
  return chances.map((chance) => (chance > 1 - 1e-7 ? 1 : chance));
}

/**
 * The chance that an outbreak dies out early, by the multi-type branching process that the flows give while cases are
 * few. The susceptible are as at the start, with the initial cases among them.
 */
export function extinctionProbability(source: Model, settings: ModelSettings = {}): Extinction {
  const without = (reason: string): Extinction => ({ probability: null, reason, notes: [] });
  const model = configure(source, settings);
  const start = new StartValues(model);
  checkedStart(model, start);
  const spread = transmission(model, start);
  if (typeof spread === "string") return without(spread);
  const linear = linearise(spread);
  if (linear.types.length === 0) return without(NOT_PROPORTIONAL);
  const time = useOfTime(entriesOf(linear));
  if (time === "varies") return without(VARIES_IN_TIME);
  const state = start.values.slice();
  curer(spread, start.slots.indexOf)(state);
  const lookUp = (name: string): number => state[start.slots.indexOf(name)];
  const byType = branchings(linear, lookUp);
  if (!byType) return without("the first cases do not act independently of each other");
  const notes = [
    (model.events.length > 0 || time === "switches") && "The chance of extinction leaves out events and later changes.",
    hasImports(spread, lookUp) && "The chance of extinction is for the initial cases; more come from outside.",
  ].filter((note) => note !== false);
  try {
    const chances = leastFixedPoint(generatingFunctions(byType));
    return { probability: linear.types.reduce((all, name, type) => all * chances[type] ** start.get(name), 1), notes };
  } catch (error) {
    if (!(error instanceof ComputationError)) throw error;
    return without(error.message);
  }
}
