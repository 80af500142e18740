import { parseXml, XmlElement, XmlError, XmlText } from "@rgrove/parse-xml";
import { InputError, type Position, type SourceText } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { fail } from "../problems.js";

/** An element, with its prefix resolved. */
export interface Tag {
  name: string;
  namespace: string;
  attributes: Readonly<Record<string, string | undefined>>;
  children: Tag[];
  /** The text before each child, and after the last. */
  texts: string[];
  at: Position;
}

type Namespaces = (prefix: string) => string;

export const TOO_DEEP = `this is nested too deeply; the limit is ${LIMITS.nesting}`;
/** What other programs keep here is theirs, however deep. */
const OPAQUE_BELOW = new Map([
  ["notes", 0],
  ["message", 0],
  ["annotation-xml", 0],
  ["annotation", 1],
]);

/** Positions of offsets that are asked for in increasing order. */
function locator(text: string): (offset: number) => Position {
  let [line, lineStart, lineEnd] = [1, 0, text.indexOf("\n")];
  return (offset) => {
    while (lineEnd >= 0 && lineEnd < offset) {
      line++;
      lineStart = lineEnd + 1;
      lineEnd = text.indexOf("\n", lineStart);
    }
    return { line, column: offset - lineStart + 1 };
  };
}

function rootElement(text: string, source: SourceText): XmlElement {
  try {
    return parseXml(text, { includeOffsets: true }).root as XmlElement;
  } catch (error) {
    if (error instanceof RangeError) throw new InputError(TOO_DEEP, source);
    if (!(error instanceof XmlError)) throw error;
    const [cause] = error.message.split(" (line ");
    const mend = cause.startsWith("Named entity") ? "Entities are never expanded: write out its text." : undefined;
    const at = { line: error.line, column: error.column };
    throw new InputError({ message: `this is not well-formed XML: ${cause.slice(0, 200)}`, mend, at }, source);
  }
}

export function readXml(source: SourceText): Tag {
  // Space before the declaration is forbidden, but pasting often leaves some.
  const text = source.text
    .replace(/\r\n?/g, "\n")
    .replace(/^\s+<\?xml\s[^>]*>/, (declaration) => declaration.replace(/[^\n]/g, " "));
  const locate = locator(text);
  const convert = (element: XmlElement, outer: Namespaces, depth: number, levels: number): Tag => {
    const { attributes } = element;
    const at = { ...locate(element.start), length: element.name.length + 1 };
    if (depth > LIMITS.nesting) throw new InputError({ message: TOO_DEEP, at }, source);
    const declares = Object.keys(attributes).some((key) => key.startsWith("xmlns"));
    const namespaces: Namespaces = declares
      ? (prefix) => attributes[prefix ? `xmlns:${prefix}` : "xmlns"] ?? outer(prefix)
      : outer;
    const colon = element.name.indexOf(":");
    const name = element.name.slice(colon + 1);
    const namespace = namespaces(element.name.slice(0, Math.max(0, colon)));
    const tag: Tag = { name, namespace, attributes, children: [], texts: [""], at };
    const below = Math.min(levels, OPAQUE_BELOW.get(name) ?? levels);
    for (const child of below > 0 ? element.children : []) {
      if (child instanceof XmlText) tag.texts[tag.children.length] += child.text;
      if (!(child instanceof XmlElement)) continue;
      tag.children.push(convert(child, namespaces, depth + 1, below - 1));
      tag.texts.push("");
    }
    return tag;
  };
  return convert(rootElement(text, source), () => "", 1, Number.POSITIVE_INFINITY);
}

export function childOf(tag: Tag | undefined, name: string): Tag | undefined {
  return tag?.children.find((child) => child.name === name);
}

export function required(tag: Tag, attribute: string): string {
  return tag.attributes[attribute]?.trim() || fail(`this ${tag.name} has no ${attribute}`, tag.at);
}

export function flag(tag: Tag, attribute: string, otherwise: boolean): boolean {
  const text = tag.attributes[attribute]?.trim();
  if (text === undefined) return otherwise;
  if (!/^(true|false|1|0)$/.test(text)) fail(`${attribute} must be true or false, not "${text}"`, tag.at);
  return text === "true" || text === "1";
}

export function decimal(written: string, at: Position): number {
  const text = written.trim();
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$|^NaN$/i.test(text)) return Number(text);
  if (/^[+-]?INF$/i.test(text)) return text.startsWith("-") ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
  const mend = text.includes(",") ? "Decimals take a point, like 0.5." : undefined;
  return fail(`"${text.slice(0, 40)}" is not a number`, at, mend);
}

export function numberIn(tag: Tag, attribute: string): number | undefined {
  const text = tag.attributes[attribute];
  return text === undefined ? undefined : decimal(text, tag.at);
}
