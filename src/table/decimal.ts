import { type Mark, numeralOf } from "./numbers.js";
import { type Cell, cellAt, firstOf, type Grid, type Reader, type Row } from "./sheet.js";

const MOST_ROWS_CONSULTED = 100_000;

/** A cell like 1.204 or 1,204, which either mark can read. */
interface Doubt {
  cell: string;
  mark: Mark;
  line: number;
}

/** What a column's cells say about the decimal mark. */
class Evidence {
  /** The marks that some cell can only be read with. */
  readonly proven = new Set<Mark>();
  doubt?: Doubt;
  private largestWhole = 0;
  private smallestDoubtful = Number.POSITIVE_INFINITY;
  private longestUngrouped = 0;
  private endsInZero = false;

  add(cell: Cell, line: number): void {
    const numeral = numeralOf(cell);
    if (!numeral) return;
    const { ".": point, ",": comma } = numeral;
    if (point === undefined || comma === undefined) this.proven.add(point === undefined ? "," : ".");
    else if (point === comma) {
      this.largestWhole = Math.max(this.largestWhole, Math.abs(point));
      if (/^\d+$/.test(String(cell))) this.longestUngrouped = Math.max(this.longestUngrouped, String(cell).length);
    } else {
      this.smallestDoubtful = Math.min(this.smallestDoubtful, Math.abs(point), Math.abs(comma));
      this.doubt ??= { cell: String(cell), mark: Math.abs(point) < Math.abs(comma) ? "." : ",", line };
      this.endsInZero ||= String(cell).endsWith("0");
    }
  }

  /** Whether the doubtful cells stand among whole numbers as counts of a thousand or more would. */
  get looksLikeCounts(): boolean {
    if (this.longestUngrouped >= String(Math.round(this.smallestDoubtful * 1000)).length) return false;
    return this.largestWhole >= 10 || (this.largestWhole > 0 && this.endsInZero);
  }

  /** Counts that pass a thousand show it by a value such as 1.204; 762 beside 755.123 is no such sign. */
  get passesAThousand(): boolean {
    return this.looksLikeCounts && this.smallestDoubtful < 10;
  }
}

function only(marks: Iterable<Mark>): Mark | undefined {
  const distinct = new Set(marks);
  return distinct.size === 1 ? [...distinct][0] : undefined;
}

/** Where no cell proves the mark, the separator's custom decides, unless the column's look disagrees. */
function byCustom(reader: Reader, name: string, evidence: Evidence, { cell, mark, line }: Doubt): Mark {
  const { separator } = reader.reading;
  const custom = separator === "semicolon" ? "," : ".";
  const groupsThousands = mark !== custom;
  const isPlain = custom === "." && (mark === "." ? !evidence.passesAThousand : separator === "comma");
  if (evidence.proven.size === 0 && isPlain) return custom;
  const [thousands, fraction] = [cell.replace(mark, ""), cell.replace(mark, ".")];
  const flag = (decimal: boolean): string => `--decimal ${(mark === ".") === decimal ? "point" : "comma"}`;
  if (evidence.proven.size === 0 && groupsThousands === evidence.looksLikeCounts) {
    const [taken, other] = groupsThousands ? [thousands, fraction] : [fraction, thousands];
    reader.warn(`"${cell}" in column ${name} is read as ${taken}; ${flag(groupsThousands)} reads it as ${other}`);
    return custom;
  }
  throw reader.error(
    `"${cell}" in column ${name} could be ${thousands} or ${fraction}: its mark may group thousands or start decimals`,
    `Give ${flag(false)} for ${thousands}, or ${flag(true)} for ${fraction}.`,
    line,
  );
}

/** Reads the cells of one column. Undefined is for a cell that is not a number. */
type NumberReader = (cell: Cell) => number | undefined;

/** A reader for each column. Its own cells settle its decimal mark, or else those of the witnesses do. */
export function numberReaders(reader: Reader, grid: Grid, columns: number[], witnesses = columns): NumberReader[] {
  const given = reader.options.decimal;
  if (given) return columns.map(() => (cell) => numeralOf(cell)?.[given]);
  const evidence = new Map([...columns, ...witnesses].map((column) => [column, new Evidence()]));
  const gather = (rows: Iterable<Row>): Mark | undefined => {
    for (const row of rows) {
      for (const [column, found] of evidence) found.add(cellAt(row, column), grid.columnLines?.[column] ?? row.line);
    }
    return only([...evidence.values()].flatMap(({ proven }) => [...proven]));
  };
  const markOfChosen = gather(grid.rows);
  const doubts = columns.map((column) => evidence.get(column)?.doubt);
  const fileMark =
    markOfChosen ?? (doubts.some(Boolean) ? gather(firstOf(grid.allRows(), MOST_ROWS_CONSULTED)) : undefined);
  if (fileMark) reader.reading.decimal = fileMark;
  return columns.map((column, i) => {
    const [own, doubt] = [evidence.get(column) as Evidence, doubts[i]];
    const mark = only(own.proven) ?? fileMark ?? (doubt ? byCustom(reader, grid.names[column], own, doubt) : ".");
    if (doubt && !fileMark) reader.reading.decimal = mark;
    return (cell) => {
      const numeral = numeralOf(cell);
      return numeral?.[mark] ?? numeral?.["."] ?? numeral?.[","];
    };
  });
}
