import type { Cell } from "../base/csv.js";
import { textTable } from "../base/text-table.js";

export interface TableBlock {
  rows: readonly (readonly Cell[])[];
  /** Its first row heads the columns. Otherwise its first column heads the rows. */
  hasHeader: boolean;
  digits?: number;
  /** A line to go under it. */
  note?: string;
}

/** A piece of a result for people: a paragraph or a table, to be shown in a terminal or on a page. */
export type Block = string | TableBlock;

export function columns(rows: TableBlock["rows"], digits?: number, note?: string): TableBlock {
  return { rows, hasHeader: true, digits, note };
}

export function facts(rows: TableBlock["rows"]): TableBlock {
  return { rows, hasHeader: false };
}

export function plainBlocks(blocks: readonly Block[]): string {
  const plain = (block: Block): string =>
    typeof block === "string"
      ? block
      : [textTable(block.rows, block.digits), ...(block.note ? [block.note] : [])].join("\n");
  return blocks.map(plain).join("\n\n");
}
