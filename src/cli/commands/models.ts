import type { Command } from "commander";
import { InputError } from "../../base/errors.js";
import { suggestName } from "../../base/suggest.js";
import { textTable } from "../../base/text-table.js";
import { CATALOGUE } from "../../catalogue/catalogue.js";
import { addOutputFlags, type OutputFlags, printResult } from "../output.js";

const EXAMPLES = `
Examples:
  kermack models                       list the catalogue
  kermack models seir                  print one model
  kermack models seir --out mine.epi   copy it, to change it and then: kermack run mine.epi`;

function list(flags: OutputFlags): Promise<void> {
  const rows = CATALOGUE.map(({ name, title }) => [name, title]);
  return printResult(flags, {
    table: () => textTable(rows),
    csv: () => [["name", "title"], ...rows],
    json: () => ({ models: CATALOGUE.map(({ name, title }) => ({ name, title })) }),
  });
}

function show(wanted: string, flags: OutputFlags): Promise<void> {
  const entry = CATALOGUE.find(({ name }) => name === wanted);
  if (!entry) {
    const names = CATALOGUE.map(({ name }) => name);
    throw new InputError({ message: `the catalogue has no model called ${wanted}`, mend: suggestName(wanted, names) });
  }
  const { name, title, text } = entry;
  // A model that is saved under any name is wanted as its source, unless that name says otherwise.
  const format = flags.format ?? (/\.(?:json|csv)$/i.test(flags.out ?? "") ? undefined : "table");
  return printResult(
    { ...flags, format },
    {
      table: () => text.trimEnd(),
      csv: () => [
        ["name", "title", "text"],
        [name, title, text],
      ],
      json: () => entry,
    },
  );
}

export function define(command: Command): void {
  command
    .description("list the catalogue of models, or print one model's source")
    .argument("[name]", "a model in the catalogue");
  addOutputFlags(command)
    .addHelpText("after", EXAMPLES)
    .action((name: string | undefined, flags: OutputFlags) => (name === undefined ? list(flags) : show(name, flags)));
}
