import { InputError } from "../../base/errors.js";
import type { Model } from "../../model/model.js";
import { editedSource } from "./edit.js";
import { readEpi } from "./read.js";
import { cannotWrite } from "./spell.js";
import { Translator } from "./translate.js";

/**
 * The model as `.epi` text that needs no other file. A model that was read from `.epi` keeps its author's text, but for
 * the values, span and calendar that have been changed since.
 */
export function writeEpi(model: Model): string {
  const text = model.source.format === "epi" ? editedSource(model) : new Translator(model).text();
  try {
    readEpi({ file: "as written", text });
  } catch (error) {
    if (error instanceof InputError) cannotWrite(`it would not read back.\n${error.message}`);
    throw error;
  }
  return text;
}
