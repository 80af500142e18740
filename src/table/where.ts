import { closestName, listNames } from "../base/suggest.js";
import { type Cell, cellAt, distinctCells, type Reader, type Row } from "./sheet.js";
import { foldText, indexOfName, unknownColumn } from "./table.js";

const MOST_REMEMBERED = 20_000;

/** What a label is compared by, so that "West", "west." and " WEST" agree, as do 7 and "7.0". */
export function labelKey(cell: Cell): string {
  return foldText(String(cell))
    .replace(/\.$/, "")
    .replace(/(?<=^-?\d+)\.0{1,2}$/, "");
}

/** One `--where`. It remembers its verdicts, since a long table repeats a few labels many times. */
class Condition {
  /** How many rows it has refused for a blank cell. */
  blanks = 0;
  private readonly verdicts = new Map<Cell, boolean>();
  private readonly keys: Set<string>;

  constructor(
    readonly name: string,
    readonly column: number,
    readonly values: string[],
  ) {
    this.keys = new Set(values.map(labelKey));
  }

  accepts(cell: Cell): boolean {
    let verdict = this.verdicts.get(cell);
    if (verdict === undefined) {
      verdict = this.keys.has(labelKey(cell));
      if (this.verdicts.size < MOST_REMEMBERED) this.verdicts.set(cell, verdict);
    }
    if (!verdict && cell === "") this.blanks++;
    return verdict;
  }
}

/** Picks the rows that the `where` option asks for. */
export class RowFilter {
  readonly conditions: Condition[];

  constructor(
    private readonly reader: Reader,
    private readonly names: string[],
  ) {
    this.conditions = Object.entries(reader.options.where ?? {}).map(([name, values]) => {
      const column = indexOfName(names, name);
      if (column < 0) throw unknownColumn(reader.file, name, names);
      return new Condition(names[column], column, [values].flat());
    });
  }

  keeps(row: Row): boolean {
    // A stray separator shifts the cells. Such a row is kept, to be refused, rather than silently lost.
    const mayBeShifted = row.cells.length > this.names.length && row.cells.at(-1) !== "";
    for (const condition of this.conditions) {
      if (condition.accepts(cellAt(row, condition.column))) continue;
      if (!mayBeShifted || !row.cells.some((cell) => condition.accepts(cell))) return false;
    }
    return true;
  }

  /** A merged cell leaves its label on its first row only. */
  warnOfBlanks(kept: number): void {
    for (const { name, blanks } of this.conditions) {
      if (blanks <= kept) continue;
      this.reader.warn(`${blanks} rows with a blank ${name} are left out; if its cells were merged, fill in each row`);
    }
  }

  /** Refuses a value that no row has, and conditions that no row meets together. */
  check(kept: Iterable<Row>, count: number, allRows: () => Iterable<Row>): void {
    for (const { name, column, values } of this.conditions) {
      const found = new Set([...distinctCells(kept, column)].map(labelKey));
      const absent = values.filter((value) => !found.has(labelKey(value)));
      if (absent.length === 0) continue;
      const labels = new Set<string>();
      for (const row of allRows()) if (labels.size < MOST_REMEMBERED) labels.add(String(cellAt(row, column)));
      const keys = new Set([...labels].map(labelKey));
      const unknown = absent.find((value) => !keys.has(labelKey(value)));
      if (unknown === undefined) continue;
      const closest = closestName(unknown, labels);
      const choices = `The column holds ${listNames(
        [...labels].map((label) => label || '""'),
        20,
      )}.`;
      throw this.reader.error(
        `no row has ${name}=${unknown}`,
        closest ? `Did you mean ${closest}? ${choices}` : choices,
      );
    }
    if (count > 0) return;
    if (this.conditions.length === 0) throw this.reader.error("it has no rows of numbers");
    const asked = this.conditions.map(({ name, values }) => `${name}=${values.join(" or ")}`);
    throw this.reader.error(`no row has ${listNames(asked)} together`);
  }
}
