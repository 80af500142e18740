import type { Command } from "commander";
import { compare } from "../../analysis/compare/compare.js";
import { compareMap } from "../../analysis/compare/map.js";
import { COMPARE_METHODS, type CompareMethod, type CompareOptions } from "../../analysis/compare/plan.js";
import type { Model } from "../../model/model.js";
import { comparisonFigure, PATHS_DRAWN } from "../../report/comparison-figure.js";
import { comparisonRows, comparisonText, describeTerms, mapRows, mapText } from "../../report/comparison-text.js";
import { addChanceFlags, type ChanceFlags, noteFlowsFound, seedFromFlags } from "../chance-flags.js";
import { addModelFlags, countFlag, type ModelFlags, modelFromFlags, numberFlag, repeatedFlag } from "../model-flags.js";
import { addOutputFlags, type OutputFlags, printResult, warn, withWarningsOf } from "../output.js";
import { checkOutputs } from "../output-files.js";
import { addPlotFlags, checkPlotFlags, type PlotFlags, plotIfAsked } from "../plot-flags.js";
import { addToleranceFlags } from "../solver-flags.js";
import { parseVariations } from "../vary-flag.js";
import { addQueueFlags, type WorkFlags, withWork } from "../work-flags.js";

interface CompareFlags
  extends ModelFlags,
    ChanceFlags<CompareMethod>,
    WorkFlags,
    OutputFlags,
    PlotFlags,
    Pick<CompareOptions, "runs" | "minor" | "tolerance" | "level" | "rtol" | "atol"> {
  vary?: string[];
  draw?: number;
}

const EXAMPLES = `
Examples:
  kermack compare village --runs 10000 --seed 1
  kermack compare village --set beta=0.7 --method master --plot village.svg
  kermack compare village --set N=1000 --vary I=1:100:12:log
  kermack compare village --vary N=100:3000:7:log --vary I=1:100:7:log --plot map.svg`;

function optionsFrom(flags: CompareFlags): CompareOptions {
  const { method, dt, runs, minor, tolerance, level, rtol, atol } = flags;
  const isSampled = method !== "master";
  if (!isSampled && (runs ?? flags.seed) !== undefined)
    warn(["--runs and --seed do nothing with --method master, which draws no runs"]);
  return { method, dt, runs, minor, tolerance, level, rtol, atol, seed: isSampled ? seedFromFlags(flags) : undefined };
}

async function compareOnce(model: Model, flags: CompareFlags): Promise<void> {
  if (flags.draw !== undefined && flags.plot === undefined) warn(["--draw does nothing without --plot FILE"]);
  const options = optionsFrom(flags);
  const result = await withWork(flags, (work) => compare(model, { ...options, ...work }));
  warn(result.warnings);
  await plotIfAsked(flags, () =>
    withWork(flags, (work) =>
      comparisonFigure(model, result, {
        ...work,
        paths: flags.draw,
        log: flags.log,
        rtol: flags.rtol,
        atol: flags.atol,
      }),
    ),
  );
  await printResult(flags, {
    table: () => comparisonText(model, result),
    csv: () => comparisonRows(result),
    json: () => withWarningsOf([model], result),
  });
}

async function compareOver(model: Model, flags: CompareFlags, texts: string[]): Promise<void> {
  const options = { vary: parseVariations(model, texts), ...optionsFrom(flags) };
  const map = await withWork(flags, (work) => compareMap(model, { ...options, ...work }));
  warn(map.warnings);
  await plotIfAsked(flags, async () => {
    const subtitle = `${describeTerms(map)}${map.runs ? ", at each point" : ""}; tolerance ${map.tolerance}`;
    return (await import("../../charts/trust-map.js")).trustMapFigure(model, map, { log: flags.log, subtitle });
  });
  await printResult(flags, {
    table: () => mapText(model, map),
    csv: () => mapRows(map),
    json: () => withWarningsOf([model], map),
  });
}

async function run(path: string, flags: CompareFlags): Promise<void> {
  const model = await modelFromFlags(path, flags);
  checkOutputs([flags.out]);
  checkPlotFlags(flags);
  noteFlowsFound(model);
  await (flags.vary ? compareOver(model, flags, flags.vary) : compareOnce(model, flags));
}

export function define(command: Command): void {
  command
    .description("set the equations beside chance, and say where they are a fair forecast")
    .argument("<model>", "a model file, or a name from the catalogue");
  addModelFlags(command)
    .optionsGroup("Comparison:")
    .option(
      "--minor <share>",
      "an outbreak is minor if it infects fewer than this share of the susceptible; by default, 0.1",
      numberFlag("--minor"),
    )
    .option(
      "--tolerance <share>",
      "a run is described if no compartment strays from the equations by more than this share of the population; by default, 0.1",
      numberFlag("--tolerance"),
    )
    .option(
      "--level <share>",
      "the equations are a fair forecast if they describe this share of the runs; by default, 0.9",
      numberFlag("--level"),
    )
    .option(
      "--vary <name=from:to:count>",
      "map that share over one or two names; add :log for even ratios",
      repeatedFlag,
    );
  addChanceFlags(command, COMPARE_METHODS).option(
    "--runs <count>",
    "how many runs, at each point of a map; by default, 1000",
    countFlag("--runs"),
  );
  addToleranceFlags(command);
  addQueueFlags(command);
  addOutputFlags(command);
  addPlotFlags(command).option(
    "--draw <count>",
    `how many single runs to draw; by default, ${PATHS_DRAWN}`,
    countFlag("--draw", 0),
  );
  command.addHelpText("after", EXAMPLES).action(run);
}
