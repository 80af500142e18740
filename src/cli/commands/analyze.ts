import type { Command } from "commander";
import { analyze } from "../../analysis/analyze.js";
import { analysisRows, analysisText } from "../../report/analysis-text.js";
import type { SolverOptions } from "../../solve/options.js";
import { noteFlowsFound } from "../chance-flags.js";
import { addModelFlags, type ModelFlags, modelFromFlags, namesFlag } from "../model-flags.js";
import { addOutputFlags, type OutputFlags, printResult, warn, withWarningsOf } from "../output.js";
import { checkOutputs } from "../output-files.js";
import { addPlotFlags, checkPlotFlags, type PlotFlags, plotIfAsked } from "../plot-flags.js";
import { addSolverFlags, solverOptions } from "../solver-flags.js";

interface AnalyzeFlags extends ModelFlags, SolverOptions, OutputFlags, PlotFlags {
  critical?: string[];
}

const EXAMPLES = `
Examples:
  kermack analyze seir
  kermack analyze vaccination --critical P
  kermack analyze ages --plot ages.svg
  kermack analyze sis --set beta=0.5 --format json`;

async function run(path: string, flags: AnalyzeFlags): Promise<void> {
  const model = await modelFromFlags(path, flags);
  checkOutputs([flags.out]);
  checkPlotFlags(flags);
  noteFlowsFound(model);
  const analysis = analyze(model, { ...solverOptions(flags), critical: flags.critical });
  warn(analysis.warnings);
  if (analysis.effective)
    await plotIfAsked(flags, async () =>
      (await import("../../charts/analysis.js")).analysisFigure(model, analysis, flags),
    );
  else if (flags.plot) warn([`there is no effective R to plot: ${analysis.reasons.effective}`]);
  await printResult(flags, {
    table: () => analysisText(model, analysis),
    csv: () => analysisRows(analysis),
    json: () => withWarningsOf([model], analysis),
  });
}

export function define(command: Command): void {
  command
    .description("find R0, growth, herd immunity, equilibria, peak and final size")
    .argument("<model>", "a model file, or a name from the catalogue")
    .option("--critical <names>", "find the value of each of these parameters at which R0 = 1", namesFlag);
  addModelFlags(command);
  addSolverFlags(command);
  addOutputFlags(command);
  addPlotFlags(command).addHelpText("after", EXAMPLES).action(run);
}
