import { cellAt, type Row } from "./sheet.js";

const MOST_CELLS = 300_000;
/** A column that is seldom filled would be missed, so its first few rows are always kept. */
const FIRST_ROWS_OF_A_COLUMN = 20;
const GOLDEN_RATIO = 0.6180339887498949;

/** Rows from all over a table of any length, in their order: all of them, until they would take much memory. */
export class Sample {
  /** How many rows were offered. */
  count = 0;
  /** A row stays while its lot is below `share`. Lots are spread evenly, and follow no cycle that the rows may have. */
  private kept: { row: Row; lot: number }[] = [];
  private share = 1;
  private readonly mostRows: number;
  private wanting: { column: number; left: number }[];

  constructor(width: number) {
    this.mostRows = Math.max(1000, MOST_CELLS / (width + 4));
    this.wanting = Array.from({ length: width }, (_, column) => ({ column, left: FIRST_ROWS_OF_A_COLUMN }));
  }

  get rows(): Row[] {
    return this.kept.map(({ row }) => row);
  }

  add(row: Row): void {
    const lot = (++this.count * GOLDEN_RATIO) % 1;
    if (this.isWanted(row)) this.kept.push({ row, lot: 0 });
    else if (lot < this.share) this.kept.push({ row, lot });
    if (this.count * this.share <= this.mostRows) return;
    this.share /= 2;
    this.kept = this.kept.filter((item) => item.lot < this.share);
  }

  private isWanted(row: Row): boolean {
    let isWanted = false;
    for (const item of this.wanting) {
      if (cellAt(row, item.column) === "") continue;
      item.left--;
      isWanted = true;
    }
    if (isWanted) this.wanting = this.wanting.filter(({ left }) => left > 0);
    return isWanted;
  }
}
