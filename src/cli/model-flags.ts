import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import { parseNumber } from "../formats/epi/expression.js";
import type { Model } from "../model/model.js";
import { configure } from "../model/settings.js";
import { loadModel } from "../node/load-model.js";
import { note, warn } from "./output.js";

export interface ModelFlags {
  model?: string;
  set?: string[];
  from?: number;
  to?: number | string;
  step?: number;
  calendar?: string;
}

/** A parser for a flag whose value is a number or an expression for one. */
export function numberFlag(flag: string): (text: string) => number {
  return (text) => {
    try {
      return parseNumber(text);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const [{ message, mend }] = error.problems;
      throw new InputError({ message: `${flag} needs a number, not "${text}": ${message}`, mend });
    }
  };
}

/** Likewise, for a whole number. */
export function countFlag(flag: string, least = 1): (text: string) => number {
  return (text) => {
    const value = numberFlag(flag)(text);
    if (Number.isSafeInteger(value) && value >= least) return value;
    throw new InputError(`${flag} needs a whole number of at least ${least}, not ${text}`);
  };
}

/** A parser for a flag that may be given many times. */
export function repeatedFlag(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** Splits at the commas that are outside brackets, so that `S[child,north],I` is two items. */
export function splitList(text: string): string[] {
  const items = [""];
  let depth = 0;
  for (const character of text) {
    if ("([".includes(character)) depth++;
    if (")]".includes(character)) depth--;
    if (character === "," && depth === 0) items.push("");
    else items[items.length - 1] += character;
  }
  return items.map((item) => item.trim()).filter((item) => item !== "");
}

/** A parser for a flag that takes names, separated by commas or by giving the flag again. */
export function namesFlag(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...splitList(text).map((name) => name.replace(/,\s+/g, ","))];
}

/** A date stays text, since only the model's calendar can make a time of it. */
export function numberOrDateFlag(flag: string): (text: string) => number | string {
  return (text) => (/^\d{4}-\d\d-\d\d$/.test(text) ? text : numberFlag(flag)(text));
}

export function addModelFlags(command: Command): Command {
  return command
    .optionsGroup("Model:")
    .option("--set <name=value>", "give a parameter or a start value; may be repeated", repeatedFlag)
    .option("--from <time>", "the start time", numberFlag("--from"))
    .option("--to <time>", "the end time, or a date where there is a calendar", numberOrDateFlag("--to"))
    .option("--step <time>", "the time between outputs", numberFlag("--step"))
    .option("--calendar <date>", "the date at the start, as YYYY-MM-DD; time is then in days")
    .option("--model <name>", "which model of a Modelica file, by name or position");
}

/** Reads `name=value`, or several such between commas. */
export function parseAssignments(texts: readonly string[], flag = "--set"): Record<string, number> {
  const items = texts.flatMap((text) =>
    splitList(text).every((item) => item.includes("=")) ? splitList(text) : [text],
  );
  return Object.fromEntries(
    items.map((item) => {
      const equals = item.indexOf("=");
      if (equals < 1)
        throw new InputError({
          message: `${flag} needs name=value, not "${item}"`,
          mend: `For example: ${flag} beta=0.3`,
        });
      const name = item.slice(0, equals).trim();
      return [name, numberFlag(`${flag} ${name}`)(item.slice(equals + 1))];
    }),
  );
}

/** Loads the model, applies the flags and prints its warnings. `usesSpan` is false where data gives the span. */
export async function modelFromFlags(path: string, flags: ModelFlags, usesSpan = true): Promise<Model> {
  const source = await loadModel(path, { model: flags.model });
  warn(source.warnings);
  const { from, to, step, calendar } = flags;
  const model = configure(source, { set: parseAssignments(flags.set ?? []), from, to, step, calendar });
  if (usesSpan && model.time.assumed) {
    note(
      `The model gives no end time, so it runs from ${model.time.from} to ${model.time.to}. Use --to for a longer span.`,
    );
  }
  return model;
}
