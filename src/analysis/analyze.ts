import { ComputationError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import type { Model } from "../model/model.js";
import { configure, type ModelSettings } from "../model/settings.js";
import { checkedStart, StartValues } from "../model/start.js";
import type { SolverOptions } from "../solve/options.js";
import type { Peak } from "../solve/peaks.js";
import { solve } from "../solve/solve.js";
import { EffectiveReproduction } from "./effective.js";
import { elasticitiesOf } from "./elasticities.js";
import { Equilibria, type Equilibrium, MOST_FOR_EIGENVALUES } from "./equilibria.js";
import { formulaOfR0 } from "./formula.js";
import { linearise } from "./next-generation.js";
import { describeR0, NOT_PROPORTIONAL, Reproduction } from "./reproduction.js";
import type { Stability } from "./stability.js";
import { type Critical, criticalValue, growthRateOf } from "./thresholds.js";
import { type Transmission, transmission } from "./transmission.js";
import { whyUncounted } from "./uncounted.js";

export interface AnalyzeOptions extends ModelSettings, SolverOptions {
  /** Parameters or start values for which to find where R0 = 1. */
  critical?: readonly string[];
}

interface Quantities {
  R0: number;
  /** R0 in the model's parameters. `S*` is the size of S at the disease-free state. */
  formula: string;
  /** Of a few cases at the disease-free state; negative where they fade. */
  growthRate: number;
  doublingTime: number;
  /** The share of the susceptible who must be immune, evenly, for R0 to fall to 1. */
  herdImmunity: number;
  elasticities: Record<string, number>;
  diseaseFree: Equilibrium["values"];
  endemic: Equilibrium["values"];
  peak: Peak;
  /** Infections during the run, without those ill at the start. */
  finalSize: number;
  /** The reproduction number at each output time, with the infected total. */
  effective: { time: number[]; dates?: string[]; R: Float64Array; infected: Float64Array };
}

type Key = keyof Quantities;

/** A quantity that has no meaning for the model is null, and `reasons` says why. */
export type Analysis = { [K in Key]: Quantities[K] | null } & {
  stability: { diseaseFree?: Stability; endemic?: Stability };
  critical: Record<string, Critical>;
  reasons: Partial<Record<Key, string>>;
  /** What the figures assume. */
  notes: string[];
  warnings: string[];
};

const FROM_R0 = ["R0", "formula", "growthRate", "doublingTime", "herdImmunity", "elasticities"] as const;
const FROM_RUN = ["peak", "finalSize", "effective"] as const;
const KEYS = [...FROM_R0, "diseaseFree", "endemic", ...FROM_RUN] as const;

/** Gives a reason to those of the quantities that have neither a value nor a reason yet. */
function excuse(analysis: Analysis, keys: readonly Key[], reason: string | undefined): void {
  for (const key of keys) if (analysis[key] === null && reason !== undefined) analysis.reasons[key] ??= reason;
}

/** One quantity that cannot be computed should not cost the user the others. */
function attempt(analysis: Analysis, keys: readonly Key[], find: () => void): void {
  try {
    find();
  } catch (error) {
    if (!(error instanceof ComputationError)) throw error;
    excuse(analysis, keys, error.message);
    analysis.warnings.push(error.message);
  }
}

function addThresholds(analysis: Analysis, reproduction: Reproduction): void {
  const { value, reason, notes } = describeR0(reproduction);
  analysis.R0 = value;
  analysis.notes.push(...notes);
  if (reproduction.time !== "varies" && !Number.isNaN(reproduction.compute())) {
    const rate = growthRateOf(reproduction.matrix);
    analysis.growthRate = rate;
    if (rate > 0) analysis.doublingTime = Math.LN2 / rate;
    else excuse(analysis, ["doublingTime"], "cases do not grow");
  }
  excuse(analysis, FROM_R0, reason);
  if (value === null) return;
  analysis.formula = formulaOfR0(reproduction, value) ?? null;
  excuse(analysis, ["formula"], "it has no short form in the model's parameters");
  analysis.herdImmunity = Math.max(0, 1 - 1 / value);
  if (value > 1 && reproduction.matrix.alternates())
    analysis.notes.push(
      `Infection passes back and forth between two populations. R0 is for one step; the round trip gives ${formatNumber(value ** 2, 4)}. ` +
        `Immunity in only one of them must reach ${formatNumber(100 * (1 - 1 / value ** 2), 3)}%.`,
    );
  if (value > 0) analysis.elasticities = elasticitiesOf(reproduction);
  excuse(analysis, ["elasticities"], "R0 is zero");
}

function addEquilibria(analysis: Analysis, model: Model, equilibria: Equilibria): void {
  for (const key of ["diseaseFree", "endemic"] as const) {
    attempt(analysis, [key], () => {
      const found = key === "endemic" ? equilibria.endemic(analysis.R0 !== null) : equilibria.diseaseFree();
      if (typeof found === "string") return excuse(analysis, [key], found);
      analysis[key] = found.values;
      analysis.stability[key] = found.stability;
    });
  }
  const { R0, diseaseFree, endemic, notes } = analysis;
  if ((diseaseFree || endemic) && model.compartments.length > MOST_FOR_EIGENVALUES)
    notes.push(
      `Eigenvalues are left out in over ${MOST_FOR_EIGENVALUES} compartments; cases grow from the disease-free state when R0 > 1.`,
    );
  if (endemic && model.events.length > 0) notes.push("The equilibria leave out what events do.");
  if (diseaseFree && endemic && R0 !== null && R0 < 1)
    notes.push("R0 is below 1, yet the disease can stay once it is common.");
}

function addRun(
  analysis: Analysis,
  model: Model,
  options: SolverOptions,
  spread: Transmission,
  effective?: EffectiveReproduction,
): void {
  const { method, dt, rtol, atol } = options;
  const series = [...new Set([...spread.infected, ...(effective?.needs ?? [])])];
  const solution = solve(model, { method, dt, rtol, atol, series });
  const { time, dates } = solution;
  analysis.warnings.push(...solution.warnings);
  analysis.peak = solution.peak ?? null;
  analysis.finalSize = solution.finalSize ?? null;
  excuse(analysis, ["finalSize"], whyUncounted(model) ?? "no flow takes people into an infected compartment");
  const infected = Float64Array.from(time, (_, row) =>
    spread.infected.reduce((total, name) => total + solution.series[name][row], 0),
  );
  const [left, most] = [infected[time.length - 1], solution.peak?.value ?? 0];
  if (!analysis.endemic && left > 0.01 * most)
    analysis.notes.push(`The outbreak is not over when the run ends: ${formatNumber(left, 4)} are still infected.`);
  const R = effective?.along(solution);
  if (R?.some(Number.isFinite)) analysis.effective = { time, dates, R, infected };
  excuse(analysis, ["effective"], analysis.reasons.R0 ?? NOT_PROPORTIONAL);
}

/** What an epidemiologist asks of a model, derived from its flows. */
export function analyze(source: Model, options: AnalyzeOptions = {}): Analysis {
  const configured = configure(source, options);
  const start = new StartValues(configured);
  checkedStart(configured, start);
  const analysis: Analysis = {
    ...(Object.fromEntries(KEYS.map((key) => [key, null])) as Record<Key, null>),
    stability: {},
    critical: Object.fromEntries((options.critical ?? []).map((name) => [name, criticalValue(configured, name)])),
    reasons: {},
    notes: [],
    warnings: [],
  };
  const spread = transmission(configured, start);
  if (typeof spread === "string") {
    excuse(analysis, KEYS, spread);
    return analysis;
  }
  const model = { ...configured, infected: spread.infected };
  const linear = linearise(spread);
  const isProportional = linear.types.length > 0;
  if (isProportional)
    attempt(analysis, FROM_R0, () => addThresholds(analysis, new Reproduction(model, start, spread, linear)));
  else excuse(analysis, FROM_R0, NOT_PROPORTIONAL);
  addEquilibria(analysis, model, new Equilibria(model, start, spread));
  const effective = isProportional ? new EffectiveReproduction(model, start, spread) : undefined;
  attempt(analysis, FROM_RUN, () => addRun(analysis, model, options, spread, effective));
  return analysis;
}
