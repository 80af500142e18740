import type { Cell } from "./sheet.js";

const YEAR = String.raw`(\d{4}|\d\d)(?: ?г\.?)?`;
const SPAN = new RegExp(
  String.raw`^(?:(?:с|от) )?(\d\d?)(?:\.(\d\d?)(?:\.${YEAR})?)?\.? ?(?:[-–—]|по|до) ?(\d\d?)\.(\d\d?)\.${YEAR}$`,
  "i",
);

/** The first date of a period such as 28.12-03.01.2021, with the month and the year that it leaves to the last. */
export function startOfSpan(cell: Cell): string | undefined {
  const [, day, ownMonth, ownYear, lastDay, lastMonth, lastYear] = SPAN.exec(String(cell)) ?? [];
  if (day === undefined || (ownMonth === undefined && Number(day) > Number(lastDay))) return undefined;
  const month = ownMonth ?? lastMonth;
  const year = ownYear ?? String(Number(lastYear) - +(Number(month) > Number(lastMonth))).padStart(2, "0");
  return `${day}.${month}.${year}`;
}
