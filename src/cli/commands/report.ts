import { basename, extname } from "node:path";
import { type Command, Option } from "commander";
import { analyze } from "../../analysis/analyze.js";
import { compare } from "../../analysis/compare/compare.js";
import { InputError } from "../../base/errors.js";
import { quote } from "../../base/shell.js";
import { type FitOptions, LOSSES } from "../../fit/options.js";
import type { Model } from "../../model/model.js";
import { comparisonFigure } from "../../report/comparison-figure.js";
import type { ReportParts, ReportSection } from "../../report/report.js";
import { comparisonSection, posteriorSection } from "../../report/sections.js";
import type { SolverOptions } from "../../solve/options.js";
import { smoothly } from "../../solve/smoothly.js";
import { solve } from "../../solve/solve.js";
import { seedFromFlags } from "../chance-flags.js";
import { addMatchFlag, type MatchFlags, modelAndTable } from "../match-flags.js";
import { addModelFlags, countFlag, modelFromFlags, namesFlag, numberFlag } from "../model-flags.js";
import { note, openDestination, warn } from "../output.js";
import { checkOutputs } from "../output-files.js";
import { addSolverFlags, solverOptions } from "../solver-flags.js";
import { addTableFlags } from "../table-flags.js";
import { addWorkFlags, type WorkFlags, withWork } from "../work-flags.js";

interface ReportFlags extends MatchFlags, SolverOptions, WorkFlags, Pick<FitOptions, "estimate" | "loss"> {
  out?: string;
  title?: string;
  runs?: number;
  seed?: number;
  forecast?: number;
}

type Study = Pick<ReportParts, "model" | "fit" | "seed"> & { sections: ReportSection[] };

const EXAMPLES = `
Examples:
  kermack report seir --out seir.html
  kermack report village --runs 2000 --seed 1 --out village.html
  kermack report school school-bmj --calendar 1978-01-21 --match I=in_bed --estimate a,r --out school.html`;

async function studyOfData(modelPath: string, tablePath: string, flags: ReportFlags): Promise<Study> {
  const { model, table, alignment } = await modelAndTable(modelPath, tablePath, flags);
  checkOutputs([flags.out]);
  const options = { ...alignment, ...solverOptions(flags), estimate: flags.estimate };
  const fit = (await import("../../fit/fit.js")).fit(model, table, { ...options, loss: flags.loss });
  fit.warnings.unshift(...table.warnings);
  if (model.priors.length === 0) return { model: fit.model, fit, sections: [] };
  const { infer } = await import("../../infer/infer.js");
  const seed = seedFromFlags(flags);
  const posterior = await withWork(flags, (work) =>
    infer(model, table, { ...options, ...work, seed, forecast: flags.forecast ?? 0 }),
  );
  return { model: fit.model, fit, seed, sections: [posteriorSection(posterior)] };
}

async function studyOfModel(path: string, flags: ReportFlags): Promise<Study> {
  if (flags.estimate ?? flags.match ?? flags.loss) {
    throw new InputError({ message: "a fit needs data", mend: "Give a table after the model's name." });
  }
  const model = await modelFromFlags(path, flags);
  checkOutputs([flags.out]);
  return { model, sections: [] };
}

function chanceSection(model: Model, flags: ReportFlags, seed: number): Promise<ReportSection> {
  const { runs, rtol, atol } = flags;
  return withWork(flags, async (work) => {
    const result = await compare(model, { runs, seed, rtol, atol, ...work });
    return comparisonSection(result, await comparisonFigure(model, result, { rtol, atol, ...work }));
  });
}

async function run(modelPath: string, tablePath: string | undefined, given: ReportFlags): Promise<void> {
  const fallback = process.stdout.isTTY ? `${basename(modelPath, extname(modelPath))}-report.html` : undefined;
  const flags = { ...given, out: given.out ?? fallback };
  const study = await (tablePath === undefined
    ? studyOfModel(modelPath, flags)
    : studyOfData(modelPath, tablePath, flags));
  const { model, fit, sections } = study;
  if (flags.forecast !== undefined && sections.length === 0)
    warn(["--forecast does nothing without data and a model with priors"]);
  if (flags.runs !== undefined) {
    study.seed ??= seedFromFlags(flags);
    sections.unshift(await chanceSection(model, flags, study.seed));
  }
  const solver = solverOptions(flags);
  const solution = smoothly(model, solve(model, solver), solver);
  const analysis = analyze(model, solver);
  warn([...new Set([fit, solution, analysis, ...sections].flatMap((part) => part?.warnings ?? []))]);
  const chosenSeed = flags.seed === undefined && study.seed !== undefined ? ["--seed", study.seed] : [];
  const commands = [["kermack", ...process.argv.slice(2), ...chosenSeed].map(quote).join(" ")];
  const { buildReport } = await import("../../report/report.js");
  const parts = { ...study, seed: study.seed ?? flags.seed, title: flags.title, solution, analysis, commands };
  const page = buildReport(parts);
  const destination = openDestination(flags.out);
  await destination.write(page);
  destination.finish();
  if (flags.out !== undefined && flags.out !== "-") note(`Wrote the report to ${flags.out}`);
}

export function define(command: Command): void {
  command
    .description("write one HTML file with the model, its analysis, plots and any fit")
    .argument("<model>", "a model file, or a name from the catalogue")
    .argument("[data]", "a table to fit the model to; a model with priors gets its posterior too")
    .optionsGroup("Report:")
    .option("--out <file>", "the HTML file (default: standard output, or NAME-report.html in a terminal)")
    .option("--title <text>", "the report's title")
    .option("--runs <count>", "also set the equations beside so many exact random runs", countFlag("--runs"))
    .option("--seed <number>", "for those runs and the posterior; by default, one is chosen", countFlag("--seed", 0))
    .optionsGroup("Fit:")
    .option("--estimate <names>", "the parameters and start values to find", namesFlag)
    .addOption(
      new Option("--loss <loss>", "by default the model's observe lines, or else least-squares").choices(LOSSES),
    )
    .option("--forecast <time>", "how far past the data the posterior predicts", numberFlag("--forecast"));
  addMatchFlag(command);
  addModelFlags(command);
  addTableFlags(command);
  addSolverFlags(command);
  addWorkFlags(command).addHelpText("after", EXAMPLES).action(run);
}
