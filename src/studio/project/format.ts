import { InputError } from "../../base/errors.js";
import { LOSSES } from "../../fit/options.js";
import { SOLVER_METHODS } from "../../solve/options.js";
import {
  CHANCE_METHODS,
  type ChanceChoices,
  FILTER_METHODS,
  type FitChoices,
  type InferChoices,
  type MapAxis,
  type Match,
  MOST_PINS,
  type ModelSource,
  type Pin,
  type PlotChoices,
  type Project,
  type Settings,
  type StoredFile,
  type TableChoices,
  type TableSource,
  VIEWS,
  type WhatIf,
} from "./project.js";
import { base64, byName, fields, flag, list, number, oneOf, optional, text } from "./shapes.js";

const FORMAT = "kermack-studio";
const FORMAT_VERSION = 1;
const MOST_NAMES = 10_000;

const names = optional(list(text, MOST_NAMES));
const [maybeText, maybeNumber] = [optional(text), optional(number)];

const model = fields<ModelSource>({
  file: text,
  text,
  choice: maybeText,
  tables: optional(list(fields<StoredFile>({ file: text, base64 }), MOST_NAMES)),
});

const settings = fields<Settings>({
  set: byName(number),
  from: maybeNumber,
  to: maybeNumber,
  step: maybeNumber,
  calendar: maybeText,
  method: optional(oneOf(SOLVER_METHODS)),
  dt: maybeNumber,
});

const tableChoices = fields<TableChoices>({
  where: optional(byName(text)),
  sum: optional(flag),
  time: maybeText,
  dateFormat: maybeText,
  year: maybeNumber,
  weeks: optional(oneOf(["mmwr", "iso"])),
  sheet: maybeText,
  encoding: maybeText,
  separator: maybeText,
  decimal: optional(oneOf([".", ","])),
  header: maybeNumber,
  missing: names,
  cumulative: names,
});

const project = fields<Project>({
  model,
  settings,
  view: oneOf(VIEWS),
  note: maybeText,
  plot: fields<PlotChoices>({ series: names, log: optional(flag) }),
  pins: list(fields<Pin>({ label: text, model, settings }), MOST_PINS),
  chance: fields<ChanceChoices>({
    method: oneOf(CHANCE_METHODS),
    runs: number,
    seed: number,
    dt: maybeNumber,
    minor: maybeNumber,
    tolerance: maybeNumber,
  }),
  map: optional(list(fields<MapAxis>({ name: text, from: number, to: number, count: number, log: optional(flag) }), 2)),
  table: optional(fields<TableSource>({ file: text, base64, options: tableChoices })),
  fit: fields<FitChoices>({
    match: optional(list(fields<Match>({ series: text, column: text }), MOST_NAMES)),
    estimate: names,
    loss: optional(oneOf(LOSSES)),
  }),
  infer: fields<InferChoices>({
    seed: number,
    method: optional(oneOf(FILTER_METHODS)),
    dt: maybeNumber,
    forecast: maybeNumber,
    holdout: maybeNumber,
    whatIf: optional(fields<WhatIf>({ name: text, factor: number })),
  }),
});

/** The one form in which work is kept: in a file, in a link and in the browser. */
export function writeProject(work: Project): string {
  return JSON.stringify({ format: FORMAT, version: FORMAT_VERSION, ...work });
}

/** Tells a save by its first characters, whatever its file has been renamed to. */
export function looksLikeProject(start: string): boolean {
  return start.startsWith(`{"format":"${FORMAT}"`);
}

/** `what` names the source in the message of the `InputError` that any fault gives. */
export function readProject(json: string, what: string): Project {
  let parsed: { format?: unknown; version?: unknown } | null;
  try {
    parsed = JSON.parse(json);
  } catch {
    throw new InputError(`${what} is damaged or cut short`);
  }
  if (parsed?.format !== FORMAT) throw new InputError(`${what} does not hold work from the Kermack studio`);
  if (typeof parsed.version === "number" && parsed.version > FORMAT_VERSION)
    throw new InputError(`${what} was made by a later version of Kermack, which is needed to open it`);
  if (parsed.version !== FORMAT_VERSION) throw new InputError(`${what} is damaged: it has no known version`);
  try {
    return project(parsed, "");
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${what} is damaged: ${error.message}`) : error;
  }
}
