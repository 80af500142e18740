import { LIMITS } from "../../base/limits.js";
import { closestName } from "../../base/suggest.js";
import { fail, type Problems } from "../problems.js";
import { Cursor } from "./cursor.js";
import { parseEvent } from "./parse-event.js";
import { parseBrackets, parseLabel, parseReference, parseTerm } from "./parse-term.js";
import { parseDate, parseMoment, parseTable, parseValue, seesCall } from "./parse-value.js";
import type {
  Declaration,
  DistributionSyntax,
  FlowSyntax,
  ParticipantSyntax,
  Reference,
  Statement,
  StatementBody,
  Subscript,
} from "./syntax.js";
import { isSign, positionOf, RESERVED, statementTokens, type Token } from "./tokens.js";

const LANGUAGE_VERSION = 1;
const FLOW_MEND = "Write a flow like S -> I @ beta * S * I / N.";

function parseHead(cursor: Cursor): Reference {
  const head = parseReference(cursor, "a name", "A name starts with a letter, and goes on with letters, digits or _.");
  if (RESERVED.has(head.name)) {
    const meaning = head.name === "t" ? "it is time" : "it is part of the language";
    fail(`${head.name} is reserved: ${meaning}`, head.at, `Choose another name, like ${head.name}_.`);
  }
  return head;
}

function parseDeclaration(cursor: Cursor): Declaration {
  const kind = cursor.peek(-1).text as Declaration["kind"];
  const head = parseHead(cursor);
  cursor.expect(
    "=",
    `Give each name its own line and a value: ${kind} ${head.name} = 0. A name has no spaces or dashes.`,
  );
  const start = cursor.peek().offset;
  const declaration: Declaration = { kind, head, value: parseValue(cursor), valueSpan: [start, cursor.offset] };
  declaration.description = cursor.acceptText();
  if (cursor.accept("in")) {
    if (kind !== "param") fail("only a param has a range", cursor.peek(-1), "Make the value a param, and use it here.");
    const mend = "Write a range like in [0, 3].";
    cursor.expect("[", mend);
    const low = parseTerm(cursor);
    cursor.expect(",", mend);
    declaration.range = [low, parseTerm(cursor)];
    cursor.expect("]", mend);
  }
  if (kind === "compartment" && cursor.accept("signed")) declaration.signed = true;
  declaration.description ??= cursor.acceptText();
  return declaration;
}

function parseParticipants(cursor: Cursor): ParticipantSyntax[] {
  const participants: ParticipantSyntax[] = [];
  if (cursor.sees("->") || cursor.sees("@") || cursor.peek().kind === "end") return participants;
  const emptySide = "For births or deaths, leave that side of the arrow empty.";
  do {
    const at = cursor.peek();
    const count = at.kind === "number" ? Number(cursor.take().text) : 1;
    if (!Number.isSafeInteger(count) || count < 1)
      fail("the number who take part in a flow must be whole and positive", at, count === 0 ? emptySide : FLOW_MEND);
    if (at.kind === "number") cursor.accept("*");
    participants.push({ count, compartment: parseReference(cursor, "a compartment", `${FLOW_MEND} ${emptySide}`) });
  } while (cursor.accept("+"));
  return participants;
}

function parseFlow(cursor: Cursor): FlowSyntax {
  const first = cursor.peek();
  const named = cursor.tokens.find((token) => isSign(token, ":") || isSign(token, "->"))?.text === ":";
  const head: Reference =
    named && !cursor.sees("[") ? parseHead(cursor) : { kind: "name", name: "", ...parseBrackets(cursor, first) };
  if (named) cursor.expect(":", "A flow's name has no spaces or dashes.");
  const from = parseParticipants(cursor);
  const arrow = cursor.expect("->", FLOW_MEND);
  const to = parseParticipants(cursor);
  if (from.length + to.length === 0) fail("this flow has no compartment on either side", arrow, FLOW_MEND);
  cursor.expect("@", cursor.sees("->") ? "Give each arrow its own line." : `Put @ before the rate. ${FLOW_MEND}`);
  return { kind: "flow", head, from, to, rate: parseTerm(cursor) };
}

function parseGroup(cursor: Cursor): StatementBody {
  const head = parseHead(cursor);
  const mend = `Write it like group ${head.name} = child, adult. Put a label that has spaces in quotes.`;
  if (head.subscripts.length > 0) fail("a group has no subscripts", head.at, mend);
  cursor.expect("=", mend);
  if (seesCall(cursor, "table")) return { kind: "group", head, labels: parseTable(cursor) };
  const opening = cursor.sees("[") || cursor.sees("(") ? cursor.take() : undefined;
  const labels: Subscript[] = [];
  do {
    const label = parseLabel(cursor);
    if (!cursor.accept("..")) {
      labels.push(label);
      continue;
    }
    const [first, last] = [label, parseLabel(cursor)].map(({ text }) => (/^\d{1,15}$/.test(text) ? +text : Number.NaN));
    if (!(first <= last)) fail("a range of labels runs up through whole numbers", label.at, "Write it like 1..100.");
    if (labels.length + last - first >= LIMITS.compartments)
      fail("a group has more labels than the limit of 100,000 compartments", label.at);
    for (let value = first; value <= last; value++) labels.push({ text: String(value), at: label.at });
  } while (cursor.accept(","));
  if (opening) cursor.close(opening);
  if (cursor.peek().kind !== "end" && !cursor.sees(";")) cursor.unexpected('","', mend);
  return { kind: "group", head, labels };
}

function parseDistribution(cursor: Cursor): DistributionSyntax {
  const kind = cursor.peek(-1).text as DistributionSyntax["kind"];
  const mend = `Write it like ${kind === "prior" ? "prior beta ~ normal(2, 1)" : "observe cases ~ poisson(infection)"}.`;
  const first = cursor.peek();
  const head: Reference =
    kind === "observe" && first.kind === "text"
      ? { kind: "name", name: cursor.take().text, ...parseBrackets(cursor, first) }
      : parseReference(cursor, "a name", mend);
  cursor.expect("~", mend);
  const family = parseReference(cursor, "a distribution", mend);
  const opening = cursor.expect("(", mend);
  const args = cursor.separated(() => parseTerm(cursor));
  cursor.close(opening);
  return { kind, head, family, args, description: cursor.acceptText() };
}

function parseTime(cursor: Cursor): StatementBody {
  const mend = "Write it like time 0 to 100 step 1.";
  if (cursor.sees("=") || cursor.sees("from")) cursor.unexpected("the start time", mend);
  const from = parseMoment(cursor);
  cursor.expect("to", mend);
  const to = parseMoment(cursor);
  const step = cursor.accept("step") ? parseTerm(cursor) : undefined;
  if (cursor.peek().kind === "name") cursor.unexpected("the end of the line", mend);
  return { kind: "time", from, to, step };
}

function parseModel(cursor: Cursor): StatementBody {
  const mend = 'Write it like model SIR "A title".';
  if (cursor.peek().kind === "end") cursor.unexpected("the model's name", mend);
  const name = cursor.peek().kind === "text" ? "" : parseLabel(cursor).text;
  if (cursor.peek().kind === "name") cursor.unexpected("a title in quotes", mend);
  return { kind: "model", name, title: cursor.acceptText() };
}

function parseLanguage(cursor: Cursor, problems: Problems): StatementBody {
  const at = cursor.expectKind("number", "the language's version", `Write language ${LANGUAGE_VERSION}.`);
  if (Number(at.text) === LANGUAGE_VERSION) return { kind: "language" };
  const message = `the model is in version ${at.text} of the language, and this Kermack reads version ${LANGUAGE_VERSION}`;
  return problems.giveUp({ message, mend: "Install a newer Kermack.", at });
}

const STATEMENTS = new Map<string, (cursor: Cursor, problems: Problems) => StatementBody>(
  Object.entries({
    param: parseDeclaration,
    compartment: parseDeclaration,
    let: parseDeclaration,
    model: parseModel,
    group: parseGroup,
    time: parseTime,
    at: parseEvent,
    when: parseEvent,
    observe: parseDistribution,
    prior: parseDistribution,
    language: parseLanguage,
    calendar: (cursor: Cursor): StatementBody => ({ kind: "calendar", date: parseDate(cursor) }),
    infected: (cursor: Cursor): StatementBody => ({
      kind: "infected",
      names: cursor.separated(() => parseReference(cursor, "a compartment")),
    }),
  }),
);

function refuseStatement(cursor: Cursor): never {
  const first = cursor.peek();
  if (first.kind !== "name")
    cursor.unexpected("a statement", "To go on from the line before, put the whole formula in brackets.");
  const closest = /^param/i.test(first.text) ? "param" : closestName(first.text, STATEMENTS.keys());
  let mend = `A line is a flow, like S -> I @ rate, or starts with one of ${[...STATEMENTS.keys()].join(", ")}.`;
  if (/^d(?:er$|\p{Lu})/u.test(first.text) || cursor.sees("'", 1)) mend = `Give flows, not derivatives. ${FLOW_MEND}`;
  else if (cursor.sees("=", 1) || cursor.sees("[", 1)) mend = "Start the line with param, compartment or let.";
  else if (closest) mend = `Did you mean ${closest}?`;
  return fail(`a line cannot start with ${first.text}`, first, mend);
}

/** The words that start statements are free to be names, as in `infected -> recovered @ …`. */
function parseStatement(cursor: Cursor, problems: Problems): StatementBody {
  const parse = cursor.peek().kind === "name" ? STATEMENTS.get(cursor.peek().text) : undefined;
  const hasArrow = cursor.tokens.some((token) => isSign(token, "->") || isSign(token, "@"));
  let body: StatementBody;
  if (hasArrow && (!parse || ["->", ":", "+", "["].some((sign) => cursor.sees(sign, 1)))) body = parseFlow(cursor);
  else if (!parse) body = cursor.sees(":", 1) ? parseFlow(cursor) : refuseStatement(cursor);
  else {
    cursor.take();
    body = parse(cursor, problems);
  }
  if (cursor.peek(1).kind === "end") cursor.accept(";");
  cursor.expectKind("end", "the end of the line");
  return body;
}

/** The names that a faulty statement may have meant to declare. */
function namesMeant(tokens: Token[]): string[] {
  const first = tokens[0].text;
  if (["at", "when", "observe", "prior", "infected", "time"].includes(first)) return [];
  const end = tokens.findIndex((token) => token.kind === "end" || ["=", ":", "->"].includes(token.text));
  return tokens[end].text === "->" ? [] : tokens.slice(0, end).map(({ text }) => text);
}

export interface Parsed {
  statements: Statement[];
  /** Names from statements that could not be read. Their uses are not faults of their own. */
  unread: Set<string>;
}

export function parseStatements(text: string, problems: Problems): Parsed {
  const parsed: Parsed = { statements: [], unread: new Set() };
  for (const tokens of statementTokens(text)) {
    const body = problems.attempt(() => parseStatement(new Cursor(tokens), problems));
    if (body) {
      const at = positionOf("head" in body ? body.head.at : tokens[0]);
      const span: Statement["span"] = [tokens[0].offset, tokens[tokens.length - 1].offset];
      parsed.statements.push(Object.assign(body, { at, span }));
    } else {
      for (const name of namesMeant(tokens)) parsed.unread.add(name);
    }
  }
  return parsed;
}
