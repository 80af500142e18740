import type { Command } from "commander";
import type { LikelihoodOptions } from "../../infer/likelihood.js";
import { filterRows, filterText } from "../../report/inference-text.js";
import { addChanceFlags, type ChanceFlags, noteFlowsFound, seedFromFlags } from "../chance-flags.js";
import { addMatchFlag, type MatchFlags, modelAndTable } from "../match-flags.js";
import { addModelFlags, countFlag, namesFlag } from "../model-flags.js";
import { addOutputFlags, note, type OutputFlags, printResult, warn, withWarningsOf } from "../output.js";
import { checkOutputs } from "../output-files.js";
import { addPlotFlags, checkPlotFlags, type PlotFlags, plotIfAsked } from "../plot-flags.js";
import { addTableFlags } from "../table-flags.js";
import { addWorkFlags, type WorkFlags, withWork } from "../work-flags.js";

interface LikelihoodFlags
  extends MatchFlags,
    ChanceFlags,
    WorkFlags,
    OutputFlags,
    PlotFlags,
    Pick<LikelihoodOptions, "particles" | "replicates" | "series"> {}

const EXAMPLES = `
Examples:
  kermack likelihood examples/consett.epi consett --method binomial --dt 1/7 --particles 5000
  kermack likelihood examples/school-bayes.epi school-bmj --set beta=1.8 --series I --plot filtered.png`;

async function run(modelPath: string, tablePath: string, flags: LikelihoodFlags): Promise<void> {
  const { model, table, alignment } = await modelAndTable(modelPath, tablePath, flags);
  checkOutputs([flags.out, flags.plot]);
  checkPlotFlags(flags);
  noteFlowsFound(model);
  const { method, dt, particles, replicates, series } = flags;
  const options = { ...alignment, method, dt, particles, replicates, series, seed: seedFromFlags(flags) };
  const { likelihood } = await import("../../infer/likelihood.js");
  const result = await withWork(flags, (work) => likelihood(model, table, { ...options, ...work }));
  for (const text of result.notes) note(text);
  warn(result.warnings);
  await printResult(flags, {
    table: () => filterText(result),
    csv: () => filterRows(result),
    json: () => withWarningsOf([model, table], { ...result, model: undefined }),
  });
  await plotIfAsked(flags, async () => (await import("../../charts/inference.js")).filterFigure(result, flags));
}

export function define(command: Command): void {
  command
    .description("find the likelihood of data under a model with chance, by a particle filter")
    .argument("<model>", "a model file with observe lines")
    .argument("<data>", "a table, - for standard input, or school-bmj, school-table, college or consett");
  addChanceFlags(command)
    .option("--particles <count>", "in each filter; by default, 2000", countFlag("--particles"))
    .option(
      "--replicates <count>",
      "independent filters, which give the error; by default 10, or down to 4 of the largest",
      countFlag("--replicates"),
    );
  addMatchFlag(command);
  addModelFlags(command);
  addTableFlags(command);
  addWorkFlags(command);
  addOutputFlags(command).option(
    "--series <names>",
    "whose filtered states to give; by default, the compartments",
    namesFlag,
  );
  addPlotFlags(command);
  command.addHelpText("after", EXAMPLES).action(run);
}
