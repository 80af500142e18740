import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  snippetCompletion,
} from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import { formatOf } from "../../../formats/source.js";
import { baseName } from "../../../model/model.js";
import { outline } from "../../state/exploring.js";
import { model } from "../../state/project.js";
import { MODELICA_WORDS, NAME } from "./languages.js";

/** Each statement's word, meaning and pattern, in which #{…} marks what to fill in. */
const STATEMENTS = [
  ["param", "a parameter", "param #{name} = #{0.1}"],
  ["compartment", "with its start value", "compartment #{Name} = #{0}"],
  ["flow", "people per unit of time", "#{name}: #{S} -> #{I} @ #{rate}"],
  ["let", "a value that is recomputed", "let #{name} = #{formula}"],
  ["infected", "which compartments are", "infected #{I}"],
  ["time", "the span and output step", "time #{0} to #{100} step #{1}"],
  ["calendar", "the date at the start", "calendar #{2020-03-01}"],
  ["at", "an event at a time", "at #{30}: #{beta} = #{0.1}"],
  ["when", "an event on a condition", "when #{I > 100}: #{beta} = #{0.1}"],
  ["group", "ages, towns or other strata", "group #{age} = #{child, adult}"],
  ["observe", "how data arise", "observe #{cases} ~ #{poisson}(#{infection})"],
  ["prior", "what is known beforehand", "prior #{beta} ~ #{lognormal}(#{0}, #{1})"],
].map(([label, detail, pattern]) => snippetCompletion(pattern, { label, detail }));

const functions = (names: string, detail: string): Completion[] =>
  names.split(" ").map((label) => snippetCompletion(`${label}(#{})`, { label, detail, boost: -1 }));

const MATHS = functions("exp log sqrt abs min max floor ceil sin cos tan sum", "function");
const EPI_FUNCTIONS = [...MATHS, ...functions("round cumulative table", "function")];
const DISTRIBUTIONS = functions(
  "negbin poisson binomial normal lognormal uniform exponential gamma beta",
  "distribution",
);
const MODELICA: Completion[] = [
  ...MATHS,
  ...functions("der pre reinit", "operator"),
  ...[...MODELICA_WORDS].map((label) => ({ label })),
];
const WORD_SO_FAR = new RegExp(`${NAME.source}$`, "u");

function modelNames(): Completion[] {
  const { controls = [], series = [] } = outline.value ?? {};
  const details = new Map(series.map(({ name }) => [baseName(name), "series"]));
  for (const { name, description, kind } of controls)
    details.set(baseName(name), description ?? (kind === "start" ? "compartment" : kind));
  return [...details].map(([label, detail]) => ({ label, detail, boost: 1 }));
}

function epiOptions(before: string): Completion[] {
  if (before.trim() === "") return [...STATEMENTS, ...modelNames()];
  // A name that is being declared is a new one.
  if (/^\s*(param|compartment|let|group|model)\s+$/.test(before)) return [];
  return /~\s*$/.test(before) ? DISTRIBUTIONS : [...modelNames(), ...EPI_FUNCTIONS];
}

export function complete({ state, pos, explicit }: CompletionContext): CompletionResult | null {
  const line = state.doc.lineAt(pos);
  const before = state.sliceDoc(Math.max(line.from, pos - 500), pos);
  const word = WORD_SO_FAR.exec(before)?.[0] ?? "";
  const isProse = ["comment", "string", "number"].includes(syntaxTree(state).resolveInner(pos, -1).name);
  const format = formatOf(model.peek());
  if (isProse || format === "sbml" || (word === "" && !explicit)) return null;
  const options =
    format === "epi" ? epiOptions(before.slice(0, before.length - word.length)) : [...modelNames(), ...MODELICA];
  // Enter after a whole word should start a line, and not choose a longer word.
  const isWhole = options.some(({ label, apply }) => label === word && apply === undefined) || word === "t";
  if (isWhole && !explicit) return null;
  const starting = options.filter(({ label }) => label.toLowerCase().startsWith(word.toLowerCase()));
  return { from: pos - word.length, options: starting };
}
