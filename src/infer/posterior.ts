import { ComputationError, InputError } from "../base/errors.js";
import type { MethodOptions } from "../chance/methods.js";
import { Likelihood, type Observed } from "../fit/likelihood.js";
import { type Unknown, withSmoothStart } from "../fit/unknowns.js";
import type { SolverOptions } from "../solve/options.js";
import { Filter, type FilterOptions } from "./filter.js";
import { Priors } from "./priors.js";

/** What is to be sampled, as plain data. */
export interface Problem {
  data: Observed;
  unknowns: Unknown[];
  solver: SolverOptions;
  /** Given where the model runs with chance. */
  chance?: MethodOptions;
}

/** A particle filter for any values of the unknowns. */
export class VariedFilter extends Filter {
  private readonly isPeople: boolean[];
  private failure?: Error;

  constructor({ data, unknowns, chance }: Problem, options: Pick<FilterOptions, "particles" | "readings">) {
    const varied = unknowns.map(({ name }) => name);
    super(data, { ...chance, ...options, varied });
    const compartments = new Set(data.model.compartments.map(({ name }) => name));
    this.isPeople = varied.map((name) => compartments.has(name));
  }

  /** Values at which the model cannot start or run have no likelihood. */
  evaluate(values: ArrayLike<number>, seed: number, visit?: Parameters<Filter["run"]>[2]): number {
    this.failure = undefined;
    try {
      this.swarm.setValues(this.isPeople.map((isWhole, j) => (isWhole ? Math.round(values[j]) : values[j])));
      return this.run(seed, 0, visit);
    } catch (error) {
      if (!(error instanceof ComputationError || error instanceof InputError)) throw error;
      this.failure = error;
      return Number.NEGATIVE_INFINITY;
    }
  }

  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  override whyNone(): string {
    return this.failure?.message ?? super.whyNone();
  }
}

/** The log-density of the unknowns' coordinates, up to a constant. Each part is compiled when it is first needed. */
export class Posterior {
  readonly priors: Priors;
  readonly names: string[];
  /** Why the model could not be run in the last evaluation, if it could not. */
  failure?: string;
  private plain?: Likelihood;
  private sloped?: Likelihood;
  private filter?: VariedFilter;
  private isSmoothed = false;

  constructor(readonly problem: Problem) {
    this.priors = new Priors(problem.data.model, problem.unknowns);
    this.names = problem.unknowns.map(({ name }) => name);
  }

  /** The equations' likelihood with its gradient. Start values are not rounded in it, since a staircase has no slope. */
  get smooth(): Likelihood {
    if (!this.sloped) {
      const { data, solver } = this.problem;
      const { model, smoothed } = withSmoothStart(data.model, this.names);
      this.isSmoothed = smoothed.length > 0;
      this.sloped = new Likelihood({ ...data, model }, this.names, solver);
    }
    return this.sloped;
  }

  /** With chance, an estimate by so many particles, which the seed makes repeatable. */
  logDensity(at: ArrayLike<number>, particles = 0, seed = 0): number {
    if (!this.problem.chance) return this.ofEquations(at);
    const logPrior = this.priors.logDensity(at);
    this.failure = undefined;
    if (logPrior === Number.NEGATIVE_INFINITY) return logPrior;
    if (this.filter?.particles !== particles) this.filter = new VariedFilter(this.problem, { particles });
    const logLikelihood = this.filter.evaluate(this.priors.values, seed);
    if (this.filter.hasFailed) this.failure = this.filter.whyNone();
    return logPrior + logLikelihood;
  }

  ofEquations(at: ArrayLike<number>): number {
    const logPrior = this.priors.logDensity(at);
    this.failure = undefined;
    return logPrior === Number.NEGATIVE_INFINITY ? logPrior : logPrior + this.solve(this.exact);
  }

  /** As `ofEquations`, with the derivatives by the coordinates put in `gradient`. */
  withGradient(at: ArrayLike<number>, gradient: Float64Array): number {
    const { priors, smooth } = this;
    const logPrior = priors.withGradient(at, gradient);
    this.failure = undefined;
    if (logPrior === Number.NEGATIVE_INFINITY) return logPrior;
    const logLikelihood = this.solve(smooth);
    for (let j = 0; j < gradient.length; j++) {
      gradient[j] += smooth.gradient[j] * priors.transforms[j].slope(at[j]);
      // Any field that depends on the position alone leaves the sampler exact.
      if (!Number.isFinite(gradient[j])) gradient[j] = 0;
    }
    return logPrior + (this.isSmoothed ? this.solve(this.exact) : logLikelihood);
  }

  /** Why the data had no chance in the last call of `logDensity` that the priors allowed. */
  whyNone(): string {
    return (this.filter ?? this.plain)?.whyNone() ?? "the priors allow none of them";
  }

  private get exact(): Likelihood {
    this.plain ??= new Likelihood(this.problem.data, this.names, this.problem.solver, false);
    return this.plain;
  }

  private solve(likelihood: Likelihood): number {
    const value = likelihood.evaluate(this.priors.values);
    if (Number.isNaN(likelihood.variable)) this.failure = likelihood.whyNone();
    return value;
  }
}
