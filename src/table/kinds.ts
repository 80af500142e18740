import { looksLikeDate } from "./date-spelling.js";
import { isNumber } from "./numbers.js";
import type { Cell } from "./sheet.js";
import { isMissing } from "./words.js";

export type Kind = "missing" | "number" | "date" | "text";

export function kindOf(cell: Cell): Kind {
  if (isNumber(cell)) return "number";
  if (isMissing(cell)) return "missing";
  return looksLikeDate(cell) ? "date" : "text";
}

export function isValue(kind: Kind): boolean {
  return kind === "number" || kind === "date";
}

/** The kind of most of the cells that are not missing. A tie goes to dates, and then to numbers. */
export function commonKind(kinds: Iterable<Kind>): Kind {
  const counts = { missing: 0, number: 0, date: 0, text: 0 };
  for (const kind of kinds) counts[kind]++;
  const most = Math.max(counts.date, counts.number, counts.text, 1);
  return (["date", "number", "text"] as const).find((kind) => counts[kind] === most) ?? "missing";
}
