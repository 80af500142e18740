import { extname } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../base/errors.js";
import { type FitOptions, LOSSES, OPTIMIZERS } from "../../fit/options.js";
import type { Ranges } from "../../fit/unknowns.js";
import { writeOutput } from "../../node/files.js";
import { estimateRows, fitText, traceRows } from "../../report/fit-text.js";
import type { SolverOptions } from "../../solve/options.js";
import { addMatchFlag, type MatchFlags, modelAndTable } from "../match-flags.js";
import { addModelFlags, countFlag, namesFlag, numberFlag } from "../model-flags.js";
import { addOutputFlags, note, type OutputFlags, printResult, warn, withWarningsOf } from "../output.js";
import { checkOutputs } from "../output-files.js";
import { addPlotFlags, checkPlotFlags, type PlotFlags, plotIfAsked } from "../plot-flags.js";
import { addSolverFlags, solverOptions } from "../solver-flags.js";
import { addTableFlags } from "../table-flags.js";

interface FitFlags
  extends MatchFlags,
    SolverOptions,
    OutputFlags,
    PlotFlags,
    Pick<FitOptions, "estimate" | "loss" | "optimizer" | "starts" | "profiles" | "trace"> {
  range?: string[];
  save?: string;
}

const EXAMPLES = `
Examples:
  kermack fit school school-bmj --calendar 1978-01-21 --match I=in_bed --estimate a,r --plot school.png
  kermack fit school school-table --estimate a --set a=1 --range a=0:2 --optimizer steepest --trace
  kermack fit sis college --match "I=cumulative(cases)" --estimate beta,gamma
  kermack fit sir cases.xlsx --match infection=cases --estimate beta,I --loss negbin --save fitted.epi`;

function parseRanges(texts: readonly string[]): Ranges {
  return Object.fromEntries(
    texts.map((text) => {
      const [, name, low, high] = /^([^=]+)=([^:]*):([^:]*)$/.exec(text) ?? [];
      if (name === undefined) {
        const mend = "For example: --range beta=0:2. An end that is left out has no bound.";
        throw new InputError({ message: `--range needs name=low:high, not "${text}"`, mend });
      }
      const end = (part: string, sign: number): number =>
        part.trim() === "" ? sign * Number.POSITIVE_INFINITY : numberFlag(`--range ${name}`)(part);
      return [name.trim(), [end(low, -1), end(high, 1)]];
    }),
  );
}

async function run(modelPath: string, tablePath: string, flags: FitFlags): Promise<void> {
  const ranges = parseRanges(flags.range ?? []);
  const { model, table, alignment } = await modelAndTable(modelPath, tablePath, flags);
  checkPlotFlags(flags);
  if (flags.save !== undefined && extname(flags.save).toLowerCase() !== ".epi")
    throw new InputError(`--save needs a name that ends in .epi, not ${flags.save}`);
  checkOutputs([flags.out, flags.save]);
  const { estimate, loss, optimizer, starts, profiles, trace } = flags;
  const { fit: fitModel } = await import("../../fit/fit.js");
  const options = { estimate, ranges, loss, optimizer, starts, profiles, trace };
  const result = fitModel(model, table, { ...alignment, ...solverOptions(flags), ...options });
  for (const text of result.notes) note(text);
  warn(result.warnings);
  await printResult(flags, {
    table: () => fitText(result),
    csv: () => (result.trace ? traceRows(result.trace) : estimateRows(result)),
    json: () => withWarningsOf([model, table], { ...result, model: undefined }),
  });
  if (flags.save !== undefined) {
    writeOutput(flags.save, (await import("../../formats/epi/write.js")).writeEpi(result.model));
    note(`Wrote the fitted model to ${flags.save}`);
  }
  await plotIfAsked(flags, async () => (await import("../../charts/fit.js")).fitFigure(result, flags));
}

export function define(command: Command): void {
  command
    .description("fit a model's equations to a table, with intervals")
    .argument("<model>", "a model file, or a name from the catalogue")
    .argument("<data>", "a table, - for standard input, or school-bmj, school-table, college or consett")
    .optionsGroup("Fit:")
    .option(
      "--estimate <names>",
      "the parameters and start values to find (default: those with priors, or the rates)",
      namesFlag,
    );
  addMatchFlag(command)
    .addOption(
      new Option("--loss <loss>", "by default the model's observe lines, or else least-squares").choices(LOSSES),
    )
    .option("--range <name=low:high>", "bounds for an estimate, in place of the model's; may be repeated", namesFlag)
    .addOption(new Option("--optimizer <name>", "auto is Levenberg–Marquardt from several starts").choices(OPTIMIZERS))
    .option(
      "--starts <count>",
      "descents in each round of the search; 1 is the first guess alone",
      countFlag("--starts"),
    )
    .option("--trace", "show the optimiser's iterates")
    .option("--no-profiles", "skip the profiles, and so the intervals")
    .option("--save <file>", "write the fitted model to a .epi file");
  addModelFlags(command);
  addTableFlags(command);
  addSolverFlags(command);
  addOutputFlags(command);
  addPlotFlags(command);
  command.addHelpText("after", EXAMPLES).action(run);
}
