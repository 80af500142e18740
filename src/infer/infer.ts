import { checkResultSize } from "../base/limits.js";
import type { WorkOptions } from "../base/work.js";
import { chosenSeed } from "../kernel/random/random.js";
import type { Model } from "../model/model.js";
import type { Table } from "../table/table.js";
import { checkIdentity, identityOf, keyOf, readCheckpoint, writeCheckpoint } from "./checkpoint.js";
import { forecastOf } from "./forecast.js";
import { derivedDraws, marginalOf } from "./marginals.js";
import { observedData } from "./observed.js";
import { checkedSettings, type InferOptions } from "./options.js";
import { outlookOf, withoutLastRows } from "./outlook.js";
import { filterVariance } from "./plan.js";
import type { Problem } from "./posterior.js";
import { Priors } from "./priors.js";
import { problemOf } from "./problem.js";
import type { Inference, Marginal, SamplingReport } from "./result.js";
import { columnOf, type Run, totalOf } from "./run.js";
import { sample } from "./sample.js";
import { cautionsAbout, doubtsAbout } from "./verdicts.js";

/** Of the whole, where a forecast follows. */
const SAMPLING_SHARE = 0.85;

function reportOf(run: Run, { chance }: Problem): SamplingReport {
  const { sampler, draws, thin, particles, tuningSteps } = run.stage;
  const chains = run.chains.length;
  return {
    sampler,
    chains,
    draws,
    thin,
    warmUp: run.stepsBefore + tuningSteps,
    acceptance: totalOf(run, "accepted") / (chains * draws * thin),
    divergences: totalOf(run, "divergences"),
    ...(chance && { method: chance.method, particles, variance: filterVariance(run) }),
  };
}

/** The options for one part of the work. How long sampling takes is only guessed, so its progress is kept from going back. */
function partOfWork({ runner, signal, onProgress }: WorkOptions, from: number, to: number): WorkOptions {
  let reached = 0;
  const report = (done: number): void => {
    if (done < 1) reached = Math.max(reached, done);
    onProgress?.(from + (to - from) * reached);
  };
  return { runner, signal, onProgress: report };
}

/**
 * The posterior of every parameter and start value with a prior, given a table and the model's `observe` lines, with a
 * forecast if one is asked for. A seed gives the same draws wherever the work is done, and however often it is resumed.
 */
export async function infer(source: Model, table: Table, options: InferOptions = {}): Promise<Inference> {
  const saved = options.resume === undefined ? undefined : readCheckpoint(options.resume);
  const settings = checkedSettings(
    options,
    chosenSeed(options.seed ?? (saved?.identity.options.seed as number | undefined)),
  );
  const all = observedData(source, table, options);
  const { notes, warnings, model } = all;
  const problem = problemOf(withoutLastRows(all, options.holdout), options);
  const { transforms } = new Priors(problem.data.model, problem.unknowns);
  checkResultSize(settings.chains * settings.draws * (transforms.length + 10), "Keep fewer --draws.");
  const outlook = outlookOf(problem, all, options, notes);
  const identity = identityOf(problem, settings);
  if (saved) checkIdentity(saved.identity, identity);

  const onPause = (run: Run): void => options.onCheckpoint?.(() => writeCheckpoint(identity, run), run.isDone);
  const work = partOfWork(options, 0, outlook ? SAMPLING_SHARE : 1);
  const run = await sample({ problem, key: keyOf(problem), transforms, settings, work, onPause }, saved?.run);
  notes.push(...run.notes);

  const sampled = new Map(transforms.map((one, j) => [one.unknown.name, columnOf(run, ({ at }) => one.value(at[j]))]));
  const draws = [...sampled, ...derivedDraws(model, sampled, notes)];
  const marginals = draws.map(([name, values]): [string, Marginal] => [name, marginalOf(values, settings.chains)]);
  const doubts = doubtsAbout(run, marginals.slice(0, sampled.size));
  warnings.push(...doubts, ...cautionsAbout(run, settings));
  const kept = run.draws.flat().map(({ at, seed }) => ({ values: transforms.map((one, j) => one.value(at[j])), seed }));
  const drawn = { draws: kept, particles: run.stage.particles, seed: settings.seed };
  const forecast = outlook && (await forecastOf(outlook, drawn, partOfWork(options, SAMPLING_SHARE, 1), warnings));
  options.onProgress?.(1);
  return {
    model,
    estimated: [...sampled.keys()],
    posterior: Object.fromEntries(marginals),
    converged: doubts.length === 0,
    sampling: reportOf(run, problem),
    draws: Object.fromEntries(draws),
    logDensity: columnOf(run, ({ logDensity }) => logDensity),
    forecast,
    seed: settings.seed,
    notes,
    warnings,
  };
}
