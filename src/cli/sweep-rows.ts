import { pointCount } from "../analysis/sweep/design.js";
import type { SweepReport } from "../analysis/sweep/sweep.js";
import type { SweepJob, SweepPiece } from "../analysis/sweep/sweep.task.js";
import { csvRow } from "../base/csv.js";
import { someRows, textTable } from "../base/text-table.js";
import { type Format, openDestination, plainText } from "./output.js";

const MOST_TABLE_ROWS = 101;

/** Writes a sweep's rows as they come. */
export interface RowWriter {
  write(piece: SweepPiece, first: number): Promise<void>;
  finish(report: SweepReport): Promise<void>;
}

/** Text around the pieces' own. */
interface Layout {
  before(piece: SweepPiece, first: number): string;
  closing(report: SweepReport): string;
}

function tableLayout({ header, design }: SweepJob): Layout {
  const points = pointCount(design);
  const wanted = someRows(points, points > MOST_TABLE_ROWS ? 21 : MOST_TABLE_ROWS);
  const kept: number[][] = [];
  return {
    before({ cells }, first) {
      for (let at = wanted[kept.length] - first; at * header.length < cells.length; at = wanted[kept.length] - first)
        kept.push([...cells.subarray(at * header.length, (at + 1) * header.length)]);
      return "";
    },
    closing() {
      const leftOut =
        points > kept.length ? `\nNot shown: ${points - kept.length} rows. --format csv gives everything.\n` : "";
      return `${plainText(textTable([header, ...kept]))}\n${leftOut}`;
    },
  };
}

function layoutOf(job: SweepJob, format: Format): Layout {
  if (format === "table") return tableLayout(job);
  if (format === "csv") return { before: (_, first) => (first === 0 ? csvRow(job.header) : ""), closing: () => "" };
  return {
    before: (_, first) => (first === 0 ? `{"columns":${JSON.stringify(job.header)},"rows":[` : ","),
    closing: (report) => `],${JSON.stringify({ ...report, columns: undefined }).slice(1)}\n`,
  };
}

/** Nothing is written before the first rows, so that a sweep that cannot begin prints only its error. */
export function openRowWriter(job: SweepJob, format: Format, path?: string): RowWriter {
  const [destination, layout] = [openDestination(path), layoutOf(job, format)];
  return {
    async write(piece, first) {
      const before = layout.before(piece, first);
      if (before !== "") await destination.write(before);
      if (piece.text) await destination.write(piece.text);
    },
    async finish(report) {
      await destination.write(layout.closing(report));
      destination.finish();
    },
  };
}
