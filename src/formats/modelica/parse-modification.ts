import type { Position } from "../../base/errors.js";
import { closestName } from "../../base/suggest.js";
import { refuse, unsupported } from "./findings.js";
import { parseExpression } from "./parse-expression.js";
import type { ClassNode, Modification } from "./syntax.js";
import type { Cursor } from "./tokens.js";

const OPENING = new Set(["(", "{", "["]);
const CLOSING = new Set([")", "}", "]"]);
const REPLACING = new Set(["redeclare", "replaceable"]);

export function parseModification(cursor: Cursor, owner: ClassNode, at: Position): Modification {
  const parts = new Map<string, Modification>();
  const part = (): void => {
    if (cursor.seesAny(REPLACING)) unsupported(cursor.peek().text, cursor.peek().at);
    cursor.accept("each");
    cursor.accept("final");
    if (cursor.peek().kind === "number") cursor.unexpected("an attribute", "Write a start value like x(start = 0.5).");
    const name = cursor.name();
    const dotted = cursor.accept(".") ? cursor.name() : undefined;
    const inner = cursor.nested(() => parseModification(cursor, owner, (dotted ?? name).at));
    const modification = dotted ? { parts: new Map([[dotted.text, inner]]), owner, at: name.at } : inner;
    const earlier = parts.get(name.text);
    if (earlier?.value && modification.value) refuse(`${name.text} is given twice`, name.at);
    parts.set(name.text, earlier ? overriding(modification, earlier) : modification);
    parseDescription(cursor);
  };
  if (cursor.accept("(")) {
    if (!cursor.sees(")")) cursor.list(part);
    cursor.expect(")");
  }
  const value = cursor.accept("=") || cursor.accept(":=") ? parseExpression(cursor) : undefined;
  return { value, parts, owner, at };
}

/** Both modifications as one, with `outer` winning. */
export function overriding(outer: Modification, inner: Modification): Modification {
  const parts = new Map(inner.parts);
  for (const [name, part] of outer.parts) {
    const beneath = parts.get(name);
    parts.set(name, beneath ? overriding(part, beneath) : part);
  }
  return { ...(outer.value ? outer : inner), parts };
}

export function parseDescription(cursor: Cursor): string | undefined {
  if (cursor.peek().kind !== "string") return undefined;
  let { text } = cursor.next();
  while (cursor.peek(1).kind === "string" && cursor.accept("+")) text += cursor.next().text;
  return text.trim() || undefined;
}

/** A description and an annotation, either of which may be absent. */
export function parseComment(cursor: Cursor, owner: ClassNode): string | undefined {
  const description = parseDescription(cursor);
  if (cursor.sees("annotation")) parseAnnotation(cursor, owner);
  return description;
}

/** Only `experiment` bears on a run. The rest is drawings and tool settings, and is passed over unread. */
export function parseAnnotation(cursor: Cursor, owner: ClassNode): void {
  cursor.expect("annotation");
  cursor.expect("(");
  for (let depth = 1; depth > 0; ) {
    if (cursor.done || cursor.sees("end") || cursor.peek().kind === "fault") cursor.unexpected('")"');
    if (cursor.seesAny(OPENING)) depth++;
    if (cursor.seesAny(CLOSING)) depth--;
    const { kind, text, at } = cursor.next();
    if (depth !== 1 || kind !== "name") continue;
    if (text === "experiment") {
      const experiment = parseModification(cursor, owner, at);
      owner.experiment = owner.experiment ? overriding(experiment, owner.experiment) : experiment;
    } else if (closestName(text, ["experiment"])) {
      owner.warnings.push({
        message: `the annotation ${text} is unknown and has no effect. Did you mean experiment?`,
        at,
      });
    } else if (closestName(text, ["StartTime", "StopTime", "Interval"])) {
      owner.warnings.push({ message: `${text} has no effect here. Write annotation(experiment(${text} = …)).`, at });
    }
  }
}
