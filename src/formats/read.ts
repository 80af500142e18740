import { decodeText } from "../base/decode.js";
import { InputError, type SourceText } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import type { Model } from "../model/model.js";
import type { ModelTable } from "../model/model-table.js";
import { readEpi } from "./epi/read.js";
import { readModelica } from "./modelica/read.js";
import { readSbml } from "./sbml/read.js";

export type ModelFormat = Model["source"]["format"];

export interface ParseOptions {
  /** The name in messages. Its ending gives the format; with no known ending, the text does. */
  file?: string;
  /** Which of a Modelica file's models: a name, or a position counted from 1. */
  model?: string;
}

export function sourceText(source: string | Uint8Array, file = "model"): SourceText {
  const bytes =
    typeof source === "string" && source.length <= LIMITS.modelBytes
      ? new TextEncoder().encode(source).length
      : source.length;
  if (bytes > LIMITS.modelBytes) throw new InputError(`${file} is too large: the limit for a model file is 5 MB`);
  return { file, text: typeof source === "string" ? source.replace(/^\uFEFF/, "") : decodeText(source).text };
}

export function formatOf({ file, text }: SourceText): ModelFormat {
  if (/\.epi$/i.test(file)) return "epi";
  if (/\.mo$/i.test(file)) return "modelica";
  if (/\.(xml|sbml)$/i.test(file) || text.trimStart().startsWith("<")) return "sbml";
  return /^[ \t]*(equation[ \t]*\r?$|within\b.*;)|\bend[ \t]+[^\s;]+[ \t]*;/m.test(text.replace(/#.*/g, ""))
    ? "modelica"
    : "epi";
}

/** `tables` opens the files that an `.epi` model names. */
export function readModel(source: SourceText, choice?: string, tables?: (path: string) => ModelTable): Model {
  const format = formatOf(source);
  if (format === "modelica") return readModelica(source, choice);
  const model = format === "sbml" ? readSbml(source) : readEpi(source, tables);
  if (choice !== undefined && choice !== "1" && choice !== model.name) {
    throw new InputError(`${source.file} holds one model, ${model.name}, so there is no ${choice} to choose`);
  }
  return model;
}

/** Reads a model from its text, or from a file's bytes in any usual encoding. Throws an `InputError` with every problem found. */
export function parseModel(source: string | Uint8Array, options: ParseOptions = {}): Model {
  return readModel(sourceText(source, options.file), options.model);
}
