import { decodeText } from "../base/decode.js";
import { InputError, type SourceText } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import type { Model } from "../model/model.js";

export type ModelFormat = Model["source"]["format"];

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

/** For the formats whose files hold one model. */
export function onlyModel(model: Model, choice?: string): Model {
  if (choice === undefined || choice === "1" || choice === model.name) return model;
  throw new InputError(`${model.source.file} holds one model, ${model.name}, so there is no ${choice} to choose`);
}
