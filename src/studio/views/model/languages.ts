import { StreamLanguage, type StringStream } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { formatOf, type ModelFormat } from "../../../formats/source.js";
import { type ModelSource, stem } from "../../project/project.js";

export const NAME = /[\p{L}_][\p{L}\p{M}\p{N}_]*/u;
const NUMBER = /^(\d{4}-\d\d-\d\d|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)/;
const WORD = new RegExp(`^${NAME.source}`, "u");
const ENDINGS = { epi: ".epi", modelica: ".mo", sbml: ".xml" };

/** The first are keywords only where a statement starts, and may be names elsewhere. */
const EPI_STATEMENT =
  /^(model|param|compartment|let|infected|time|calendar|at|when|every|group|observe|prior)\b(?!\s*(:|->))/;
const EPI_WORDS = new Set("in if then else and or not to from step move every stop".split(" "));
export const MODELICA_WORDS = new Set(
  `algorithm and annotation block class constant discrete each else elseif elsewhen end equation extends false final for
  function if import in initial input loop model not or output package parameter protected public record then true type
  when while within Real Integer Boolean`.split(/\s+/),
);

function common(stream: StringStream, keywords: Set<string>): string | null {
  if (stream.match(/^"[^"]*"?/)) return "string";
  if (stream.match(NUMBER)) return "number";
  if (!stream.match(WORD)) stream.next();
  else if (keywords.has(stream.current())) return "keyword";
  else if (stream.peek() === "(") return "labelName";
  return null;
}

const epi = StreamLanguage.define({
  languageData: { commentTokens: { line: "#" } },
  token(stream): string | null {
    if (stream.eatSpace()) return null;
    if (stream.match(/^#.*/)) return "comment";
    if (stream.pos === stream.string.search(/\S/) && stream.match(EPI_STATEMENT)) return "keyword";
    return stream.match(/^(->|→|@|~)/) ? "operator" : common(stream, EPI_WORDS);
  },
});

const modelica = StreamLanguage.define({
  languageData: { commentTokens: { line: "//" } },
  startState: () => ({ inComment: false }),
  token(stream, state): string | null {
    if (state.inComment || stream.match("/*")) {
      state.inComment = !stream.match(/^.*?\*\//);
      if (state.inComment) stream.skipToEnd();
      return "comment";
    }
    return stream.match(/^\/\/.*/) ? "comment" : common(stream, MODELICA_WORDS);
  },
});

const xml = StreamLanguage.define({
  token: (stream): string | null => (stream.match(/^(<\/?[\w:]+|\/?>)/) ? "keyword" : common(stream, new Set())),
});

export const LANGUAGES: Record<ModelFormat, Extension> = { epi, modelica, sbml: xml };

/** The source with another text. Pasting a model in another language changes the file's ending to suit. */
export function withText(source: ModelSource, text: string): ModelSource {
  const [was, seems] = [formatOf(source), formatOf({ file: "", text })];
  // Kermack's own language is also what a broken text of any other seems to be.
  const isSure = seems !== "epi" || /^\s*(compartment|param)\s/m.test(text);
  if (seems === was || !isSure) return { ...source, text };
  return { ...source, text, file: stem(source.file) + ENDINGS[seems], choice: undefined };
}
