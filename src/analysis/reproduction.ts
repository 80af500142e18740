import { ComputationError } from "../base/errors.js";
import { listNames } from "../base/suggest.js";
import { evaluate } from "../expression/evaluate.js";
import { namesIn } from "../expression/tree.js";
import { eventTargets, type Model } from "../model/model.js";
import { configure, type ModelSettings, withVaried } from "../model/settings.js";
import { checkedStart, StartValues } from "../model/start.js";
import { curer, diseaseFreeEquations, populationsBehind, useOfTime } from "./disease-free.js";
import { entriesOf, type Linearised, linearise, NextGeneration } from "./next-generation.js";
import { type Fate, Settler } from "./settle.js";
import { Vanishing } from "./slopes.js";
import { type Transmission, transmission } from "./transmission.js";

export const NOT_PROPORTIONAL =
  "new infections do not grow in proportion to the first few cases, so there is no number that each case causes";
export const VARIES_IN_TIME = "the rates vary with time, so no single number describes them";

/** Whether some infections happen with nobody infected. */
export function hasImports({ carriers, imports }: Transmission, lookUp: (name: string) => number): boolean {
  const { limit } = new Vanishing(carriers);
  const rates = [...imports].map(({ rate }) => limit(rate));
  return evaluate(rates, lookUp).some((rate) => rate > 0);
}

/** R0 as a function of a model's values. */
export class Reproduction {
  /** The values at the disease-free state of the last `compute`, laid out as the start values are. */
  readonly state: Float64Array;
  /** Of the uninfected, in the last `compute`. */
  fate: Fate = "steady";
  /** Why the last `compute` gave no finite number. */
  reason?: string;
  readonly matrix: NextGeneration;
  readonly settlers: Settler[];
  readonly time: ReturnType<typeof useOfTime>;
  private readonly cure: (values: Float64Array) => void;

  constructor(
    readonly model: Model,
    readonly start: StartValues,
    readonly spread: Transmission,
    readonly linear: Linearised,
  ) {
    const slotOf = start.slots.indexOf;
    const entries = entriesOf(linear);
    const populations = populationsBehind(namesIn(entries), diseaseFreeEquations(model, spread));
    const exprs = [...entries, ...populations.flat().map(({ rate }) => rate)];
    this.time = useOfTime(exprs);
    this.state = new Float64Array(start.values.length);
    this.matrix = new NextGeneration(linear, slotOf);
    this.settlers = populations.map((equations) => new Settler(equations, slotOf));
    this.cure = curer(spread, slotOf);
  }

  readonly lookUp = (name: string): number => this.state[this.start.slots.indexOf(name)];

  /** R0 for values of the varied names; NaN where there is none, and Infinity where a case never ends. */
  compute(varied: ArrayLike<number> = []): number {
    try {
      return this.computeFrom(this.start.compute(varied));
    } catch (error) {
      if (!(error instanceof ComputationError)) throw error;
      return this.without(error.message);
    }
  }

  /** Like `compute`, from a whole set of start values. */
  computeFrom(start: Float64Array): number {
    const { state } = this;
    this.reason = undefined;
    this.fate = "steady";
    state.set(start);
    this.cure(state);
    let sizes: Map<Settler, number> | undefined;
    for (const settler of this.settlers) {
      const size = settler.total(state);
      const fate = settler.settle(state);
      if (fate === "steady") continue;
      this.fate = fate;
      if (fate === "restless") return this.without("without the disease, the population does not settle");
      sizes = (sizes ?? new Map()).set(settler, size);
    }
    return sizes ? this.inProportions(sizes) : this.radius();
  }

  /** What the reader of the last computed R0 should know about it. */
  notes(): string[] {
    const { model, spread, fate } = this;
    const targets = eventTargets(model);
    const changed = model.parameters.filter(({ name, hidden }) => !hidden && targets.has(name)).map(({ name }) => name);
    const infected = new Set(spread.infected);
    const others = spread.carriers.filter((name) => !infected.has(name));
    return [
      changed.length > 0 && `R0 takes ${listNames(changed)} as before any event.`,
      changed.length === 0 && targets.size > 0 && "R0 leaves out what events do.",
      this.time === "switches" && "R0 takes the rates as they are at the start; they switch later.",
      others.length > 0 && `R0 also follows the infection through ${listNames(others)}.`,
      hasImports(spread, this.lookUp) && "Some infections come from outside; R0 counts only those that cases cause.",
      fate === "grows" && "The population grows without limit; R0 is for the proportions that it settles in.",
      fate === "dwindles" && "Even without the disease the susceptible run out; R0 is the limit as they do.",
    ].filter((note) => note !== false);
  }

  private without(reason: string, value = Number.NaN): number {
    this.reason = reason;
    return value;
  }

  private radius(): number {
    if (!this.matrix.update(this.state))
      return this.without(
        "a rate has no finite slope where nobody is infected, so there is no number that each case causes",
      );
    if (this.matrix.hasNegativeRates()) return this.without("a rate of infection is negative");
    const radius = this.matrix.radius();
    if (radius === Number.POSITIVE_INFINITY) return this.without("a case never stops being infectious", radius);
    // Susceptibles who all leave are followed only down to a trace.
    return this.settlers.length > 0 && radius < 1e-12 ? 0 : radius;
  }

  /** A population that grows or dwindles for ever has an R0 if its size does not matter. */
  private inProportions(sizes: Map<Settler, number>): number {
    const limit = this.radius();
    if (limit === 0 || !Number.isFinite(limit)) return limit;
    for (const [settler, size] of sizes) {
      const scale = size / settler.total(this.state);
      for (const slot of settler.slots) this.state[slot] *= scale;
    }
    if (Math.abs(this.radius() - limit) <= 1e-9 * limit) return limit;
    return this.without(
      `the population ${this.fate} without limit, and the number that each case causes changes with it`,
    );
  }
}

/** The pieces of R0, also where rates vary in time, or the reason why the model has none. */
function reproductionOf(source: Model, vary: readonly string[] = []): Reproduction | string {
  const model = withVaried(source, vary);
  const start = new StartValues(model, vary);
  const spread = transmission(model, start);
  return typeof spread === "string" ? spread : reproductionWith(model, start, spread);
}

export function reproductionWith(model: Model, start: StartValues, spread: Transmission): Reproduction | string {
  const linear = linearise(spread);
  return linear.types.length > 0 ? new Reproduction(model, start, spread, linear) : NOT_PROPORTIONAL;
}

export type PreparedR0 =
  { at: (values: ArrayLike<number>) => number; reason?: undefined } | { at?: undefined; reason: string };

/**
 * R0 as a quick function of some parameters or start values, or the reason why the model has none whatever they are.
 * `at` gives NaN for values that have none, and Infinity where a case never ends.
 */
export function prepareR0(model: Model, vary: readonly string[]): PreparedR0 {
  const reproduction = reproductionOf(model, vary);
  if (typeof reproduction === "string") return { reason: reproduction };
  return reproduction.time === "varies" ? { reason: VARIES_IN_TIME } : { at: (values) => reproduction.compute(values) };
}

export interface ReproductionNumber {
  value: number | null;
  /** Why there is no value, as a clause. */
  reason?: string;
  /** What the value assumes, as sentences. */
  notes: string[];
}

export function describeR0(reproduction: Reproduction | string): ReproductionNumber {
  if (typeof reproduction === "string") return { value: null, reason: reproduction, notes: [] };
  if (reproduction.time === "varies") return { value: null, reason: VARIES_IN_TIME, notes: [] };
  const value = reproduction.compute();
  if (Number.isFinite(value)) return { value, notes: reproduction.notes() };
  return { value: null, reason: reproduction.reason, notes: [] };
}

/** R0: the spectral radius of the next-generation matrix at the disease-free state. */
export function reproductionNumber(source: Model, settings: ModelSettings = {}): ReproductionNumber {
  const model = configure(source, settings);
  checkedStart(model);
  return describeR0(reproductionOf(model));
}
