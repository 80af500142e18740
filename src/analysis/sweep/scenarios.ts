import { ComputationError, InputError } from "../../base/errors.js";
import { suggestName } from "../../base/suggest.js";
import { chosenSeed } from "../../kernel/random/random.js";
import type { Model } from "../../model/model.js";
import { configure } from "../../model/settings.js";
import { defaultMeasures } from "./measures.js";
import { type MeasureOptions, sweep, usesChance } from "./sweep.js";

export interface Scenario {
  name: string;
  /** Parameters and start values, on top of those that all scenarios share. */
  set?: Record<string, number>;
  /** In place of the shared model, as for measures that it lacks. It is run over the shared model's span. */
  model?: Model;
}

export interface ScenarioOptions extends MeasureOptions {
  scenarios: readonly Scenario[];
  /** The scenario that the others are set against. By default the model as it stands is added, as "baseline". */
  baseline?: string;
  /** The measure that counts cases; by default, "finalSize". */
  cases?: string;
}

export interface ScenarioResult {
  name: string;
  /** By column. */
  values: Record<string, number>;
  /** The baseline's cases less this scenario's, and that as a share of the baseline's. */
  averted: number;
  avertedShare: number;
}

export interface ScenarioComparison {
  /** The measures, with that of cases among them, and with random runs `sd(measure)` for each. */
  columns: string[];
  cases: string;
  baseline: string;
  scenarios: ScenarioResult[];
  seed?: number;
  warnings: string[];
}

const BASELINE = "baseline";

/** Each scenario's name and model, with the baseline among them. */
export function scenarioModels(source: Model, options: ScenarioOptions): Map<string, Model> {
  const { scenarios, baseline = BASELINE } = options;
  const names = scenarios.map(({ name }) => name);
  const twice = names.find((name, i) => names.indexOf(name) < i);
  if (twice !== undefined) throw new InputError(`two scenarios are called ${twice}`);
  if (baseline !== BASELINE && !names.includes(baseline))
    throw new InputError({ message: `there is no scenario called ${baseline}`, mend: suggestName(baseline, names) });
  const shared = configure(source, options);
  const all: readonly Scenario[] = names.includes(baseline) ? scenarios : [{ name: BASELINE }, ...scenarios];
  return new Map(
    all.map(({ name, set, model }) => {
      const base = model ? configure({ ...model, time: shared.time }, options) : shared;
      return [name, configure(base, { set })];
    }),
  );
}

/** Measures named scenarios side by side, with the cases that each averts. With chance, all use the same seed. */
export async function compareScenarios(source: Model, options: ScenarioOptions): Promise<ScenarioComparison> {
  const models = scenarioModels(source, options);
  const { baseline = BASELINE, onProgress } = options;
  const [cases, seed] = [(options.cases ?? "finalSize").trim(), chosenSeed(options.seed)];
  const measures = [cases, ...(options.measures ?? defaultMeasures(models.get(baseline) as Model))];
  const { method, dt, rtol, atol, runs, runner, signal } = options;
  const [measured, warnings] = [new Map<string, Record<string, number>>(), [] as string[]];
  for (const [name, model] of models) {
    const result = await sweep(model, { method, dt, rtol, atol, runs, runner, signal, seed, measures, vary: {} });
    const values = Object.fromEntries(result.columns.map((column) => [column, result.values[column][0]]));
    if (name === baseline && Number.isNaN(values[cases]))
      throw new ComputationError(`in ${name}: ${result.warnings.at(-1)}`);
    warnings.push(...result.warnings.map((warning) => `in ${name}: ${warning}`));
    measured.set(name, values);
    onProgress?.(measured.size / models.size);
  }
  const reference = measured.get(baseline) as Record<string, number>;
  const scenarios = [...measured].map(([name, values]) => {
    const averted = reference[cases] - values[cases];
    return { name, values, averted, avertedShare: averted / reference[cases] };
  });
  return {
    columns: Object.keys(reference),
    cases,
    baseline,
    scenarios,
    seed: usesChance(options) ? seed : undefined,
    warnings,
  };
}
