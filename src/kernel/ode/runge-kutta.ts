import { bitsOf } from "../wasm/bytes.js";
import type { FunctionBuilder } from "../wasm/function.js";
import { type I32, i32 } from "../wasm/scalars.js";
import { type Vec, vec, vecBits } from "../wasm/vector.js";
import { COEFFICIENTS, RECORD, recordCells } from "./log.js";
import type { Element, StateVector, Storage } from "./storage.js";
import type { Tableau } from "./tableaus.js";

/** The cells through which a caller steers each lane. The first three are also results. */
export const CONTROLS = {
  time: 0,
  /** The size to try next, or the fixed one. */
  step: 1,
  stepsTaken: 2,
  stop: 3,
  longestStep: 4,
  rtol: 5,
  atol: 6,
  /** The absolute tolerance of the infected is at most this share of their total. */
  infectedShare: 7,
  /** Fixed steps end a whole number of steps from here. */
  origin: 8,
} as const;

/** States come in the order: infected, others under error control, and those that only ride along. */
export interface StateCounts {
  infected: number;
  controlled: number;
  all: number;
}

export interface StepperPlan {
  tableau: Tableau;
  counts: StateCounts;
  /** Whether anything will be read from inside the steps. */
  dense: boolean;
  cellBytes: number;
  controlCells: number;
  stateCells: number;
  logCells: number;
}

export const SMALLEST_TOLERANCE = 1e-290;
const SAFETY = 0.9;
const LEAST_GROWTH = 0.2;
const MOST_GROWTH = 10;

/** SAFETY × x^(−1/10) to a few per cent, with no power: a number's bits are nearly its logarithm. */
function growthFor(fn: FunctionBuilder, squaredError: Vec): Vec {
  const bits = fn.let(squaredError.abs());
  const tenth = bits.shiftRight(4).addBits(bits.shiftRight(5)).addBits(bits.shiftRight(7));
  const one = bitsOf(1);
  return vecBits(bitsOf(SAFETY) + (one >> 4n) + (one >> 5n) + (one >> 7n))
    .subBits(tenth)
    .atLeast(LEAST_GROWTH)
    .atMost(MOST_GROWTH);
}

/** Writes a function that takes up to so many steps in every lane, logs them, and returns how many it logged. */
export function writeStepper(fn: FunctionBuilder, storage: Storage, plan: StepperPlan): I32 {
  const { tableau, counts, cellBytes } = plan;
  const cellOf = (name: keyof typeof CONTROLS): number => plan.controlCells + CONTROLS[name] * cellBytes;
  // V8 would copy each load inside the loop to the stack before using it, so what is constant is loaded beforehand.
  const controls = Object.values(CONTROLS).map((index) => fn.let(fn.load(plan.controlCells + index * cellBytes)));
  const control = (name: keyof typeof CONTROLS): Vec => controls[CONTROLS[name]];
  const denseWeights = Array.isArray(tableau.between) ? tableau.between.map((weight) => -weight) : [];
  const allWeights = [...tableau.a, tableau.error ?? [], denseWeights].flat();
  const constants = new Map(allWeights.map((weight) => [weight, fn.let(vec(weight))]));
  const eachState = (body: (at: Element) => void): void => storage.each(0, counts.all, body);
  const [y, next] = [storage.vector(), storage.vector()];
  const k = [0, ...tableau.c].map(() => storage.vector());
  const lastStage = k[k.length - 1];
  const [t, h] = [fn.let(control("time")), fn.let(control("step"))];
  const record = fn.let(i32(plan.logCells));
  const logged = fn.let(i32(0));

  const weighted = (at: Element, weights: number[]): Vec =>
    weights
      .flatMap((weight, j) => (weight === 0 ? [] : [at.get(k[j]).mul(constants.get(weight) as Vec)]))
      .reduce((a, b) => a.add(b));

  function stepEnd(): Vec {
    const onGrid = (): Vec => t.sub(control("origin")).div(h).add(1e-6).floor().add(1).mul(h).add(control("origin"));
    const end = fn.let(tableau.error ? t.add(h) : onGrid());
    // Reaching a little further leaves no sliver before the stop.
    return fn.let(
      end
        .add(h.mul(tableau.error ? 0.01 : 1e-6))
        .ge(control("stop"))
        .choose(control("stop"), end),
    );
  }

  function meanSquareError(weights: number[], size: Vec): Vec {
    const total = fn.lanes();
    const addErrors = (from: number, to: number, atol: Vec): void =>
      storage.each(from, to, (at) => {
        const scale = at.get(y).abs().atLeast(at.get(next).abs()).mul(control("rtol")).add(atol);
        const error = fn.let(weighted(at, weights).div(scale));
        fn.set(total, total.add(error.mul(error)));
      });
    if (counts.infected > 0) {
      const infected = fn.lanes();
      storage.each(0, counts.infected, (at) => fn.set(infected, infected.add(at.get(y).abs())));
      const following = infected.mul(control("infectedShare")).atLeast(SMALLEST_TOLERANCE).atMost(control("atol"));
      addErrors(0, counts.infected, fn.let(infected.gt(0).choose(following, control("atol"))));
    }
    addErrors(counts.infected, counts.controlled, control("atol"));
    return fn.let(total.mul(size.mul(size).mul(1 / Math.max(1, counts.controlled))));
  }

  function coefficients(at: Element, size: Vec): Vec[] {
    const change = fn.let(at.get(next).sub(at.get(y)));
    if (tableau.between === "line" || !plan.dense) return [at.get(y), change];
    const second = fn.let(at.get(k[0]).mul(size).sub(change));
    const third = change.sub(at.get(lastStage).mul(size)).sub(second);
    if (tableau.between === "cubic") return [at.get(y), change, second, third];
    const fourth = fn.let(weighted(at, denseWeights).mul(size));
    return [at.get(y), change, second, third.sub(fourth), fourth];
  }

  function copy(from: StateVector, to: StateVector): void {
    eachState((at) => at.set(to, at.get(from)));
  }

  copy(plan.stateCells, y);
  storage.rates(t, y, k[0]);
  fn.repeat(() => {
    const end = stepEnd();
    const size = fn.let(end.sub(t));
    for (const [stage, weights] of tableau.a.entries()) {
      // The newest slope comes in last, as all else can be done while the processor waits for it.
      const reach = fn.let(size.mul(constants.get(weights[stage]) as Vec));
      const older = weights.slice(0, stage);
      eachState((at) => {
        const base = older.some((weight) => weight !== 0) ? weighted(at, older).mul(size).add(at.get(y)) : at.get(y);
        at.set(next, at.get(k[stage]).mul(reach).add(base));
      });
      storage.rates(tableau.c[stage] === 1 ? end : fn.let(size.mul(tableau.c[stage]).add(t)), next, k[stage + 1]);
    }
    const error = tableau.error ? meanSquareError(tableau.error, size) : vec(0);
    const taken = fn.let(error.le(1).and(size.gt(0)));
    const header = (cell: number, value: Vec): void => fn.store({ pointer: record, offset: cell * cellBytes }, value);
    header(RECORD.start, t);
    header(RECORD.size, size);
    header(RECORD.end, taken.choose(end, Number.NEGATIVE_INFINITY));
    eachState((at) => {
      for (const [order, value] of coefficients(at, size).entries()) {
        fn.store(at.within(record, COEFFICIENTS, RECORD.coefficients + order), value);
      }
    });
    const keep = (choose: (fresh: Vec, old: Vec) => Vec): void =>
      eachState((at) => {
        at.set(y, choose(at.get(next), at.get(y)));
        at.set(k[0], choose(at.get(lastStage), at.get(k[0])));
      });
    // Nearly every step is taken in every lane.
    fn.when(
      vec(1).andNot(taken).any(),
      () => keep((fresh, old) => taken.choose(fresh, old)),
      () => keep((fresh) => fresh),
    );
    fn.set(t, taken.choose(end, t));
    if (tableau.error) fn.set(h, size.mul(growthFor(fn, error)).atMost(control("longestStep")));
    fn.set(control("stepsTaken"), control("stepsTaken").add(taken.and(1)));
    fn.set(record, record.add(recordCells(counts.all) * cellBytes));
    fn.set(logged, logged.add(1));
    return logged.lt(fn.params[0]).and(t.lt(control("stop")).any());
  });
  copy(y, plan.stateCells);
  fn.store(cellOf("time"), t);
  fn.store(cellOf("step"), h);
  fn.store(cellOf("stepsTaken"), control("stepsTaken"));
  return logged;
}
