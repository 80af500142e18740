import { InputError } from "../../base/errors.js";

/** Checks a value from outside, and gives a copy that holds nothing but what was checked. */
export type Shape<T> = (value: unknown, place: string) => T;

function expected(place: string, what: string): never {
  throw new InputError(`${place} should be ${what}`);
}

export const text: Shape<string> = (value, place) => (typeof value === "string" ? value : expected(place, "text"));

export const flag: Shape<boolean> = (value, place) =>
  typeof value === "boolean" ? value : expected(place, "true or false");

export const number: Shape<number> = (value, place) =>
  typeof value === "number" && Number.isFinite(value) ? value : expected(place, "a number");

export const base64: Shape<string> = (value, place) =>
  typeof value === "string" && value.length % 4 === 0 && !/[^A-Za-z0-9+/]/.test(value.replace(/==?$/, ""))
    ? value
    : expected(place, "base64");

export function oneOf<const T extends string>(choices: readonly T[]): Shape<T> {
  return (value, place) => choices.find((choice) => choice === value) ?? expected(place, choices.join(" or "));
}

export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value, place) => (value === undefined ? undefined : shape(value, place));
}

export function list<T>(shape: Shape<T>, most: number): Shape<T[]> {
  return (value, place) =>
    Array.isArray(value) && value.length <= most
      ? value.map((item, i) => shape(item, `${place}[${i}]`))
      : expected(place, `a list of at most ${most}`);
}

function entriesOf(value: unknown, place: string): [string, unknown][] {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject ? Object.entries(value) : expected(place, "an object");
}

/** An object whose keys are the user's names. */
export function byName<T>(shape: Shape<T>): Shape<Record<string, T>> {
  return (value, place) =>
    Object.fromEntries(entriesOf(value, place).map(([name, item]) => [name, shape(item, `a value in ${place}`)]));
}

export function fields<T>(shapes: { [Key in keyof Required<T>]: Shape<T[Key]> }): Shape<T> {
  return (value, place) => {
    const given = new Map(entriesOf(value, place));
    const checked = Object.entries<Shape<unknown>>(shapes).map(([key, shape]) => [
      key,
      shape(given.get(key), place ? `${place}.${key}` : key),
    ]);
    return Object.fromEntries(checked.filter(([, item]) => item !== undefined)) as T;
  };
}
