import { fail } from "../problems.js";
import type { Cursor } from "./cursor.js";
import { parseBrackets, parseReference, parseTerm } from "./parse-term.js";
import { parseMoment } from "./parse-value.js";
import type { ActionSyntax, EventSyntax } from "./syntax.js";

const ACTION_MEND = 'An event can set a value ("beta = 0.1"), move people ("move 100 from S to V") or stop.';

function parseMove(cursor: Cursor): ActionSyntax {
  const over = parseBrackets(cursor, cursor.take());
  const amount = parseTerm(cursor);
  const from = cursor.accept("from") ? parseReference(cursor, "a compartment") : undefined;
  const to = cursor.accept("to") ? parseReference(cursor, "a compartment") : undefined;
  if (!from && !to) cursor.unexpected('"from" or "to"', "Write it like move 100 from S to V.");
  return { kind: "move", over, amount, from, to };
}

function parseAction(cursor: Cursor): ActionSyntax {
  if (cursor.sees("move") && !cursor.sees("=", 1)) return parseMove(cursor);
  if (cursor.sees("stop") && !cursor.sees("=", 1) && !cursor.sees("[", 1)) {
    cursor.take();
    return { kind: "stop", message: cursor.acceptText() };
  }
  const target = parseReference(cursor, "an action", ACTION_MEND);
  cursor.expect("=", ACTION_MEND);
  return { kind: "set", target, value: parseTerm(cursor) };
}

export function parseEvent(cursor: Cursor): EventSyntax {
  const keyword = cursor.peek(-1);
  const over = parseBrackets(cursor, keyword);
  const trigger =
    keyword.text === "when"
      ? { condition: parseTerm(cursor) }
      : { moment: parseMoment(cursor), every: cursor.accept("every") ? parseTerm(cursor) : undefined };
  cursor.expect(":", `Write it like "${keyword.text === "when" ? "when I > 800" : "at 30 every 7"}: beta = 0.1".`);
  const actions = [parseAction(cursor)];
  while (cursor.peek(1).kind === "name" && (cursor.accept(",") || cursor.accept(";")))
    actions.push(parseAction(cursor));
  if (cursor.sees("every")) fail("every is out of place", cursor.peek(), 'Write it like "at 30 every 7: …".');
  return { kind: "event", over, trigger, actions };
}
