import { GREEK } from "./symbols.js";

const CYRILLIC = "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґ";
const LATIN = "a b v g d e e zh z i y k l m n o p r s t u f h ts ch sh sch a y  e yu ya i yi ye g".split(" ");
const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

const SPELLINGS = new Map<string, string>([
  ...[...CYRILLIC].flatMap((letter, i): [string, string][] => [
    [letter, LATIN[i]],
    [letter.toUpperCase(), capitalised(LATIN[i])],
  ]),
  ...[...GREEK].map(([name, letter]): [string, string] => [letter, name]),
  ["+", "plus"],
]);

/** The Greek and Cyrillic letters that Python and Julia take in names. */
const OTHER_LETTERS = /[Α-ΡΣ-Ωα-ωЀ-џ]/;
const LONGEST = 120;

export interface NameRules {
  /** Separated by spaces. */
  reserved: string;
  unicode?: boolean;
}

/** A distinct identifier for each name of a model. Names that are fit already are kept. */
export class Identifiers {
  private readonly taken: Set<string>;
  private readonly reserved: Set<string>;
  private readonly lastSuffix = new Map<string, number>();
  private readonly given = new Map<string, string>();

  constructor(
    names: readonly string[],
    private readonly rules: NameRules,
  ) {
    this.reserved = new Set(rules.reserved.split(/\s+/));
    this.taken = new Set(this.reserved);
    for (const name of names) if (this.clean(name) === name) this.of(name);
    for (const name of names) this.of(name);
  }

  readonly of = (name: string): string => {
    if (!this.given.has(name)) this.given.set(name, this.fresh(name));
    return this.given.get(name) as string;
  };

  /** A new name for use in formulas, whose identifier is as near to `wanted` as is free. */
  invent(wanted: string): string {
    const name = `#invented ${this.given.size}`;
    this.given.set(name, this.fresh(wanted));
    return name;
  }

  private fresh(wanted: string): string {
    const base = this.clean(wanted);
    let [name, suffix] = [base, this.lastSuffix.get(base) ?? 1];
    while (this.taken.has(name)) name = `${base.replace(/_$/, "")}_${++suffix}`;
    this.lastSuffix.set(base, suffix);
    this.taken.add(name);
    return name;
  }

  clean(name: string): string {
    const spell = (letter: string): string =>
      this.rules.unicode && OTHER_LETTERS.test(letter)
        ? letter
        : (SPELLINGS.get(letter) ?? letter.normalize("NFD").replace(/\p{M}/gu, "").replace(/\W+/g, " "));
    const words = name.slice(0, LONGEST).normalize("NFKC").replace(/\W/gu, spell).split(" ");
    const joined = words.filter(Boolean).join("_");
    const lettered = /^\p{L}/u.test(joined) ? joined : `x${joined}`;
    return this.reserved.has(lettered) ? `${lettered}_` : lettered;
  }
}

/** A user's text with nothing in it that could end a comment, or make it look ended. */
export function oneLine(text: string): string {
  return text.replace(/[\s\p{C}]+/gu, " ").trim();
}
