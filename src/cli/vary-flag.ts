import type { Variation } from "../analysis/sweep/design.js";
import { InputError } from "../base/errors.js";
import type { Model } from "../model/model.js";
import { namesToSet } from "../model/settings.js";
import { numberFlag, splitList } from "./model-flags.js";

const FORMS = "Write beta=0.1:0.5:9, beta=0.01:1:9:log, beta=0.1,0.2,0.4, or beta alone for its declared range.";

function declaredRange(model: Model, name: string): Variation {
  const [first] = namesToSet(model, name);
  const range = model.parameters.find((parameter) => parameter.name === first)?.range;
  if (range && Number.isFinite(range[1] - range[0])) return { from: range[0], to: range[1] };
  throw new InputError({
    message: `the model declares no range for ${name}`,
    mend: `Give one, as in --vary ${name}=0.1:0.5`,
  });
}

function parseVariation(name: string, text: string): Variation {
  const number = numberFlag(`--vary ${name}`);
  if (!text.includes(":")) return splitList(text).map(number);
  const parts = text.split(":").map((part) => part.trim());
  const log = parts.at(-1) === "log";
  const numbers = log ? parts.slice(0, -1) : parts;
  if (numbers.length < 2 || numbers.length > 3 || numbers.some((part) => splitList(part).length !== 1))
    throw new InputError({ message: `cannot read --vary ${name}=${text}`, mend: FORMS });
  const [from, to, count] = numbers.map(number);
  return { from, to, count, log };
}

/** A comma starts another name, unless it goes on with a list of numbers. */
function itemsOf(text: string): string[] {
  const items: string[] = [];
  for (const part of splitList(text)) {
    const isInList = /=[^:]*$/.test(items.at(-1) ?? "") && !part.includes("=");
    if (isInList) items[items.length - 1] += `,${part}`;
    else items.push(part);
  }
  return items;
}

/** Reads the texts of `--vary`. */
export function parseVariations(model: Model, texts: readonly string[]): Record<string, Variation> {
  const variations = new Map<string, Variation>();
  for (const item of texts.flatMap(itemsOf)) {
    const equals = item.includes("=") ? item.indexOf("=") : item.length;
    const name = item.slice(0, equals).trim();
    if (name === "" || name.includes(":") || /^[\d.]/.test(name))
      throw new InputError({
        message: `cannot read --vary ${texts.find((text) => text.includes(item)) ?? item}`,
        mend: FORMS,
      });
    if (variations.has(name)) throw new InputError(`${name} is varied twice`);
    variations.set(
      name,
      equals < item.length ? parseVariation(name, item.slice(equals + 1)) : declaredRange(model, name),
    );
  }
  return Object.fromEntries(variations);
}
