import type { Position } from "../../base/errors.js";
import { suggestName } from "../../base/suggest.js";
import type { Expr } from "../../expression/tree.js";
import type { Group } from "../../model/model.js";
import { fail, failQuietly, type Problems } from "../problems.js";
import type { Parsed } from "./parse.js";
import { type Reference, type StatementOf, type Subscript, statementsOf, type TableSyntax } from "./syntax.js";

export interface Dimension extends Group {
  positions: Map<string, number>;
  /** The labels as numbers, where all of them are. */
  numbers?: number[];
}

/** What a value depends on: parameters alone; compartments or time; or counts over output rows. */
export const LEVEL = { fixed: 0, moving: 1, counted: 2 } as const;

type Defining = StatementOf<"param" | "compartment" | "let" | "flow">;

/** Everything that goes by one name: a single value, or one for each combination of labels. */
export interface Family {
  name: string;
  kind: Defining["kind"];
  statements: Defining[];
  dimensions: Dimension[];
  level: number;
  /** What stands for each member in a formula, by its place counted with the last dimension fastest. */
  members: Map<number, Expr>;
  /** Some members are zeros that can never change, so whatever they multiply is left out. */
  sparse?: boolean;
  total?: Expr;
}

export function memberName(name: string, dimensions: Dimension[], place: number): string {
  if (dimensions.length === 0) return name;
  const positions = positionsAt(dimensions, place);
  let labels = dimensions[0].labels[positions[0]];
  for (let i = 1; i < dimensions.length; i++) labels += `,${dimensions[i].labels[positions[i]]}`;
  return `${name}[${labels}]`;
}

export function positionsAt(dimensions: Dimension[], place: number): number[] {
  const positions = new Array<number>(dimensions.length);
  for (let i = dimensions.length - 1, rest = place; i >= 0; i--) {
    positions[i] = rest % dimensions[i].labels.length;
    rest = Math.floor(rest / dimensions[i].labels.length);
  }
  return positions;
}

export function sizeOf(dimensions: Dimension[]): number {
  return dimensions.reduce((size, { labels }) => size * labels.length, 1);
}

/** The labels of a group that takes them from a table. */
type LabelSource = (table: TableSyntax, group: string) => string[];

function dimensionOf({ head, labels }: StatementOf<"group">, labelsOf: LabelSource): Dimension {
  const written = Array.isArray(labels) ? labels : labelsOf(labels, head.name).map((text) => ({ text, at: labels.at }));
  const positions = new Map<string, number>();
  for (const { text, at } of written) {
    if (positions.has(text)) fail(`the label ${text} is in ${head.name} twice`, at);
    if (!/^[^[\],]+$/.test(text)) fail(`the label "${text}" is empty, or holds a comma or a square bracket`, at);
    positions.set(text, positions.size);
  }
  const texts = [...positions.keys()];
  const numeric = texts.every((text) => /^-?\d+(?:\.\d+)?$/.test(text));
  return { name: head.name, labels: texts, positions, numbers: numeric ? texts.map(Number) : undefined };
}

/** Every `a in age` on a flow's arrow counts as if it stood after the flow's name. */
export function withBinders(head: Subscript[], references: (Reference | undefined)[]): Subscript[] {
  const named = new Set(head.map(({ text }) => text));
  const binders = references.flatMap((reference) => reference?.subscripts ?? []);
  return [...head, ...binders.filter(({ group, text }) => group && !named.has(text) && named.add(text))];
}

export function subscriptsOf(statement: Defining): Subscript[] {
  if (statement.kind !== "flow") return statement.head.subscripts;
  const ends = [...statement.from, ...statement.to].map(({ compartment }) => compartment);
  return withBinders(statement.head.subscripts, ends);
}

const MOST_DIMENSIONS = 20;
const BUILT_IN_MENDS = new Map(Object.entries({ time: "Time is called t.", e: "For e^x, write exp(x)." }));

/** The groups and families that a model declares. */
export class Names {
  readonly groups = new Map<string, Dimension>();
  readonly families = new Map<string, Family>();
  private readonly unread: Set<string>;

  constructor({ statements, unread }: Parsed, problems: Problems, labelsOf: LabelSource) {
    this.unread = unread;
    const orUnread = (name: string, work: () => unknown): void => {
      if (problems.attempt(work) === undefined) unread.add(name);
    };
    for (const statement of statementsOf(statements, "group")) {
      const { name, at } = statement.head;
      if (this.groups.has(name)) problems.add({ message: `the group ${name} is declared twice`, at });
      else orUnread(name, () => this.groups.set(name, dimensionOf(statement, labelsOf)));
    }
    for (const statement of statementsOf(statements, "param", "compartment", "let", "flow"))
      if (statement.head.name) problems.attempt(() => this.declare(statement));
    for (const family of this.families.values()) {
      const dimensions = problems.attempt(() => this.dimensionsOf(family.statements.map(subscriptsOf)));
      if (dimensions) family.dimensions = dimensions;
      else {
        unread.add(family.name);
        this.families.delete(family.name);
      }
    }
  }

  private declare(statement: Defining): void {
    const { kind } = statement;
    const { name, at } = statement.head;
    const family = this.families.get(name);
    if (!family) {
      this.families.set(name, { name, kind, statements: [statement], dimensions: [], level: 0, members: new Map() });
      return;
    }
    const [first] = family.statements;
    const count = subscriptsOf(statement).length;
    if (kind !== family.kind || count === 0 || count !== subscriptsOf(first).length)
      fail(`${name} is already declared, as a ${family.kind} on line ${first.at.line}`, at, "Rename or remove one.");
    family.statements.push(statement);
  }

  /** The group that a subscript runs over, as in `[a in age]` or `[age]`. */
  groupOf({ group, text, quoted }: Subscript): Dimension | undefined {
    if (!group) return quoted ? undefined : this.groups.get(text);
    return this.groups.get(group.name) ?? this.refuseGroup(group.name, group.at);
  }

  private refuseGroup(name: string, at: Position): never {
    if (this.unread.has(name)) failQuietly();
    const declare = `Declare it with a line like group ${name} = child, adult.`;
    const mend = this.groups.size > 0 ? suggestName(name, [...this.groups.keys()]) : declare;
    return fail(`there is no group called ${name}`, at, mend);
  }

  /** For each position, the widest group that is named there, or else the smallest that has the labels given there. */
  dimensionsOf(heads: Subscript[][]): Dimension[] {
    if (heads[0].length > MOST_DIMENSIONS) fail(`the limit is ${MOST_DIMENSIONS} subscripts`, heads[0][0].at);
    return heads[0].map((_, position) => {
      const column = heads.map((subscripts) => subscripts[position]);
      const named = column.flatMap((subscript) => this.groupOf(subscript) ?? []);
      if (named.length > 0) return named.reduce((a, b) => (b.labels.length > a.labels.length ? b : a));
      let fitting = [...this.groups.values()];
      for (const { text, at } of column) {
        fitting = fitting.filter(({ positions }) => positions.has(text));
        if (fitting.length > 0) continue;
        if (this.groups.size === 0 || this.unread.has(text)) this.refuseGroup(text, at);
        const choices = [...this.groups.values()].flatMap(({ name, labels }) => [name, ...labels]);
        const mend = `${suggestName(text, choices)} An index is written like [${text} in ${choices[0]}].`;
        fail(`${text} is neither a group nor a label that fits here`, at, mend);
      }
      return fitting.reduce((a, b) => (b.labels.length < a.labels.length ? b : a));
    });
  }

  /** The family that a name stands for, which must be of one of the kinds, where any are given. */
  find({ name, at }: Reference, kinds?: Family["kind"][], mend?: string): Family {
    const family = this.families.get(name);
    if (family && (!kinds || kinds.includes(family.kind))) return family;
    if (family) fail(`${name} is a ${family.kind}, not a ${kinds?.join(" or a ")}`, at, mend);
    if (this.unread.has(name)) failQuietly();
    if (this.groups.has(name)) fail(`${name} is a group, not a value`, at, `Write sum(a in ${name}, …) to go over it.`);
    const candidates = [...this.families.values()].filter(({ kind }) => !kinds || kinds.includes(kind));
    const suggestion = suggestName(
      name,
      candidates.map((candidate) => candidate.name),
    );
    const declare = `Declare it with a line like ${kinds?.[0] ?? "param"} ${name} = 0.`;
    const otherwise = BUILT_IN_MENDS.get(name) ?? (suggestion.startsWith("Did") ? suggestion : declare);
    return fail(`${name} is not declared`, at, name === "e" && this.families.has("E") ? suggestion : otherwise);
  }
}
