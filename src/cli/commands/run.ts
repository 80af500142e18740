import type { Command } from "commander";
import { InputError } from "../../base/errors.js";
import { describeDistance, solutionRows, solutionText } from "../../report/solution-text.js";
import type { SolverOptions } from "../../solve/options.js";
import { smoothly } from "../../solve/smoothly.js";
import { solve } from "../../solve/solve.js";
import { addModelFlags, countFlag, type ModelFlags, modelFromFlags, namesFlag } from "../model-flags.js";
import { addOutputFlags, chosenFormat, note, type OutputFlags, printResult, warn, withWarningsOf } from "../output.js";
import { addPlotFlags, checkPlotFlags, type PlotFlags, plotIfAsked } from "../plot-flags.js";
import { addSolverFlags, solverOptions } from "../solver-flags.js";

interface RunFlags extends ModelFlags, SolverOptions, OutputFlags, PlotFlags {
  series?: string[];
  phase?: [string, string];
  synthetic?: string;
  seed?: number;
}

const EXAMPLES = `
Examples:
  kermack run school --plot school.svg
  kermack run sir --set beta=0.5 --to 100 --format csv
  kermack run seir --series E,I --log --plot seir.png
  kermack run sir --phase S,I --plot phase.svg
  kermack run seir-shares --method euler --dt 1
  kermack run lab6.mo --to 200`;

function phaseFlag(text: string): [string, string] {
  const names = namesFlag(text);
  if (names.length === 2) return [names[0], names[1]];
  throw new InputError({ message: `--phase needs two series, not "${text}"`, mend: "For example: --phase S,I" });
}

async function run(path: string, flags: RunFlags): Promise<void> {
  const model = await modelFromFlags(path, flags);
  checkPlotFlags(flags);
  if (flags.phase && !flags.plot) warn(["--phase does nothing without --plot FILE"]);
  if (flags.synthetic !== undefined)
    await (await import("../synthetic-file.js")).writeSolvedSynthetic(model, flags.synthetic, flags);
  else if (flags.seed !== undefined)
    warn(["--seed does nothing without --synthetic FILE: the equations have no chance"]);
  const series = flags.series && [...new Set([...flags.series, ...(flags.phase ?? [])])];
  const solution = solve(model, { ...solverOptions(flags), series });
  warn(solution.warnings);
  if (solution.distance && chosenFormat(flags) !== "table")
    note(`Fixed steps: ${describeDistance(solution.distance)}.`);
  await plotIfAsked(flags, async () => {
    const { solutionFigure } = await import("../../charts/solution.js");
    return solutionFigure(
      model,
      smoothly(model, solution, { ...solverOptions(flags), series: series ?? flags.phase }),
      flags,
    );
  });
  if (flags.synthetic === "-" && flags.out === undefined) return;
  await printResult(flags, {
    table: () => solutionText(model, solution, series !== undefined),
    csv: () => solutionRows(solution, Object.keys(solution.series), solution.time.keys()),
    json: () => withWarningsOf([model], solution),
  });
}

export function define(command: Command): void {
  command.description("solve a model's equations").argument("<model>", "a model file, or a name from the catalogue");
  addModelFlags(command);
  addSolverFlags(command);
  addOutputFlags(command)
    .option("--series <names>", "the series to print and plot, separated by commas", namesFlag)
    .option("--synthetic <file>", "write a table of data, drawn from the model's observe lines around the solution")
    .option("--seed <number>", "makes that table repeatable", countFlag("--seed", 0));
  addPlotFlags(command).option("--phase <x,y>", "plot one series against another", phaseFlag);
  command.addHelpText("after", EXAMPLES).action(run);
}
