import { suggestName } from "../../base/suggest.js";
import { fail } from "../problems.js";
import type { Dimension, Family, Names } from "./names.js";
import type { Reference, Subscript } from "./syntax.js";
import { RESERVED } from "./tokens.js";

/** The `a` of `a in age`. Formulas are prepared once, and read its position each time that they are built. */
export interface Index {
  name: string;
  group: Dimension;
  position: number;
}

export interface Scope {
  indices: Index[];
  /** The highest level that a formula may use. */
  level: number;
  /** What the formula is, for messages: "a rate". */
  role: string;
  /** Gathers the indices that are read, so that a sum is built once for each of their values. */
  used: Set<Index>;
}

export function findIndex(indices: Index[], name: string): Index | undefined {
  return indices.findLast((index) => index.name === name);
}

export function positionsKey(indices: Iterable<Index>): string {
  let key = "";
  for (const { position } of indices) key += `${position} `;
  return key;
}

/** The index that each subscript brings in, or undefined for a label or an index that is already in force. */
export function bindIndices(names: Names, subscripts: Subscript[], outer: Index[]): (Index | undefined)[] {
  const taken = new Set(outer.map(({ name }) => name));
  return subscripts.map((subscript) => {
    const { text, at } = subscript;
    const group = names.groupOf(subscript);
    if (!group || (!subscript.group && findIndex(outer, text))) return undefined;
    if (subscript.group && (RESERVED.has(text) || taken.has(text)))
      fail(`${text} is ${RESERVED.has(text) ? "reserved" : "already an index here"}`, at, "Choose another letter.");
    taken.add(text);
    // In `C[age, age]`, neither index can be named.
    const twice = !subscript.group && subscripts.some((other) => other !== subscript && other.text === text);
    return { name: twice ? "" : text, group, position: 0 };
  });
}

/** A position in a dimension, or NaN past either end. */
type Locator = () => number;

function followIndex(index: Index, by: number, dimension: Dimension, { at }: Subscript): Locator {
  const { labels } = index.group;
  if (index.group === dimension && by === 0) return () => index.position;
  return () => {
    const label = labels[index.position + by];
    if (label === undefined) return Number.NaN;
    return (
      dimension.positions.get(label) ??
      fail(
        `this index runs over ${index.group.name}, but ${label} is not a label of ${dimension.name}`,
        at,
        "Check the order of the subscripts.",
      )
    );
  };
}

function locate(subscript: Subscript, dimension: Dimension, scope: Scope, own?: Index): Locator {
  const { text, quoted, shift, at } = subscript;
  const index = own ?? (quoted ? undefined : findIndex(scope.indices, shift?.index ?? text));
  if (index) {
    if (subscript.group && subscript.group.name !== index.group.name)
      fail(`${text} already runs over ${index.group.name}`, at, "Choose another letter.");
    scope.used.add(index);
    return followIndex(index, shift?.by ?? 0, dimension, subscript);
  }
  const position = dimension.positions.get(text);
  if (position !== undefined && !subscript.group) return () => position;
  const letter = text === dimension.name ? "a" : (shift?.index ?? text);
  const bind = `To go over the group, put [${letter} in ${dimension.name}] after the line's name, or use sum(${letter} in ${dimension.name}, …).`;
  if (subscript.group || text === dimension.name) fail("a formula cannot bring in an index here", at, bind);
  const suggestion = suggestName(text, [...dimension.labels, ...scope.indices.map(({ name }) => name).filter(Boolean)]);
  const mend = /^\p{L}$/u.test(letter) ? bind : suggestion;
  return fail(`${text} is neither a label of ${dimension.name} nor an index`, at, mend);
}

/**
 * The place of the member that the subscripts pick at the indices' present positions, or NaN where a shifted index is
 * past an end. `own` has the indices that these very subscripts brought in.
 */
export function placeOf(
  { name, dimensions }: Pick<Family, "name" | "dimensions">,
  { subscripts, at }: Pick<Reference, "subscripts" | "at">,
  scope: Scope,
  own: (Index | undefined)[] = [],
): () => number {
  if (subscripts.length !== dimensions.length) {
    if (dimensions.length === 0) fail(`${name} is not grouped`, at, `Write ${name} alone, or declare it with a group.`);
    const groups = dimensions.map((dimension) => dimension.name).join(", ");
    const example = dimensions.map((dimension, i) => `${"abcdefgh"[i] ?? "i"} in ${dimension.name}`).join(", ");
    const mend = `Give a label or an index for each group; an index is brought in like ${name}[${example}].`;
    fail(`${name} needs its subscripts: ${name}[${groups}]`, at, mend);
  }
  const locators = subscripts.map((subscript, i) => locate(subscript, dimensions[i], scope, own[i]));
  if (locators.length === 1) return locators[0];
  return () => {
    let place = 0;
    for (let i = 0; i < locators.length; i++) place = place * dimensions[i].labels.length + locators[i]();
    return place;
  };
}
