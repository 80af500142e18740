import { type Command, Option } from "commander";
import { compareScenarios, type Scenario, scenarioModels } from "../../analysis/sweep/scenarios.js";
import { sobolIndices } from "../../analysis/sweep/sobol-indices.js";
import {
  columnKeeper,
  type MeasureOptions,
  planSweep,
  type SweepOptions,
  streamSweep,
  usesChance,
} from "../../analysis/sweep/sweep.js";
import { ComputationError, InputError } from "../../base/errors.js";
import { SAMPLING_METHODS } from "../../chance/methods.js";
import type { Model } from "../../model/model.js";
import { loadModel } from "../../node/load-model.js";
import { indicesRows, indicesText, scenarioRows, scenarioText } from "../../report/sweep-text.js";
import { SOLVER_METHODS } from "../../solve/options.js";
import { type Solution, solve } from "../../solve/solve.js";
import { noteFlowsFound, seedFromFlags } from "../chance-flags.js";
import {
  addModelFlags,
  countFlag,
  type ModelFlags,
  modelFromFlags,
  numberFlag,
  parseAssignments,
  repeatedFlag,
  splitList,
} from "../model-flags.js";
import { addOutputFlags, chosenFormat, type OutputFlags, printResult, warn, withWarningsOf } from "../output.js";
import { checkOutputs } from "../output-files.js";
import { addPlotFlags, checkPlotFlags, type PlotFlags, plotIfAsked } from "../plot-flags.js";
import { addToleranceFlags } from "../solver-flags.js";
import { openRowWriter } from "../sweep-rows.js";
import { parseVariations } from "../vary-flag.js";
import { addQueueFlags, type WorkFlags, withWork } from "../work-flags.js";

type Passed = "method" | "dt" | "rtol" | "atol" | "runs" | "seed" | "sample" | "samples";

interface SweepFlags extends ModelFlags, WorkFlags, OutputFlags, PlotFlags, Pick<SweepOptions, Passed> {
  vary?: string[];
  measure?: string[];
  indices?: boolean;
  scenario?: string[];
  baseline?: string;
  cases?: string;
}

const EXAMPLES = `
Values for --vary:
  beta=0.1:0.5:9        9 even values        beta=0.1,0.2,0.4   a list
  beta=0.01:1:9:log     even in the log      beta               its declared range

Measures, where x is any expression:
  final(x)  at(x, time)  peak(x)  peakTime(x)  total(x)  R0  finalSize  peak  peakTime

Examples:
  kermack sweep sir --vary beta=0.1:0.5:9 --measure "final(R),peak(I)"
  kermack sweep sir --vary beta=0.1:1:60 --vary gamma=0.05:0.5:60 --measure peak --plot map.png
  kermack sweep village --vary beta=0.1:0.7:7 --runs 1000 --measure "final(R > 10)"
  kermack sweep siqr --vary beta=0.3:0.6,kappa=0:0.2 --indices
  kermack sweep siqr --scenario "tracing: kappa=0.2" --scenario "masks: beta=0.3"`;

const charts = (): Promise<typeof import("../../charts/sweep.js")> => import("../../charts/sweep.js");

function checkPurpose({ vary, scenario, indices, sample, samples, baseline, cases }: SweepFlags): void {
  if (scenario && (vary || indices || sample || samples))
    throw new InputError({
      message: "scenarios cannot be swept as well",
      mend: "Give --scenario or --vary, not both.",
    });
  if (!scenario && !vary)
    throw new InputError({
      message: "there is nothing to vary",
      mend: 'Give --vary beta=0.1:0.5:9, or --scenario "masks: beta=0.2".',
    });
  if (!scenario && (baseline ?? cases) !== undefined) throw new InputError("--baseline and --cases go with --scenario");
  if (indices && sample === "lhs") throw new InputError("--indices takes Sobol samples, not a Latin hypercube");
}

function measureOptions(flags: SweepFlags): MeasureOptions {
  const { method, dt, rtol, atol, runs, sample, indices } = flags;
  const isRandom = sample !== undefined || indices || usesChance({ method, runs });
  return {
    method,
    dt,
    rtol,
    atol,
    runs,
    measures: flags.measure?.flatMap(splitList),
    seed: isRandom ? seedFromFlags(flags) : undefined,
  };
}

async function printRows(model: Model, options: SweepOptions, flags: SweepFlags): Promise<void> {
  // Rows are data: only a person at a terminal gets a table unasked.
  const format = flags.format || flags.out || process.stdout.isTTY ? chosenFormat(flags) : "csv";
  const job = { ...planSweep(model, options), format: format === "table" ? undefined : format };
  const keeper = flags.plot === undefined ? undefined : columnKeeper(job);
  const writer = openRowWriter(job, format, flags.out);
  let hasValues = false;
  const report = await withWork(flags, (work) =>
    streamSweep(job, work, (piece, first) => {
      keeper?.keep(piece, first);
      hasValues ||= piece.cells.some(
        (cell, i) => i % job.header.length >= job.design.names.length && !Number.isNaN(cell),
      );
      return writer.write(piece, first);
    }),
  );
  if (!hasValues)
    throw new ComputationError(`every point failed; ${report.warnings.findLast((text) => text.startsWith("with"))}`);
  warn(report.warnings);
  await writer.finish(withWarningsOf([model], report));
  if (keeper) await plotIfAsked(flags, async () => (await charts()).sweepFigure(job, keeper.values, flags));
}

async function printIndices(model: Model, options: SweepOptions, flags: SweepFlags): Promise<void> {
  const result = await withWork(flags, (work) => sobolIndices(model, { ...options, ...work }));
  warn(result.warnings);
  await plotIfAsked(flags, async () => (await charts()).indicesFigure(model, result));
  await printResult(flags, {
    table: () => indicesText(result),
    csv: () => indicesRows(result),
    json: () => withWarningsOf([model], result),
  });
}

async function readScenario(text: string): Promise<Scenario> {
  const [, name, change] = /^([^:=]*[^:=\s])\s*:(.*)$/s.exec(text.trim()) ?? [];
  if (name === undefined)
    throw new InputError({
      message: `--scenario needs a name and a colon, not "${text}"`,
      mend: 'For example: --scenario "masks: beta=0.2"',
    });
  if (change.trim() === "") return { name };
  if (change.includes("=")) return { name, set: parseAssignments([change], "--scenario") };
  const model = await loadModel(change.trim());
  warn(model.warnings);
  return { name, model };
}

/** A scenario that failed has been reported already. */
function curveOf(model: Model, options: MeasureOptions): Solution | undefined {
  try {
    return solve(model, usesChance(options) ? {} : (options as Parameters<typeof solve>[1]));
  } catch (error) {
    if (error instanceof ComputationError) return undefined;
    throw error;
  }
}

async function printScenarios(model: Model, flags: SweepFlags): Promise<void> {
  const scenarios: Scenario[] = [];
  for (const text of flags.scenario ?? []) scenarios.push(await readScenario(text));
  const { baseline, cases, calendar } = flags;
  const options = {
    ...measureOptions(flags),
    scenarios,
    baseline,
    cases,
    calendar,
    set: parseAssignments(flags.set ?? []),
  };
  const result = await withWork(flags, (work) => compareScenarios(model, { ...options, ...work }));
  warn(result.warnings);
  await plotIfAsked(flags, async () => {
    const { method, dt, rtol, atol, runs } = options;
    const curves = [...scenarioModels(model, options).values()].map((each) => ({
      model: each,
      solution: curveOf(each, { method, dt, rtol, atol, runs }),
    }));
    return (await import("../../charts/scenarios.js")).scenarioFigure(model, result, curves, flags);
  });
  await printResult(flags, {
    table: () => scenarioText(result),
    csv: () => scenarioRows(result),
    json: () => withWarningsOf([model], result),
  });
}

async function run(path: string, flags: SweepFlags): Promise<void> {
  checkPurpose(flags);
  const model = await modelFromFlags(path, flags);
  checkPlotFlags(flags);
  checkOutputs([flags.out]);
  if (usesChance({ method: flags.method, runs: flags.runs })) noteFlowsFound(model);
  if (flags.scenario) return printScenarios(model, flags);
  const vary = parseVariations(model, flags.vary ?? []);
  const options = { ...measureOptions(flags), vary, sample: flags.sample, samples: flags.samples };
  return (flags.indices ? printIndices : printRows)(model, options, flags);
}

export function define(command: Command): void {
  command
    .description("measure a model over many values, or compare scenarios")
    .argument("<model>", "a model file, or a name from the catalogue")
    .optionsGroup("Sweep:")
    .option(
      "--vary <name=values>",
      "a parameter or start value, and the values it takes; may be repeated",
      repeatedFlag,
    )
    .option("--measure <measures>", "what to take from each run; by default, finalSize,peak,peakTime", repeatedFlag)
    .addOption(
      new Option("--sample <kind>", "a Latin hypercube or Sobol's points, in place of the grid").choices([
        "lhs",
        "sobol",
      ]),
    )
    .option("--samples <count>", "how many; by default, 1024", countFlag("--samples", 2))
    .option("--indices", "print Sobol sensitivity indices in place of the rows")
    .optionsGroup("Scenarios:")
    .option("--scenario <name: change>", "values to set, or another model file; may be repeated", repeatedFlag)
    .option("--baseline <name>", "the scenario to set the others against; by default, the model as it stands")
    .option("--cases <measure>", "what is averted; by default, finalSize");
  addModelFlags(command)
    .optionsGroup("Solver:")
    .addOption(
      new Option("--method <method>", "a solver, or a way of drawing runs").choices([
        ...SOLVER_METHODS,
        ...SAMPLING_METHODS,
      ]),
    )
    .option("--dt <time>", "the step of rk4, euler and binomial", numberFlag("--dt"));
  addToleranceFlags(command)
    .optionsGroup("Chance:")
    .option("--runs <count>", "take the mean of so many random runs at each point", countFlag("--runs"))
    .option(
      "--seed <number>",
      "makes samples and runs repeatable; by default, one is chosen and printed",
      countFlag("--seed", 0),
    );
  addQueueFlags(command);
  addOutputFlags(command);
  addPlotFlags(command).addHelpText("after", EXAMPLES).action(run);
}
