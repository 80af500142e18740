import { type Command, Option } from "commander";
import { SAMPLING_METHODS } from "../../chance/methods.js";
import { type InferOptions, isSamplingMethod, SAMPLERS } from "../../infer/options.js";
import type { Inference } from "../../infer/result.js";
import { hubRows } from "../../report/forecast-text.js";
import { drawRows, inferenceText, posteriorRows } from "../../report/inference-text.js";
import { SOLVER_METHODS } from "../../solve/options.js";
import { noteFlowsFound, seedFromFlags } from "../chance-flags.js";
import { checkpointOptions } from "../checkpoint-file.js";
import { addForecastFlags, type ForecastFlags, forecastOptions } from "../forecast-flags.js";
import { addMatchFlag, type MatchFlags, modelAndTable } from "../match-flags.js";
import { addModelFlags, countFlag, namesFlag, numberFlag } from "../model-flags.js";
import { addOutputFlags, note, type OutputFlags, printResult, warn, withWarningsOf } from "../output.js";
import { checkOutputs, writeRows } from "../output-files.js";
import { addPlotFlags, checkPlotFlags, type PlotFlags, plotIfAsked } from "../plot-flags.js";
import { addToleranceFlags } from "../solver-flags.js";
import { addTableFlags } from "../table-flags.js";
import { addWorkFlags, type WorkFlags, withWork } from "../work-flags.js";

type SamplerFlags = Pick<
  InferOptions,
  "method" | "dt" | "rtol" | "atol" | "estimate" | "sampler" | "chains" | "draws" | "ess" | "particles" | "seed"
>;

interface InferFlags extends MatchFlags, SamplerFlags, ForecastFlags, WorkFlags, OutputFlags, PlotFlags {
  checkpoint?: string;
  saveDraws?: string;
  tracePlot?: string;
  pairPlot?: string;
}

const EXAMPLES = `
The model needs observe and prior lines, like:
  observe in_bed ~ negbin(I, 10)
  prior beta ~ lognormal(log(2), 0.5)

Examples:
  kermack infer examples/school-bayes.epi school-bmj --save-draws draws.csv --pair-plot pairs.png
  kermack infer examples/school-bayes.epi school-bmj --holdout 4 --plot fan.png
  kermack infer examples/school-bayes.epi school-bmj --to 4 --forecast 14 --scenario "closure: beta=0.4*beta"
  kermack infer examples/consett.epi consett --method binomial --dt 1/7 --checkpoint consett.checkpoint`;

async function plot(result: Inference, flags: InferFlags): Promise<void> {
  const charts = (): Promise<typeof import("../../charts/inference.js")> => import("../../charts/inference.js");
  const { forecast } = result;
  if (forecast) await plotIfAsked(flags, async () => (await charts()).fanFigure(result, forecast, flags));
  await plotIfAsked({ ...flags, plot: flags.tracePlot }, async () => (await charts()).traceFigure(result));
  await plotIfAsked({ ...flags, plot: flags.pairPlot }, async () => (await charts()).pairFigure(result));
}

async function save(path: string | undefined, what: string, rows: Parameters<typeof writeRows>[1]): Promise<void> {
  if (path === undefined) return;
  await writeRows(path, rows);
  if (path !== "-") note(`Wrote ${what} to ${path}`);
}

async function run(modelPath: string, tablePath: string, flags: InferFlags): Promise<void> {
  const { model, table, alignment } = await modelAndTable(modelPath, tablePath, flags);
  const pictures = [flags.plot, flags.tracePlot, flags.pairPlot].filter((path) => path !== undefined);
  checkOutputs([flags.out, flags.saveDraws, flags.hub, flags.checkpoint, ...pictures]);
  for (const path of pictures.length > 0 ? pictures : [undefined]) checkPlotFlags({ ...flags, plot: path });
  const { method, dt, rtol, atol, estimate, sampler, chains, draws, ess, particles } = flags;
  if (isSamplingMethod(method)) noteFlowsFound(model);
  const options = {
    ...alignment,
    ...forecastOptions(flags, flags.plot !== undefined),
    ...checkpointOptions(flags.checkpoint),
  };
  if (options.resume !== undefined) note(`Resuming from ${flags.checkpoint}.`);
  const seed = options.resume === undefined ? seedFromFlags(flags) : flags.seed;
  const { infer } = await import("../../infer/infer.js");
  const sampling = { method, dt, rtol, atol, estimate, sampler, chains, draws, ess, particles, seed };
  const result = await withWork(flags, (work) => infer(model, table, { ...options, ...sampling, ...work }));
  for (const text of result.notes) note(text);
  warn(result.warnings);
  await save(flags.saveDraws, "the draws", drawRows(result));
  const layout = { location: flags.location, weekly: table.reading.weeks !== undefined };
  if (result.forecast) await save(flags.hub, "the forecast", hubRows(result.forecast, layout));
  if (flags.out !== undefined || ![flags.saveDraws, flags.hub].includes("-")) {
    const { warnings } = withWarningsOf([model, table], result);
    await printResult(flags, {
      table: () => inferenceText(result),
      csv: () => posteriorRows(result),
      json: () => ({ ...result, model: undefined, draws: undefined, logDensity: undefined, warnings }),
    });
  }
  await plot(result, flags);
}

function addSamplingFlags(command: Command): Command {
  return command
    .optionsGroup("Sampling:")
    .option("--estimate <names>", "which of the names with priors to sample (default: all)", namesFlag)
    .addOption(
      new Option("--method <method>", "a solver (default: auto), or a method of chance for particle MCMC").choices([
        ...SOLVER_METHODS,
        ...SAMPLING_METHODS,
      ]),
    )
    .option("--dt <time>", "the step of the binomial method, or of the solver", numberFlag("--dt"))
    .option(
      "--particles <count>",
      "with chance (default: chosen from the likelihood's variance)",
      countFlag("--particles"),
    )
    .addOption(new Option("--sampler <name>", "by default, adaptive Metropolis").choices(SAMPLERS))
    .option("--chains <count>", "how many chains (default: 4)", countFlag("--chains"))
    .option("--draws <count>", "draws kept from each chain (default: 1000)", countFlag("--draws"))
    .option("--ess <count>", "the effective draws to reach (default: 2000, or 500 with chance)", countFlag("--ess"))
    .option(
      "--seed <number>",
      "makes the result repeatable; by default, one is chosen and printed",
      countFlag("--seed", 0),
    )
    .option("--checkpoint <file>", "keep the run's state in this file, and resume from it if it is there");
}

export function define(command: Command): void {
  command
    .description("find the posterior of the parameters that have priors, and forecast")
    .argument("<model>", "a model file with observe and prior lines")
    .argument("<data>", "a table, - for standard input, or school-bmj, school-table, college or consett");
  addMatchFlag(addSamplingFlags(command));
  addForecastFlags(command);
  addModelFlags(command);
  addTableFlags(command);
  addToleranceFlags(command);
  addWorkFlags(command);
  addOutputFlags(command).option("--save-draws <file>", "write every draw as CSV, for R's posterior or ArviZ");
  addPlotFlags(command)
    .option("--trace-plot <file>", "draw each chain's draws in order")
    .option("--pair-plot <file>", "draw each pair of parameters");
  command.addHelpText("after", EXAMPLES).action(run);
}
