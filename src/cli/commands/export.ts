import { extname } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../base/errors.js";
import { EXPORT_FORMATS, type ExportFormat, exportModel } from "../../formats/export/export.js";
import { addModelFlags, type ModelFlags, modelFromFlags } from "../model-flags.js";
import { openDestination, plainText } from "../output.js";

interface ExportFlags extends ModelFlags {
  as?: string;
  out?: string;
}

const FORMATS = Object.keys(EXPORT_FORMATS) as ExportFormat[];

const EXAMPLES = `
Examples:
  kermack export seir --as python --out seir.py
  kermack export sir --set beta=0.5 --to 100 --out sir.mo
  kermack export lab6.mo --as julia
  kermack export downloaded.xml --as epi --to 200`;

function chosenFormat({ as, out = "" }: ExportFlags): ExportFormat {
  const ending = extname(out).toLowerCase().replace(".sbml", ".xml");
  const format = as?.toLowerCase() ?? FORMATS.find((other) => EXPORT_FORMATS[other].ending.toLowerCase() === ending);
  if (format !== undefined) return format as ExportFormat;
  throw new InputError({ message: "export needs a format", mend: `Give --as with one of ${FORMATS.join(", ")}.` });
}

async function run(path: string, flags: ExportFlags): Promise<void> {
  const format = chosenFormat(flags);
  const text = exportModel(await modelFromFlags(path, flags, format !== "latex"), format);
  const destination = openDestination(flags.out);
  await destination.write(flags.out === undefined && process.stdout.isTTY ? plainText(text) : text);
  destination.finish();
}

export function define(command: Command): void {
  command
    .description("write a model for another tool or language")
    .argument("<model>", "a model file, or a name from the catalogue")
    .option("--as <format>", `${FORMATS.join(", ")}; by default, what --out ends in`)
    .option("--out <file>", "write to a file instead of standard output");
  addModelFlags(command).addHelpText("after", EXAMPLES).action(run);
}
