import { thisThread, type WorkOptions } from "../../base/work.js";
import { runSteps } from "../../chance/master/steps.js";
import { type OutcomeSummary, summariseSpread } from "../../chance/simulate.js";
import { mergeDigest, Spread } from "../../chance/spread.js";
import { DEFAULT_QUANTILES } from "../../chance/summary.js";
import { MOST_BINS } from "../../kernel/chance/histogram.js";
import type { Model } from "../../model/model.js";
import { type Extinction, extinctionProbability } from "../extinction.js";
import { whyUncounted } from "../uncounted.js";
import { judgeExactly } from "./exactly.js";
import { type CompareOptions, type Plan, planComparison, runsJob, type Terms } from "./plan.js";
import task, { type Failure, MAJOR_OUTCOMES, type RunsJob, type RunsPiece } from "./runs.task.js";
import { type Share, sampledShare } from "./share.js";
import { verdictOn } from "./verdict.js";
import { prepareYardstick, type Yardstick } from "./yardstick.js";

export interface Comparison extends Terms {
  /** Where some flow infects: the chance of fewer than `fewerThan` infections by the end. */
  minorOutbreak?: Share & { fewerThan: number };
  /** There too: the chance of early extinction by the branching process, as in an endless population. */
  extinction?: Extinction;
  /** The share of runs in which, at every output time, each compartment is `within` so many people of the equations. */
  described: Share & { within: number };
  /** The final size counts infections, without those ill at the start. */
  equations: Yardstick["equations"] & { isMajor?: boolean };
  /** Among major outbreaks, where there are any. The master equation gives the final size at most. */
  major?: Partial<Record<(typeof MAJOR_OUTCOMES)[number], OutcomeSummary>>;
  verdict: string;
  warnings: string[];
}

interface Findings extends Pick<Comparison, "major" | "warnings"> {
  minorOutbreak?: Share;
  described: Share;
}

async function fromRuns(job: RunsJob, { runner = thisThread, signal, onProgress }: WorkOptions): Promise<Findings> {
  const pieces = Math.ceil(job.runs / job.runsAPiece);
  const [spreads, warnings] = [MAJOR_OUTCOMES.map(() => new Spread(MOST_BINS, job.runs)), new Set<string>()];
  let [minor, described] = [0, 0];
  const take = (piece: RunsPiece | Failure, index: number): void => {
    if ("failure" in piece) throw new Error(piece.failure);
    minor += piece.minor;
    described += piece.described;
    if (piece.digest) mergeDigest(spreads, piece.digest);
    for (const warning of piece.warnings) warnings.add(warning);
    onProgress?.((index + 1) / pieces);
  };
  await runner.run({ task, input: job, pieces, take, signal });
  const summaries = (): [string, OutcomeSummary][] =>
    MAJOR_OUTCOMES.map((name, i) => [name, summariseSpread(spreads[i], DEFAULT_QUANTILES)]);
  return {
    minorOutbreak: sampledShare(minor, job.runs),
    described: sampledShare(described, job.runs),
    major: minor < job.runs ? Object.fromEntries(summaries()) : undefined,
    warnings: [...warnings],
  };
}

async function fromMaster({ model }: Plan, yardstick: Yardstick, options: WorkOptions): Promise<Findings> {
  const { finalSize, ...findings } = await runSteps(judgeExactly(model, yardstick, true), options);
  if (!finalSize) return findings;
  const { mean, sd, quantiles } = finalSize;
  return { ...findings, major: { finalSize: { mean, sd, quantiles, quantileError: 0 } } };
}

/** Sets a model's equations beside what chance makes of it, and says whether they are a fair forecast. */
export async function compare(source: Model, options: CompareOptions = {}): Promise<Comparison> {
  const plan = planComparison(source, options);
  const { model, criteria, terms, sampling } = plan;
  const yardstick = prepareYardstick(model, [], criteria)([]);
  const { leastMajor, equations, reach } = yardstick;
  const { minorOutbreak, described, major, warnings } = sampling
    ? await fromRuns(runsJob({ model, criteria, varied: [], points: [[]] }, sampling), options)
    : await fromMaster(plan, yardstick, options);
  const outbreak = leastMajor !== undefined &&
    minorOutbreak && {
      minorOutbreak: { ...minorOutbreak, fewerThan: leastMajor },
      extinction: extinctionProbability(model),
      equations: { ...equations, isMajor: Math.round(equations.finalSize ?? 0) >= leastMajor },
      major,
    };
  const uncounted = whyUncounted(model);
  if (uncounted) warnings.push(`there is no chance of a minor outbreak to give: ${uncounted}`);
  const comparison = {
    ...terms,
    described: { ...described, within: Number(reach.toPrecision(7)) },
    equations,
    ...outbreak,
    warnings: [...new Set([...yardstick.warnings, ...warnings])],
  };
  return { ...comparison, verdict: verdictOn(comparison) };
}
