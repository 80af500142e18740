import { Interner } from "../../expression/intern.js";
import { type Expr, ZERO } from "../../expression/tree.js";
import { baseName, type Model } from "../../model/model.js";
import { Problems } from "../problems.js";
import { Budget } from "./budget.js";
import { Formulas } from "./formulas.js";
import { type Dimension, type Family, memberName, Names, sizeOf } from "./names.js";
import { parseStatements } from "./parse.js";
import { readEpi } from "./read.js";
import { rowTarget } from "./schedules.js";
import { calendarLine, quoted, spellExpr, spellMoment, timeLine } from "./spell.js";
import { allParts, isSchedule, type ListSyntax, type Span, type Statement, statementsOf } from "./syntax.js";
import { isName } from "./tokens.js";
import { declareMembers, type Line } from "./values.js";

/** A line of the source, and the members that it gives, by their turn in its loop. */
interface Owned {
  line: Line;
  members: Map<number, string>;
}

function valuesOf(model: Model): Map<string, Expr> {
  const values = [...model.parameters, ...model.derived, ...model.tallies].map(
    ({ name, value }) => [name, value] as const,
  );
  return new Map([...values, ...model.compartments.map(({ name, start }) => [name, start] as const)]);
}

function itemSpans({ items, spans }: ListSyntax): Span[] {
  return items.flatMap((item, i) => (item.kind === "list" ? itemSpans(item) : [spans[i]]));
}

function spellList(entries: string[], [{ labels }, ...inner]: Dimension[], indent: string): string {
  if (inner.length === 0) return `[${entries.join(", ")}]`;
  const size = sizeOf(inner);
  const rows = labels.map((_, i) => spellList(entries.slice(i * size, (i + 1) * size), inner, `${indent}  `));
  return `[${rows.map((row) => `\n${indent}  ${row}`).join(",")}\n${indent}]`;
}

/** Changes to the text of a model, which leave all else as its author wrote it. */
class Editor {
  private readonly edits: { span: Span; text: string }[] = [];
  private readonly formulas: Formulas;
  readonly statements: Statement[];

  constructor(
    private readonly text: string,
    { groups }: Model,
  ) {
    const problems = new Problems();
    const parsed = parseStatements(text, problems);
    this.statements = parsed.statements;
    const names = new Names(parsed, problems, (_, group) => groups.find(({ name }) => name === group)?.labels ?? []);
    this.formulas = new Formulas(names, problems, new Budget(problems));
  }

  *linesOf(chosen: (family: Family) => boolean): Generator<Owned> {
    for (const family of this.formulas.names.families.values()) {
      if (family.kind === "flow" || !chosen(family)) continue;
      const owned = new Map<Line, Owned>();
      for (const [place, line] of declareMembers(this.formulas, family)) {
        if (!owned.has(line)) owned.set(line, { line, members: new Map() });
        line.loop.moveTo(family.dimensions, place);
        owned.get(line)?.members.set(line.loop.turn, memberName(family.name, family.dimensions, place));
      }
      yield* owned.values();
    }
  }

  private spellLabels(labels: string[]): string {
    const isPlain = (label: string): boolean =>
      /^\d+(?:-\d+|\+)?$/.test(label) || (isName(label) && !this.formulas.names.groups.has(label));
    return labels.map((label) => (isPlain(label) ? label : quoted(label))).join(", ");
  }

  private readonly spellName = (name: string): string => {
    const base = baseName(name);
    return base === name ? name : `${base}[${this.spellLabels(name.slice(base.length + 1, -1).split(","))}]`;
  };

  writeLabelsIn(): void {
    for (const { head, labels, span } of statementsOf(this.statements, "group")) {
      const group = this.formulas.names.groups.get(head.name);
      if (group && !Array.isArray(labels)) this.replace(span, `group ${head.name} = ${this.spellLabels(group.labels)}`);
    }
  }

  readonly spell = (expr: Expr): string => spellExpr(expr, this.spellName);

  replace(span: Span, text: string): void {
    this.edits.push({ span, text });
  }

  /** Adds a line after the one that holds the offset, and so after any comment on it. */
  addLine(offset: number, line: string): void {
    const rest = /[^\r\n]*/y;
    rest.lastIndex = offset;
    rest.test(this.text);
    this.replace([rest.lastIndex, rest.lastIndex], `\n${line}`);
  }

  override({ statement }: Line, name: string, value: string): void {
    this.addLine(statement.span[1], `${statement.kind} ${this.spellName(name)} = ${value}`);
  }

  /** One value for all the line's members, or else a list. */
  rewriteValue({ line, members }: Owned, values: Map<string, Expr>): void {
    const groups = line.loop.indices.map(({ group }) => group);
    const entries = Array.from({ length: sizeOf(groups) }, (_, turn) =>
      this.spell(values.get(members.get(turn) ?? "") ?? ZERO),
    );
    const distinct = new Set([...members.keys()].map((turn) => entries[turn]));
    this.replace(line.statement.valueSpan, distinct.size === 1 ? [...distinct][0] : spellList(entries, groups, ""));
  }

  result(): string {
    const lineEnd = /\r\n|\r|\n/.exec(this.text)?.[0] ?? "\n";
    let [edited, done] = ["", 0];
    for (const { span, text } of this.edits.sort((a, b) => a.span[0] - b.span[0])) {
      edited += this.text.slice(done, span[0]) + text.replaceAll("\n", lineEnd);
      done = span[1];
    }
    return edited + this.text.slice(done);
  }
}

/** Each table's rows as pairs, by the parameter that they set. */
function spellRows(model: Model, editor: Editor): Map<string, string[]> {
  const rows = new Map<string, string[]>();
  for (const { quiet, trigger, actions } of model.events) {
    if (!quiet || trigger.kind === "condition" || actions[0].kind !== "set") continue;
    const [{ name, value }] = actions[0].values;
    const row = `\n  ${spellMoment(trigger, editor.spell)}: ${editor.spell(value)}`;
    if (!rows.get(name)?.push(row)) rows.set(name, [row]);
  }
  return rows;
}

function usesTable(statement: Statement): boolean {
  return "value" in statement && allParts(statement.value).some(({ kind }) => kind === "table");
}

/** The text with the values of its tables written in, so that it works in any folder. */
function withTablesWrittenIn(model: Model): string {
  const editor = new Editor(model.source.text, model);
  const [values, rows] = [valuesOf(model), spellRows(model, editor)];
  editor.writeLabelsIn();
  const unused = new Set(editor.statements.filter(usesTable));
  for (const owned of editor.linesOf(({ statements }) => statements.some((statement) => unused.has(statement)))) {
    const { statement } = owned.line;
    if (!unused.delete(statement)) continue;
    if (!isSchedule(statement.value)) {
      editor.rewriteValue(owned, values);
      continue;
    }
    const { kind } = statement.value;
    const names = [...owned.members.values()];
    const texts = names.map((name) => `${kind}(${rows.get(rowTarget(kind, name))?.join(",")}\n)`);
    editor.replace(statement.valueSpan, texts[0]);
    for (const [i, name] of names.entries()) if (texts[i] !== texts[0]) editor.override(owned.line, name, texts[i]);
  }
  // Other lines give every member of these.
  for (const { valueSpan } of statementsOf([...unused], "param", "compartment", "let")) editor.replace(valueSpan, "0");
  return editor.result();
}

function editValues(editor: Editor, model: Model, written: Model): void {
  const [values, before] = [valuesOf(model), valuesOf(written)];
  const interner = new Interner();
  const differs = (name: string): boolean =>
    interner.one(values.get(name) ?? ZERO) !== interner.one(before.get(name) ?? ZERO);
  const changed = new Set([...model.parameters, ...model.compartments].map(({ name }) => name).filter(differs));
  const families = new Set([...changed].map(baseName));
  for (const owned of editor.linesOf(({ name }) => families.has(name))) {
    const { value } = owned.line.statement;
    const edited = [...owned.members].filter(([, name]) => changed.has(name));
    const spans = value.kind === "list" ? itemSpans(value) : undefined;
    if (isSchedule(value)) continue;
    if (!spans && edited.length === owned.members.size) {
      editor.rewriteValue(owned, values);
      continue;
    }
    for (const [turn, name] of edited) {
      const text = editor.spell(values.get(name) as Expr);
      if (spans) editor.replace(spans[turn], text);
      else editor.override(owned.line, name, text);
    }
  }
}

function editSpan(editor: Editor, model: Model, written: Model): void {
  const put = (kind: "time" | "calendar", text?: string): void => {
    const [old] = statementsOf(editor.statements, kind);
    if (old) editor.replace(old.span, text ?? "");
    else if (text) editor.addLine(editor.statements[editor.statements.length - 1].span[1], text);
  };
  const timeChanged = timeLine(model) !== timeLine(written) || (written.time.assumed && !model.time.assumed);
  const calendarChanged = calendarLine(model) !== calendarLine(written);
  const dated = statementsOf(editor.statements, "time").some(
    ({ from, to }) => from.kind === "date" || to.kind === "date",
  );
  if (calendarChanged || (dated && timeChanged)) put("calendar", calendarLine(model));
  if (timeChanged || (dated && calendarChanged)) put("time", timeLine(model));
}

/** The source of a `.epi` model, changed only where the model's values, span or calendar now differ from it. */
export function editedSource(model: Model): string {
  const text = withTablesWrittenIn(model);
  const written = readEpi({ file: model.source.file, text });
  const editor = new Editor(text, model);
  editValues(editor, model, written);
  editSpan(editor, model, written);
  return editor.result();
}
