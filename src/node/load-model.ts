import { existsSync, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { catalogueModel } from "../catalogue/model.js";
import { readEpi, tablesNamedIn } from "../formats/epi/read.js";
import type { ParseOptions } from "../formats/read.js";
import { formatOf, onlyModel, sourceText } from "../formats/source.js";
import type { Model } from "../model/model.js";
import type { ModelTable } from "../model/model-table.js";
import { readInput } from "./files.js";

/** A table that cannot be opened fails when the model uses it, so that the message can point at that line. */
async function openTable(path: string): Promise<ModelTable | InputError> {
  const { openModelTable } = await import("../table/model-table.js");
  try {
    return await openModelTable(readInput(path, { bytes: LIMITS.dataBytes, what: "a data file" }), path);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** Reads a model file with the tables that it names, or else the catalogue's model of that name. */
export async function loadModel(path: string, options: Pick<ParseOptions, "model"> = {}): Promise<Model> {
  const isFile = existsSync(path) && !statSync(path).isDirectory();
  if (!isFile && !/[./\\]/.test(path)) return catalogueModel(path);
  const source = sourceText(readInput(path, { bytes: LIMITS.modelBytes, what: "a model file" }), path);
  // The other readers take long to load, the XML parser most of all.
  if (formatOf(source) !== "epi") return (await import("../formats/read.js")).readModel(source, options.model);
  const tables = new Map<string, ModelTable | InputError>();
  for (const name of tablesNamedIn(source.text)) {
    tables.set(name, await openTable(isAbsolute(name) ? name : join(dirname(path), name)));
  }
  const model = readEpi(source, (name) => {
    const table = tables.get(name) ?? new InputError(`cannot read ${name}`);
    if (table instanceof InputError) throw table;
    return table;
  });
  return onlyModel(model, options.model);
}
