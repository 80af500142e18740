import type { SourceText } from "../base/errors.js";
import type { Model } from "../model/model.js";
import type { ModelTable } from "../model/model-table.js";
import { readEpi } from "./epi/read.js";
import { readModelica } from "./modelica/read.js";
import { readSbml } from "./sbml/read.js";
import { formatOf, onlyModel, sourceText } from "./source.js";

export interface ParseOptions {
  /** The name in messages. Its ending gives the format; with no known ending, the text does. */
  file?: string;
  /** Which of a Modelica file's models: a name, or a position counted from 1. */
  model?: string;
}

/** `tables` opens the files that an `.epi` model names. */
export function readModel(source: SourceText, choice?: string, tables?: (path: string) => ModelTable): Model {
  const format = formatOf(source);
  if (format === "modelica") return readModelica(source, choice);
  return onlyModel(format === "sbml" ? readSbml(source) : readEpi(source, tables), choice);
}

/** Reads a model from its text, or from a file's bytes in any usual encoding. Throws an `InputError` with every problem found. */
export function parseModel(source: string | Uint8Array, options: ParseOptions = {}): Model {
  return readModel(sourceText(source, options.file), options.model);
}
