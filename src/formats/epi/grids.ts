import { InputError } from "../../base/errors.js";
import { listNames } from "../../base/suggest.js";
import type { ModelTable } from "../../model/model-table.js";
import { fail } from "../problems.js";
import type { Dimension } from "./names.js";
import type { ListSyntax, TableSyntax, Term } from "./syntax.js";
import { plain } from "./tokens.js";

export type Tables = (path: string) => ModelTable;
type Grid = ReturnType<ModelTable["matrix"]>;

/** Reads from a table, and reports its faults at the place that names it. */
export function fromTable<T>(tables: Tables | undefined, { path, at }: TableSyntax, read: (table: ModelTable) => T): T {
  if (!tables) fail(`the table ${path} is not at hand`, at, "Load the model from its file, or write the values in.");
  try {
    return read(tables(path));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return fail(`cannot use the table ${path}: ${error.message}`, at);
  }
}

/** A list's values with the last dimension running fastest, once its shape is checked. */
export function listEntries(list: ListSyntax | Term, dimensions: Dimension[]): Term[] {
  if (dimensions.length === 0) {
    if (list.kind !== "list") return [list];
    fail("one value is wanted here, not a list", list.at, "A list needs a group for each level, like N[age].");
  }
  const [{ name, labels }, ...inner] = dimensions;
  const wanted = `${labels.length} ${inner.length > 0 ? "rows" : "values"}, one for each label of ${name}`;
  if (list.kind !== "list")
    fail(`a list of ${wanted} is wanted here`, list.at, "Write a matrix like [[1, 2], [3, 4]].");
  if (list.items.length !== labels.length) {
    const commas = list.items.length > labels.length && inner.length === 0 ? " Write decimals with a point." : "";
    fail(`this list has ${list.items.length}, but needs ${wanted}`, list.at, `They are ${listNames(labels)}.${commas}`);
  }
  return list.items.flatMap((item) => listEntries(item, inner));
}

/** For each label of the group, which row or column of the table has it. */
function arrange(
  dimension: Dimension,
  found: string[] | undefined,
  count: number,
  side: string,
  table: TableSyntax,
): number[] {
  const { name, labels } = dimension;
  const mend = `The labels of ${name} are ${listNames(labels)}.`;
  if (count !== labels.length)
    fail(`${table.path} has ${count} ${side}s, but ${name} has ${labels.length} labels`, table.at, mend);
  if (!found) return labels.map((_, i) => i);
  const places = new Map(found.map((label, i) => [plain(label).trim(), i]));
  return labels.map(
    (label) =>
      places.get(label) ?? fail(`${table.path} has no ${side} ${label}, only ${listNames(found)}`, table.at, mend),
  );
}

/** Labels that are numbers look like one more row or column of values. */
function withNumberedEdges(grid: Grid, rows: Dimension, columns?: Dimension): Grid {
  let { rowLabels, columnLabels, values } = grid;
  const areLabels = (cells: number[], { positions }: Dimension): boolean =>
    new Set(cells).size === positions.size && cells.every((cell) => positions.has(String(cell)));
  if (columns && !columnLabels && values.length === rows.labels.length + 1) {
    const top = values[0].slice(-columns.labels.length);
    if (areLabels(top, columns))
      [columnLabels, rowLabels, values] = [top.map(String), rowLabels?.slice(1), values.slice(1)];
  }
  const side = values.map((row) => row[0]);
  if (!rowLabels && values[0]?.length > (columns?.labels.length ?? 1) && areLabels(side, rows)) {
    if (columnLabels?.length === values[0].length) columnLabels = columnLabels.slice(1);
    [rowLabels, values] = [side.map(String), values.map((row) => row.slice(1))];
  }
  return { rowLabels, columnLabels, values };
}

function vectorEntries(grid: Grid, dimension: Dimension, table: TableSyntax): number[] {
  const { rowLabels, columnLabels = [], values } = withNumberedEdges(grid, dimension);
  const { path, column, at } = table;
  if (values.length === 1 && dimension.labels.length > 1 && column === undefined)
    return arrange(dimension, grid.columnLabels, values[0].length, "column", table).map((i) => values[0][i]);
  const chosen = column === undefined ? 0 : columnLabels.indexOf(column);
  const choices = columnLabels.length > 0 ? `Its columns are ${listNames(columnLabels)}.` : "Give it a row of names.";
  if (chosen < 0) fail(`${path} has no column ${column}`, at, choices);
  if (column === undefined && values[0]?.length > 1)
    fail(`${path} has several columns`, at, `Name one: table("${path}", "column"). ${choices}`);
  return arrange(dimension, rowLabels, values.length, "row", table).map((i) => values[i][chosen]);
}

export function tableLabels(tables: Tables | undefined, table: TableSyntax): string[] {
  if (table.column !== undefined) fail("a group takes the labels in a table's first column", table.at);
  const { rowLabels, columnLabels, values } = fromTable(tables, table, (file) => file.matrix());
  const across = values.length === 1 || values.length === columnLabels?.length ? columnLabels : undefined;
  const labels = rowLabels ?? across ?? fail(`${table.path} has no labels`, table.at, "Put them in its first column.");
  return labels.map((label) => plain(label).trim());
}

/** A table's values in the groups' order: rows for the first group, columns for the second. */
export function tableEntries(tables: Tables | undefined, table: TableSyntax, dimensions: Dimension[]): number[] {
  const { path, at } = table;
  if (dimensions.length === 0)
    fail("a table needs groups or times", at, `To follow it over time, write steps(table("${path}")) or linear(…).`);
  if (dimensions.length > 2) fail("a table fills one group or two", at, "Give each label of the others its own line.");
  const grid = fromTable(tables, table, (file) => file.matrix());
  const [first, second] = dimensions;
  if (!second) return vectorEntries(grid, first, table);
  if (table.column !== undefined) fail("a matrix takes the whole table, not a column", at);
  const { rowLabels, columnLabels, values } = withNumberedEdges(grid, first, second);
  // A square matrix with labels on one edge has the same order on the other.
  const same = first === second;
  const columns = arrange(
    second,
    columnLabels ?? (same ? rowLabels : undefined),
    values[0]?.length ?? 0,
    "column",
    table,
  );
  const rows = arrange(first, rowLabels ?? (same ? columnLabels : undefined), values.length, "row", table);
  return rows.flatMap((row) => columns.map((column) => values[row][column]));
}
