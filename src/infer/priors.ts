import { InputError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { portable } from "../base/portable.js";
import { listNames } from "../base/suggest.js";
import { Tape } from "../expression/evaluate.js";
import { namesIn, ZERO } from "../expression/tree.js";
import type { Unknown } from "../fit/unknowns.js";
import type { Random } from "../kernel/random/random.js";
import type { Model, Prior } from "../model/model.js";
import { orderDefinitions } from "../model/order.js";
import { withVaried } from "../model/settings.js";
import { StartValues } from "../model/start.js";
import { PRIOR_FAMILIES, type PriorFamily } from "./prior-families.js";
import { Transform } from "./transform.js";

interface Term {
  index: number;
  prior: Prior;
  family: PriorFamily;
  /** The sampled names that its arguments use. */
  parents: string[];
  /** Whether the share that a range cuts off changes with those. */
  isRenormalised: boolean;
}

const MOST_TRIES = 1000;
const DIFFERENCE_STEP = 1e-6;

/** The names whose values change when those of `sampled` do, with those themselves. */
export function followers(model: Model, sampled: readonly string[]): string[] {
  const { changing, slots } = new StartValues(withVaried(model, sampled), sampled);
  return changing.map((slot) => slots.names[slot]);
}

/** The joint prior of the sampled values, each cut to its range, as a density of their coordinates. */
export class Priors {
  readonly transforms: Transform[];
  /** At the coordinates that were last given. */
  readonly values: Float64Array;
  private readonly start: StartValues;
  /** Two for each prior. */
  private readonly args: Tape;
  /** Each after its parents. */
  private readonly terms: Term[];
  /** Of the unknowns that other priors use. */
  readonly parentIndices: number[];

  constructor(
    private readonly model: Model,
    unknowns: readonly Unknown[],
  ) {
    const names = unknowns.map(({ name }) => name);
    const priors = names.map((name) => model.priors.find((prior) => prior.name === name) as Prior);
    this.start = new StartValues(withVaried(model, names), names);
    const args = priors.flatMap(({ distribution: { args } }) => [args[0], args[1] ?? ZERO]);
    this.args = new Tape(args, this.start.slots.indexOf);
    this.args.run(this.start.values);
    this.values = new Float64Array(names.length);
    const reach = namesIn(args).size > 0 ? names.map((name) => new Set(followers(model, [name]))) : [];
    const terms = priors.map((prior, index): Term => {
      const used = [...namesIn(prior.distribution.args)];
      const parents = names.filter((_, j) => used.some((name) => reach[j].has(name)));
      return { index, prior, family: PRIOR_FAMILIES[prior.distribution.family], parents, isRenormalised: false };
    });
    this.transforms = terms.map((term) => this.transformOf(term, unknowns[term.index]));
    this.terms = this.ordered(terms);
    this.parentIndices = [...new Set(terms.flatMap(({ parents }) => parents))].map((name) => names.indexOf(name));
  }

  /** With the transforms' Jacobians. Sets `values`. */
  logDensity(at: ArrayLike<number>): number {
    const { transforms, values } = this;
    let sum = 0;
    for (let j = 0; j < values.length; j++) {
      values[j] = transforms[j].value(at[j]);
      sum += transforms[j].logSlope(at[j]);
    }
    sum += this.ofValues();
    return Number.isFinite(sum) ? sum : Number.NEGATIVE_INFINITY;
  }

  /** As `logDensity`, with its derivatives by the coordinates put in `gradient`. */
  withGradient(at: ArrayLike<number>, gradient: Float64Array): number {
    const { transforms, values } = this;
    const logDensity = this.logDensity(at);
    const args = this.args.results;
    for (const { index: j, family } of this.terms) {
      const slope = family.slope(values[j], args[2 * j], args[2 * j + 1]);
      gradient[j] = slope * transforms[j].slope(at[j]) + transforms[j].bend(at[j]);
    }
    // A gradient only steers, so a difference is exact enough for those that other priors use.
    for (const j of this.parentIndices) {
      const [back, ahead] = [-DIFFERENCE_STEP, DIFFERENCE_STEP].map((step) => {
        values[j] = transforms[j].value(at[j] + step);
        return this.ofValues();
      });
      values[j] = transforms[j].value(at[j]);
      if (Number.isFinite(ahead - back))
        gradient[j] = (ahead - back) / (2 * DIFFERENCE_STEP) + transforms[j].bend(at[j]);
    }
    return logDensity;
  }

  /** Coordinates drawn from the prior. One whose range holds next to none of its prior is put anywhere in that range. */
  draw(random: Random): number[] {
    const at = this.transforms.map(({ start }) => start);
    for (const { index: j, family } of this.terms) {
      this.logDensity(at);
      const [args, transform] = [this.args.results, this.transforms[j]];
      const tries = family.isValid(args[2 * j], args[2 * j + 1]) ? MOST_TRIES : 0;
      let drawn = Number.NaN;
      for (let i = 0; i < tries && !Number.isFinite(drawn); i++)
        drawn = transform.coordinate(family.draw(random, args[2 * j], args[2 * j + 1]));
      at[j] = Number.isFinite(drawn) ? transform.clamp(drawn) : 2 * random.normal();
    }
    return at;
  }

  private ofValues(): number {
    const { values, transforms } = this;
    const args = this.parentIndices.length > 0 ? this.args.run(this.start.compute(values)) : this.args.results;
    let sum = 0;
    for (const { index: j, family, isRenormalised } of this.terms) {
      const [a, b] = [args[2 * j], args[2 * j + 1]];
      if (!family.isValid(a, b)) return Number.NEGATIVE_INFINITY;
      sum += family.logDensity(values[j], a, b);
      const { low, high } = transforms[j].unknown;
      if (isRenormalised) sum -= portable.log(family.mass?.(low, high, a, b) ?? 1);
    }
    return sum;
  }

  private refusal({ prior }: Term, message: string, mend: string): InputError {
    return new InputError({ message, mend, at: prior.at }, this.model.source);
  }

  private transformOf(term: Term, unknown: Unknown): Transform {
    const { index, family, prior, parents } = term;
    const [a, b] = this.args.results.subarray(2 * index);
    const { family: kind, args } = prior.distribution;
    const shown = `${kind}(${[a, b]
      .slice(0, args.length)
      .map((value) => formatNumber(value))
      .join(", ")})`;
    if (parents.length === 0 && !(family.isValid(a, b) && Number.isFinite(a + b)))
      throw this.refusal(
        term,
        `the prior of ${prior.name} comes to ${shown}, which has no meaning`,
        "Check its arguments.",
      );
    const [least, most] = kind === "uniform" && parents.length === 0 ? [a, b] : family.support;
    const [low, high] = [Math.max(least, unknown.low), Math.min(most, unknown.high)];
    if (!(low < high)) {
      const message = `${prior.name} lies between ${unknown.low} and ${unknown.high}, where its prior, ${shown}, has no weight`;
      throw this.refusal(term, message, `Change the prior, or give ${prior.name} a range, like "in [-1, 1]".`);
    }
    term.isRenormalised = parents.length > 0 && (low > least || high < most);
    if (term.isRenormalised && !family.mass) {
      const message = `a ${kind} prior cannot both use ${listNames(parents)}, which is sampled, and be cut to a range`;
      throw this.refusal(term, message, `Take the range off ${prior.name}, or use a normal or lognormal prior.`);
    }
    const [centre, width] = kind === "uniform" ? [(a + b) / 2, b - a] : [a, b];
    const isUsable = Number.isFinite(centre + width) && width > 0;
    return new Transform({ ...unknown, low, high }, isUsable ? centre : 0, isUsable ? width : 1);
  }

  private ordered(terms: Term[]): Term[] {
    const { order, cycles } = orderDefinitions(
      terms,
      ({ prior }) => [prior.name],
      ({ parents }) => parents,
    );
    if (cycles.length === 0) return order;
    const names = listNames(cycles[0].map(({ prior }) => prior.name));
    const message =
      cycles[0].length > 1 ? `the priors of ${names} use each other` : `the prior of ${names} uses ${names} itself`;
    throw this.refusal(cycles[0][0], message, "Write a number in its place.");
  }
}
