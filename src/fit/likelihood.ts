import { ComputationError, InputError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import type { Expr } from "../expression/tree.js";
import type { Model, Observation } from "../model/model.js";
import { withVaried } from "../model/settings.js";
import { StartValues } from "../model/start.js";
import type { SolverOptions } from "../solve/options.js";
import type { SolverRequest } from "../solve/problem.js";
import { Solver } from "../solve/solver.js";
import type { Trajectory } from "../solve/trajectory.js";
import { type AlignedSeries, type Alignment, describeMoment } from "./align.js";
import { DENSITIES, type Density, Derivatives } from "./densities.js";

export interface ObservedSeries extends AlignedSeries {
  distribution: Observation["distribution"];
}

/** An alignment in which every series has a distribution. */
export interface Observed extends Alignment {
  series: ObservedSeries[];
}

/** An argument of a distribution: a reading, or else a fixed number. */
interface Argument {
  reading: number;
  fixed: number;
}

interface Term {
  density: Density;
  observed: Float64Array;
  /** The times that have a value. */
  rows: Int32Array;
  a: Argument;
  b: Argument;
}

export const SPARE_STEPS = 50_000;

/** Refuses negative counts, and warns of those that are not whole. */
export function checkCounts({ series, lines, file }: Observed): string[] {
  return series.flatMap(({ distribution: { family }, observed, column }) => {
    if (family === "normal") return [];
    const negative = observed.findIndex((value) => value < 0);
    if (negative >= 0) {
      throw new InputError({
        message: `${file}, line ${lines[negative]}: ${column} is ${observed[negative]}, but a ${family} count cannot be negative`,
        mend: `Correct it, leave it out with --missing=${observed[negative]}, or fit by least squares.`,
      });
    }
    const broken = observed.findIndex((value) => Math.abs(value - Math.round(value)) > 1e-9);
    if (broken < 0) return [];
    return [
      `${column} is not a whole number (${formatNumber(observed[broken])} on line ${lines[broken]}); a ${family} distribution is for counts, and gives wrong intervals for rates, shares or averages`,
    ];
  });
}

/** The log-likelihood of data under a model's equations, compiled once. `evaluate` allocates nothing. */
export class Likelihood {
  /** How many values are observed. */
  readonly count: number;
  /** The part that no parameter changes. */
  readonly constant: number;
  /** The rest, from the last call, over the values that were possible. */
  variable = 0;
  /** By varied name, from the last call; empty where no gradients were asked for. */
  readonly gradient: Float64Array;
  /** The expected information, row by row, from the last call that asked for it. */
  readonly information: Float64Array;
  /** How many observed values had no chance at all in the last call. */
  impossible = 0;
  private readonly solver: Solver;
  private readonly terms: Term[];
  private readonly start: StartValues;
  /** The slots of the compartments whose start values follow the varied names, and must not go negative. */
  private readonly guarded: number[];
  private readonly derivatives?: Derivatives;
  private readonly slopesOfA: Float64Array;
  private readonly slopesOfB: Float64Array;
  private failure?: ComputationError;
  private readonly culprit = { term: -1, row: -1, a: 0, b: 0, slot: -1 };

  constructor(
    private readonly data: Observed,
    names: readonly string[],
    { method, dt, rtol, atol }: SolverOptions = {},
    gradients = true,
    spareSteps = SPARE_STEPS,
  ) {
    const { model, times, series } = data;
    const readings: Expr[] = [];
    const argument = (expr?: Expr): Argument =>
      !expr || expr.kind === "number"
        ? { reading: -1, fixed: expr?.value ?? 0 }
        : { reading: readings.push(expr) - 1, fixed: 0 };
    this.terms = series.map(({ distribution: { family, args }, observed }) => ({
      density: DENSITIES[family],
      observed: Float64Array.from(observed),
      rows: Int32Array.from(observed.keys()).filter((row) => !Number.isNaN(observed[row])),
      a: argument(args[0]),
      b: argument(args[1]),
    }));
    this.count = this.terms.reduce((count, { rows }) => count + rows.length, 0);
    this.constant = this.terms.reduce(
      (sum, { density, observed, rows }) => rows.reduce((part, row) => part + density.constant(observed[row]), sum),
      0,
    );
    const request = { method, dt, rtol, atol, readings, times };
    const mostSteps = spareSteps + stepBudget(model, request);
    this.solver = new Solver(model, { ...request, vary: names, gradients, mostSteps });
    this.start = new StartValues(withVaried(model, names), names);
    this.guarded = unsignedAmong(model, this.start);
    this.derivatives = gradients ? new Derivatives() : undefined;
    this.gradient = new Float64Array(gradients ? names.length : 0);
    this.information = new Float64Array(names.length ** 2);
    this.slopesOfA = new Float64Array(names.length);
    this.slopesOfB = new Float64Array(names.length);
  }

  /** With all constants; −Infinity where the model has no solution or the data no chance. `whyNone` then says why. */
  evaluate(values: ArrayLike<number>, withInformation = false): number {
    this.variable = this.impossible = 0;
    this.culprit.term = this.culprit.slot = -1;
    this.gradient.fill(0);
    if (withInformation) this.information.fill(0);
    const solution = this.solve(values);
    if (!solution) this.variable = Number.NaN;
    else for (let term = 0; term < this.terms.length; term++) this.add(term, solution, withInformation);
    const isPossible = this.impossible === 0 && Number.isFinite(this.variable);
    return isPossible ? this.constant + this.variable : Number.NEGATIVE_INFINITY;
  }

  /** Why the last call gave no finite value or gradient. */
  whyNone(): string {
    const { term, row, a, b, slot } = this.culprit;
    if (this.failure) return this.failure.message;
    if (slot >= 0) return `${this.start.slots.names[slot]} would start at ${formatNumber(this.start.values[slot])}`;
    if (term < 0) return "the derivatives of the solution by the unknowns are not finite";
    const { model, times, lines, series, file } = this.data;
    const { name, column, observed, distribution } = series[term];
    const where = `at ${describeMoment(model, times[row])} (${file}, line ${lines[row]})`;
    if (!Number.isFinite(a)) return `${name} has no finite value ${where}`;
    const args = [a, b].slice(0, distribution.args.length).map((value) => formatNumber(value, 4));
    return `${column} is ${formatNumber(observed[row])} ${where}, which cannot come from ${distribution.family}(${args.join(", ")}), as the model has it for ${name}`;
  }

  private solve(values: ArrayLike<number>): Trajectory | undefined {
    this.failure = undefined;
    try {
      const { guarded } = this;
      if (guarded.length > 0) this.start.compute(values);
      for (let i = 0; i < guarded.length; i++)
        if (!(this.start.values[guarded[i]] >= -1e-12)) this.culprit.slot = guarded[i];
      return this.culprit.slot < 0 ? this.solver.solve(values) : undefined;
    } catch (error) {
      if (!(error instanceof ComputationError)) throw error;
      this.failure = error;
      return undefined;
    }
  }

  private add(term: number, { values, gradients }: Trajectory, withInformation: boolean): void {
    const { density, observed, rows, a, b } = this.terms[term];
    const { derivatives, gradient, slopesOfA, slopesOfB, culprit } = this;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      const first = a.reading < 0 ? a.fixed : values[a.reading][row];
      const second = b.reading < 0 ? b.fixed : values[b.reading][row];
      const part = density.variable(observed[row], first, second, derivatives);
      if (!Number.isFinite(part)) {
        if (Number.isNaN(part) || !Number.isFinite(first)) this.variable = Number.NaN;
        if (this.impossible++ > 0) continue;
        culprit.term = term;
        culprit.row = row;
        culprit.a = first;
        culprit.b = second;
        continue;
      }
      this.variable += part;
      if (!derivatives) continue;
      for (let j = 0; j < gradient.length; j++) {
        slopesOfA[j] = a.reading < 0 ? 0 : gradients[j][a.reading][row];
        slopesOfB[j] = b.reading < 0 ? 0 : gradients[j][b.reading][row];
        gradient[j] += derivatives.byA * slopesOfA[j] + derivatives.byB * slopesOfB[j];
      }
      if (withInformation) this.addInformation(derivatives);
    }
  }

  private addInformation({ aa, ab, bb }: Derivatives): void {
    const { information, slopesOfA, slopesOfB } = this;
    const size = slopesOfA.length;
    for (let j = 0; j < size; j++) {
      const alongA = aa * slopesOfA[j] + ab * slopesOfB[j];
      const alongB = ab * slopesOfA[j] + bb * slopesOfB[j];
      for (let k = 0; k < size; k++) information[j * size + k] += alongA * slopesOfA[k] + alongB * slopesOfB[k];
    }
  }
}

/** Absurd values can take a solver minutes. They get many times the steps that the model's own values need, and some to spare. */
function stepBudget(model: Model, request: SolverRequest): number {
  try {
    const { steps, stiffSteps } = new Solver(model, request).solve();
    return 10 * (steps + 20 * stiffSteps);
  } catch (error) {
    if (error instanceof ComputationError) return 0;
    throw error;
  }
}

function unsignedAmong({ compartments }: Model, { slots, changing }: StartValues): number[] {
  const unsigned = new Set(compartments.filter(({ signed }) => !signed).map(({ name }) => name));
  return changing.filter((slot) => unsigned.has(slots.names[slot]));
}
