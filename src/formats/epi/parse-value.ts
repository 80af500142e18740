import { dayOfIsoDate } from "../../base/dates.js";
import { fail } from "../problems.js";
import type { Cursor } from "./cursor.js";
import { parseTerm } from "./parse-term.js";
import type { ListSyntax, Moment, ScheduleSyntax, Span, TableSyntax, Value } from "./syntax.js";
import { touches } from "./tokens.js";

const DATE_MEND = "Write the year, month and day, like 2020-03-01.";

export function parseDate(cursor: Cursor): string {
  const token = cursor.expectKind("date", "a date", DATE_MEND);
  return dayOfIsoDate(token.text) === undefined ? fail(`${token.text} is not a date`, token, DATE_MEND) : token.text;
}

export function parseMoment(cursor: Cursor): Moment {
  const at = cursor.peek();
  if (at.kind === "date") return { kind: "date", date: parseDate(cursor), at };
  // Read as arithmetic, a date in another form would be some unrelated time.
  const written = [0, 1, 2, 3, 4].map((ahead) => cursor.peek(ahead).text).join("");
  if (touches(at, cursor.peek(1)) && /^(?:\d\d?([-/])\d\d?\1\d\d(?:\d\d)?|\d{4}([-/])\d\d?\2\d\d?)$/.test(written))
    fail(`${written} is not a date`, at, DATE_MEND);
  return parseTerm(cursor);
}

/** Items up to a closing bracket, where the last may have a comma after it. */
function parseItems<T>(cursor: Cursor, item: () => T): T[] {
  const opening = cursor.take();
  const items = [item()];
  while (cursor.accept(",") && !cursor.sees("]") && !cursor.sees(")")) items.push(item());
  if (cursor.sees(";") || cursor.sees("[") || cursor.peek().kind === "number")
    fail("a comma is missing", cursor.peek(), "Put commas between values and between rows: [[1, 2], [3, 4]].");
  cursor.close(opening);
  return items;
}

function parseList(cursor: Cursor): ListSyntax {
  const at = cursor.peek();
  const spans: Span[] = [];
  const item = (): ListSyntax["items"][number] => {
    const start = cursor.peek().offset;
    const parsed = cursor.sees("[") ? parseList(cursor) : parseTerm(cursor);
    spans.push([start, cursor.offset]);
    return parsed;
  };
  return { kind: "list", items: cursor.nested(() => parseItems(cursor, item)), spans, at };
}

export function seesCall(cursor: Cursor, name: string, ahead = 0): boolean {
  return cursor.sees(name, ahead) && cursor.sees("(", ahead + 1);
}

export function parseTable(cursor: Cursor): TableSyntax {
  const at = cursor.take();
  const opening = cursor.take();
  const mend = 'Write table("file.csv") or table("file.csv", "column").';
  const path = cursor.expectKind("text", "a file's name in quotes", mend).text;
  const column = cursor.accept(",") ? cursor.expectKind("text", "a column's name in quotes", mend).text : undefined;
  cursor.close(opening);
  return { kind: "table", path, column, at };
}

function parseSchedule(cursor: Cursor): ScheduleSyntax {
  const at = cursor.take();
  const kind = at.text as ScheduleSyntax["kind"];
  if (seesCall(cursor, "table", 1)) {
    const opening = cursor.take();
    const rows = parseTable(cursor);
    cursor.close(opening);
    return { kind, rows, at };
  }
  const rows = parseItems(cursor, () => {
    const moment = parseMoment(cursor);
    cursor.expect(":", `Write pairs of a time and a value: ${kind}(0: 0.4, 30: 0.1).`);
    return { moment, value: parseTerm(cursor) };
  });
  return { kind, rows, at };
}

export function parseValue(cursor: Cursor): Value {
  let value: Value;
  if (cursor.sees("[")) value = parseList(cursor);
  else if (seesCall(cursor, "table")) value = parseTable(cursor);
  else if (seesCall(cursor, "steps") || seesCall(cursor, "linear")) value = parseSchedule(cursor);
  else return parseTerm(cursor);
  if ([..."+-*/^"].some((sign) => cursor.sees(sign)))
    fail("a list or a table must be the whole value", cursor.peek(), "Give it its own line, and use its name here.");
  return value;
}
