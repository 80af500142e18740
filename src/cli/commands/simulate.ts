import type { Command } from "commander";
import { ComputationError, InputError } from "../../base/errors.js";
import { SAMPLING_METHODS, type SamplingMethod } from "../../chance/methods.js";
import { checkedPopulation } from "../../chance/people.js";
import { simulate } from "../../chance/simulate.js";
import { checkedSeries } from "../../chance/summary.js";
import type { EnsembleFigureOptions, PlottedEnsemble } from "../../charts/ensemble.js";
import type { Figure } from "../../charts/figure.js";
import { infectedCompartments } from "../../model/infected.js";
import type { Model } from "../../model/model.js";
import { describeRuns, simulationText, summaryRows } from "../../report/simulation-text.js";
import { addChanceFlags, type ChanceFlags, noteFlowsFound, seedFromFlags } from "../chance-flags.js";
import {
  addModelFlags,
  countFlag,
  type ModelFlags,
  modelFromFlags,
  namesFlag,
  numberFlag,
  splitList,
} from "../model-flags.js";
import { addOutputFlags, type OutputFlags, printResult, warn, withWarningsOf } from "../output.js";
import { checkOutputs } from "../output-files.js";
import { addPlotFlags, checkPlotFlags, type PlotFlags, plotIfAsked } from "../plot-flags.js";
import { openRunFiles } from "../run-files.js";
import { addQueueFlags, type WorkFlags, withWork } from "../work-flags.js";

interface SimulateFlags extends ModelFlags, ChanceFlags<SamplingMethod | "master">, WorkFlags, OutputFlags, PlotFlags {
  runs?: number;
  replay?: number;
  series?: string[];
  quantiles?: number[];
  paths?: string;
  outcomes?: string;
  synthetic?: string;
  draw?: number;
  countInfections?: boolean;
}

const PATHS_DRAWN = 20;

const EXAMPLES = `
Examples:
  kermack simulate village --runs 10000 --seed 1
  kermack simulate village --set beta=0.7 --to 80 --plot village.svg
  kermack simulate village --seed 1 --replay 17
  kermack simulate village --method master
  kermack simulate sir --method binomial --dt 1/4 --runs 100 --paths paths.csv`;

async function smoothCurve(model: Model, series: string[]): Promise<EnsembleFigureOptions["smooth"]> {
  try {
    return (await import("../../solve/solve.js")).solve(model, { series });
  } catch (error) {
    if (!(error instanceof ComputationError || error instanceof InputError)) throw error;
    warn([`the plot has no smooth curve, since the equations could not be solved: ${error.message}`]);
    return undefined;
  }
}

async function figure(model: Model, result: PlottedEnsemble, flags: SimulateFlags, subtitle: string): Promise<Figure> {
  const { ensembleFigure, ensembleSeries } = await import("../../charts/ensemble.js");
  const series = flags.series ?? ensembleSeries(model, infectedCompartments(model));
  return ensembleFigure(model, result, { series, log: flags.log, subtitle, smooth: await smoothCurve(model, series) });
}

async function sample(model: Model, flags: SimulateFlags, method?: SamplingMethod): Promise<void> {
  const { dt, quantiles, replay } = flags;
  if (flags.countInfections) warn(["--count-infections does nothing without --method master"]);
  if (flags.draw !== undefined && flags.plot === undefined) warn(["--draw does nothing without --plot FILE"]);
  if (replay !== undefined && (flags.seed === undefined || flags.runs !== undefined))
    throw new InputError({
      message: "--replay repeats one run of an earlier job",
      mend: "Give that job's --seed, and no --runs.",
    });
  const series = checkedSeries(model, flags.series);
  const seed = seedFromFlags(flags);
  if (flags.synthetic !== undefined) {
    const { writeSynthetic } = await import("../synthetic-file.js");
    await writeSynthetic(model, flags.synthetic, { method: method ?? "exact", dt, seed, run: replay });
  }
  const files = openRunFiles(model, series, flags);
  const runs = replay === undefined ? (flags.runs ?? (flags.synthetic === undefined ? undefined : 1)) : 1;
  const keepPaths = flags.plot === undefined ? 0 : (flags.draw ?? PATHS_DRAWN);
  const options = { ...files, method, dt, quantiles, series, runs, keepPaths, seed, firstRun: replay };
  const result = await withWork(flags, (work) => simulate(model, { ...options, ...work }));
  await files.finish();
  warn(result.warnings);
  await plotIfAsked(flags, () => figure(model, result, flags, describeRuns(result)));
  if (flags.out === undefined && [flags.paths, flags.outcomes, flags.synthetic].includes("-")) return;
  await printResult(flags, {
    table: () => simulationText(model, result, flags.series !== undefined),
    csv: () => summaryRows(result),
    json: () => withWarningsOf([model], { ...result, paths: undefined }),
  });
}

async function solveMaster(model: Model, flags: SimulateFlags): Promise<void> {
  const given = (names: (keyof SimulateFlags)[]): string[] => names.filter((name) => flags[name] !== undefined);
  const [refused] = given(["dt", "replay", "paths", "outcomes", "synthetic"]);
  if (refused)
    throw new InputError({
      message: `--${refused} needs runs, and the master equation draws none`,
      mend: "Leave it out, or choose another --method.",
    });
  warn(
    given(["runs", "seed", "draw"]).map((name) => `--${name} does nothing with --method master, which draws no runs`),
  );
  const { masterSummary } = await import("../../chance/master/master.js");
  const { describeMaster, masterText } = await import("../../report/master-text.js");
  const { series, quantiles, countInfections } = flags;
  const result = await withWork(flags, (work) => masterSummary(model, { series, quantiles, countInfections, ...work }));
  warn(result.warnings);
  const sizes = result.outcomes?.finalSize;
  const outcomes = { finalSize: sizes && "values" in sizes ? sizes : undefined };
  await plotIfAsked(flags, () => figure(model, { ...result, outcomes }, flags, describeMaster(result)));
  await printResult(flags, {
    table: () => masterText(model, result, series !== undefined),
    csv: () => summaryRows(result),
    json: () => withWarningsOf([model], result),
  });
}

async function run(path: string, flags: SimulateFlags): Promise<void> {
  const model = await modelFromFlags(path, flags);
  checkOutputs([flags.out, flags.paths, flags.outcomes, flags.synthetic, flags.plot]);
  checkPlotFlags(flags);
  checkedPopulation(model);
  noteFlowsFound(model);
  await (flags.method === "master" ? solveMaster(model, flags) : sample(model, flags, flags.method));
}

export function define(command: Command): void {
  command
    .description("run a model with chance, in whole people")
    .argument("<model>", "a model file, or a name from the catalogue");
  addModelFlags(command);
  addChanceFlags(command, [...SAMPLING_METHODS, "master"])
    .option("--runs <count>", "how many runs; by default, 1000", countFlag("--runs"))
    .option("--replay <run>", "repeat only the run with this number, counting from 1", countFlag("--replay"))
    .option("--count-infections", "with master, find the distribution of the final size even where that takes long");
  addQueueFlags(command);
  addOutputFlags(command)
    .option("--series <names>", "the series to summarise and plot, separated by commas", namesFlag)
    .option("--quantiles <shares>", "by default, 0.025,0.25,0.5,0.75,0.975", (text) =>
      splitList(text).map(numberFlag("--quantiles")),
    )
    .option("--paths <file>", "write every run's path as CSV; - is standard output")
    .option("--outcomes <file>", "write every run's peak, final size and duration as CSV")
    .option(
      "--synthetic <file>",
      "write data drawn from the model's observe lines around the first run; --runs is then 1 by default",
    );
  addPlotFlags(command).option(
    "--draw <count>",
    `how many single runs to draw; by default, ${PATHS_DRAWN}`,
    countFlag("--draw", 0),
  );
  command.addHelpText("after", EXAMPLES).action(run);
}
