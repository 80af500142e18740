import { InputError } from "../base/errors.js";
import { listNames } from "../base/suggest.js";
import { mul } from "../expression/simplify.js";
import { apply, type Expr, namesIn, ref, TIME_NAME } from "../expression/tree.js";
import { parseExpression } from "../formats/epi/expression.js";
import { baseName, type Model, type Observation, seriesNames } from "../model/model.js";
import { checkReadable } from "../model/readings.js";
import { findColumn, foldText, hasColumn, indexOfName, type Table } from "../table/table.js";

/** From a series, a formula of series or an `observe` line's name, to a column or a formula of columns. */
export type Matches = Record<string, string | string[]>;

/** Something that the model gives, and what it is laid against. */
export interface Pair {
  /** The model's side, as the user would write it. */
  name: string;
  /** The table's side, likewise. */
  column: string;
  /** Over the model's names. For an `observe` line, its mean. */
  expected: Expr;
  /** Over the table's columns. */
  data: Expr;
  distribution?: Observation["distribution"];
}

function dataFormula(table: Table, text: string): Expr {
  if (hasColumn(table, text)) return ref(findColumn(table, text).name);
  const totalled = /^cumulative\s*\((.*)\)$/.exec(text)?.[1].trim();
  if (totalled && hasColumn(table, totalled)) return apply("cumulative", [dataFormula(table, totalled)]);
  // Words with nothing to compute are a column's name, though a wrong one.
  if (!/[-+*/^("]/.test(text)) findColumn(table, text);
  const formula = parseExpression(text);
  const columns = [...namesIn([formula])].filter((name) => name !== TIME_NAME);
  if (columns.length === 0) findColumn(table, text);
  for (const name of columns) findColumn(table, name);
  return formula;
}

function pairOf(model: Model, table: Table, name: string, column: string, observation?: Observation): Pair {
  const data = dataFormula(table, column);
  if (observation) {
    const { distribution } = observation;
    const [first, second] = distribution.args;
    const expected = distribution.family === "binomial" ? mul(first, second) : first;
    return { name, column, data, expected, distribution };
  }
  const expected = seriesNames(model).includes(name) ? ref(name) : parseExpression(name);
  checkReadable(model, [expected]);
  return { name, column, data, expected };
}

/** `I[child]` is also found as I_child, I.child or "I child". */
function asWords(name: string): string {
  return foldText(name.replace(/[[\],._]/g, " "));
}

/** The column of each name that has one. A column goes to the name that it resembles most. */
function columnsByName(table: Table, names: readonly string[]): [name: string, column: string][] {
  const words = names.map(asWords);
  const found = new Map<string, string>();
  for (const { name: column } of table.columns) {
    const name = names[indexOfName(names, column)] ?? names[words.indexOf(asWords(column))];
    if (name !== undefined && (!found.has(name) || name === column)) found.set(name, column);
  }
  return [...found];
}

function observedByName(model: Model, table: Table, observations: readonly Observation[]): Pair[] {
  const byName = new Map(observations.map((observation) => [observation.name, observation]));
  const isLone = model.observations.length === 1 && table.columns.length === 1 && table.columns[0].name === "value";
  const found = isLone ? observations.map(({ name }) => [name, "value"]) : columnsByName(table, [...byName.keys()]);
  return found.map(([name, column]) => pairOf(model, table, name, column, byName.get(name)));
}

function seriesByName(model: Model, table: Table): Pair[] {
  const found = columnsByName(table, seriesNames(model));
  // A total beside its own members would count the same people twice.
  const split = new Set(found.flatMap(([name]) => (baseName(name) === name ? [] : [baseName(name)])));
  return found.filter(([name]) => !split.has(name)).map(([name, column]) => pairOf(model, table, name, column));
}

function nothingMatches(model: Model, table: Table): InputError {
  const columns = table.columns.map(({ name }) => name);
  const observed = model.observations.map(({ name }) => name);
  const series = [...observed, ...seriesNames(model)];
  const example = observed[0] ?? model.infected?.at(-1) ?? series[0];
  return new InputError({
    message: `no column of ${table.file} (${listNames(columns)}) is named like a series of the model (${listNames(series)})`,
    mend: `Say which belong together, like --match "${example}=${columns[0]}".`,
  });
}

/** Pairs the model's `observe` lines, or else its series, with the table's columns: as asked, or by name. */
export function matchColumns(model: Model, table: Table, matches: Matches = {}): Pair[] {
  const observations = new Map(model.observations.map((observation) => [observation.name, observation]));
  const asked = Object.entries(matches).flatMap(([text, columns]) => {
    const name = text.trim();
    const observation = observations.get(name.replace(/\s+/g, ""));
    return [columns]
      .flat()
      .map((column) => pairOf(model, table, observation?.name ?? name, column.trim(), observation));
  });
  if (asked.length > 0 && !asked.some((pair) => pair.distribution)) return asked;
  const taken = new Set(asked.flatMap((pair) => [...namesIn([pair.data])]));
  for (const { name } of asked) observations.delete(name);
  const observed = observedByName(model, table, [...observations.values()]).filter(({ column }) => !taken.has(column));
  const pairs = asked.length + observed.length > 0 ? [...asked, ...observed] : seriesByName(model, table);
  if (pairs.length === 0) throw nothingMatches(model, table);
  return pairs;
}
