import { closestName } from "../../base/suggest.js";
import { refuse, unsupported } from "./findings.js";
import { BLOCKS, CLASS_KINDS, CLASS_PREFIXES, ClauseParser, LANDMARKS } from "./parse-clause.js";
import { parseSubscripts } from "./parse-expression.js";
import { parseAnnotation, parseComment, parseDescription, parseModification } from "./parse-modification.js";
import { type ClassNode, emptyClass } from "./syntax.js";
import { Cursor } from "./tokens.js";

const PREFIXES = new Set(["parameter", "constant", "discrete", "input", "output"]);
const UNSUPPORTED_PREFIXES = new Set(["flow", "stream", "inner", "outer", "redeclare", "external"]);
const CLASS_STARTS = new Set([...CLASS_KINDS, ...CLASS_PREFIXES]);

/** The file as a package. Each fault is kept with the class that it lies in. */
export function parseFile(text: string): ClassNode {
  const cursor = new Cursor(text);
  const file = emptyClass("package", "", { line: 1, column: 1 });
  while (!cursor.done) {
    const known = { faults: file.problems.length, classes: file.classes.length };
    // What trails after a faulty class is likely to be the rest of it.
    const previous = file.classes.at(-1);
    cursor.problems = previous?.problems.length ? previous.problems : file.problems;
    cursor.recovering(CLASS_STARTS, () => {
      if (cursor.accept("within") && !cursor.sees(";")) cursor.dottedName();
      if (cursor.accept(";")) return;
      cursor.accept("final");
      if (cursor.accept("import")) parseImport(cursor, file);
      else parseClass(cursor, file);
    });
    // Where a model's first line is at fault, each of its other lines would be reported too.
    if (file.problems.length > known.faults && file.classes.length === known.classes)
      while (!cursor.done && !cursor.seesAny(CLASS_STARTS)) cursor.next();
  }
  return file;
}

/** For what stands outside any model. */
function strayMend(word: string): string {
  if (word === "annotation") return 'Move it above the "end" of its model.';
  if (/^(simulate|plot|loadFile|loadModel)$/.test(word))
    return "Remove these commands for OpenModelica's shell, and give the end time with --to.";
  if (CLASS_KINDS.has(word.toLowerCase())) return `Write ${word.toLowerCase()} in small letters.`;
  return 'A model stands between "model Name" and "end Name;".';
}

function parseClass(cursor: Cursor, parent: ClassNode): void {
  let partial = false;
  while (cursor.seesAny(CLASS_PREFIXES)) if (cursor.next().text === "partial") partial = true;
  if (!cursor.seesAny(CLASS_KINDS)) cursor.unexpected('"model"', strayMend(cursor.peek().text));
  const kind = cursor.next().text;
  if (cursor.peek().kind === "number" || cursor.sees("-", 1))
    refuse(
      `this cannot be the name of a ${kind}`,
      cursor.peek().at,
      "Start with a letter, and go on with letters, digits or _.",
    );
  const { text, at } = cursor.name();
  const node = { ...emptyClass(kind, text, at, parent), partial };
  const outerProblems = cursor.problems;
  cursor.nested(() => {
    parent.classes.push(node);
    cursor.problems = node.problems;
    if (cursor.accept("=")) cursor.recovering(LANDMARKS, () => parseShortClass(cursor, node));
    else parseBody(cursor, node);
    cursor.problems = outerProblems;
  });
}

function parseShortClass(cursor: Cursor, node: ClassNode): void {
  const { text, at } = cursor.dottedName();
  if (text === "enumeration") unsupported("enumeration", at, "Number the cases with an Integer.");
  if (cursor.sees("[")) unsupported("an array type", at, "Give the size with each variable.");
  node.bases.push({ name: text, modification: parseModification(cursor, node, at) });
  node.description = parseComment(cursor, node);
  cursor.semicolon();
}

function parseBody(cursor: Cursor, node: ClassNode): void {
  node.description = parseDescription(cursor);
  const atEnd = (): boolean => cursor.sees("end") && !cursor.seesAny(BLOCKS, 1);
  const atNextModel = (): boolean => cursor.sees("model") && node.sections.length > 0;
  while (!cursor.done && !atEnd() && !atNextModel()) cursor.recovering(LANDMARKS, () => parseElement(cursor, node));
  if (!cursor.accept("end")) {
    cursor.report({ message: `${node.name} is never closed`, mend: `Add "end ${node.name};".`, at: node.at });
    return;
  }
  cursor.recovering(CLASS_STARTS, () => {
    const { text, at } = cursor.name();
    if (text !== node.name) node.warnings.push({ message: `${node.name} is closed by "end ${text}"`, at });
    cursor.accept(";");
  });
}

function parseElement(cursor: Cursor, node: ClassNode): void {
  const { text, at } = cursor.peek();
  if (cursor.accept(";") || cursor.accept("public") || cursor.accept("protected")) return;
  const initial = cursor.accept("initial");
  const algorithm = cursor.accept("algorithm");
  if (algorithm || cursor.accept("equation")) {
    node.sections.push({ algorithm, initial, clauses: new ClauseParser(cursor, node, algorithm).clauses() });
    return;
  }
  if (initial) cursor.unexpected('"equation"');
  if (cursor.sees("end")) refuse(`this "end ${cursor.peek(1).text}" closes nothing`, at);
  if (cursor.seesAny(LANDMARKS) && text.startsWith("else")) refuse(`this ${text} belongs to no open block`, at);
  cursor.accept("final");
  cursor.accept("replaceable");
  if (cursor.seesAny(UNSUPPORTED_PREFIXES)) unsupported(`"${cursor.peek().text}"`, cursor.peek().at);
  if (cursor.seesAny(CLASS_STARTS)) {
    parseClass(cursor, node);
    return;
  }
  if (cursor.sees("annotation")) parseAnnotation(cursor, node);
  else if (cursor.accept("import")) parseImport(cursor, node);
  else if (cursor.accept("extends")) {
    const base = cursor.dottedName();
    node.bases.push({ name: base.text, modification: parseModification(cursor, node, base.at) });
  } else parseComponents(cursor, node);
  parseComment(cursor, node);
  cursor.semicolon();
}

function parseImport(cursor: Cursor, node: ClassNode): void {
  const { text: path } = cursor.dottedName();
  if (cursor.accept("=")) node.imports.set(path, cursor.dottedName().text);
  else if (cursor.accept(".*")) node.opened.push(path);
  else if (cursor.accept(".")) {
    cursor.expect("{");
    for (const { text } of cursor.list(() => cursor.name())) node.imports.set(text, `${path}.${text}`);
    cursor.expect("}");
  } else node.imports.set(path.slice(path.lastIndexOf(".") + 1), path);
}

/** Says what was probably meant where a line does not start with a type and a name. */
function checkDeclarationStart(cursor: Cursor, prefixed: boolean): void {
  const { text, at } = cursor.peek();
  const twoWords = cursor.peek(1).kind === "name";
  const ownLine = cursor.peek(1).at.line > at.line;
  if (ownLine || (twoWords && cursor.peek(2).kind === "name" && cursor.peek(2).at.line === at.line)) {
    const meant = closestName(text, ownLine ? ["equation", "algorithm"] : PREFIXES);
    if (meant) refuse(`${text} is not a word of Modelica`, at, `Did you mean ${meant}?`);
  }
  if (prefixed && cursor.sees("=", 1)) refuse(`${text} has no type`, at, `Write Real ${text}.`);
  if (cursor.sees("=", 1) || text === "der" || cursor.seesAny(BLOCKS))
    refuse("an equation stands among the declarations", at, 'Put the word "equation" before the equations.');
}

function parseComponents(cursor: Cursor, node: ClassNode): void {
  const prefixes = new Set<string>();
  while (cursor.seesAny(PREFIXES)) prefixes.add(cursor.next().text);
  checkDeclarationStart(cursor, prefixes.size > 0);
  const { text: type, at: typeAt } = cursor.dottedName();
  const shared = parseSubscripts(cursor);
  cursor.list(() => {
    const { text: name, at } = cursor.name();
    const dimensions = [...parseSubscripts(cursor), ...shared];
    const modification = parseModification(cursor, node, at);
    if (cursor.sees("if")) unsupported("a conditional declaration", cursor.peek().at);
    const description = parseComment(cursor, node);
    const earlier = node.components.get(name);
    if (earlier) refuse(`${name} is declared twice`, at, `It is also on line ${earlier.at.line}.`);
    node.components.set(name, { name, type, typeAt, prefixes, dimensions, modification, description, at });
  });
}
