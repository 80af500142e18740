import type { Position } from "../../base/errors.js";
import type { Operator } from "../../expression/operators.js";

/** A label, an index or a group, told apart once the declarations are known. */
export interface Subscript {
  text: string;
  quoted?: boolean;
  /** The `age` of `a in age`. */
  group?: { name: string; at: Position };
  /** For `next(a)` or `a + 1`. The latter may turn out to be a label. */
  shift?: { index: string; by: number };
  at: Position;
}

/** What stands in square brackets, or at the head of a sum. */
export interface Subscripted {
  subscripts: Subscript[];
  where?: Term;
  at: Position;
}

export interface Reference extends Subscripted {
  kind: "name";
  name: string;
}

/** An expression as written. Chains are flat, so only nesting makes it deep. */
export type Term =
  | Reference
  | { kind: "number"; value: number; at: Position }
  | { kind: "text"; text: string; at: Position }
  | { kind: "apply"; op: Operator; args: Term[]; at: Position }
  | { kind: "product"; args: Term[]; divides: boolean[]; at: Position }
  /** Conditions and values in turn, then the last `else`. */
  | { kind: "cases"; args: Term[]; at: Position }
  | { kind: "sum"; over: Subscripted; body: Term; at: Position };

export type TermOf<Kind extends Term["kind"]> = Extract<Term, { kind: Kind }>;

export interface ListSyntax {
  kind: "list";
  items: (Term | ListSyntax)[];
  spans: Span[];
  at: Position;
}

export interface TableSyntax {
  kind: "table";
  path: string;
  column?: string;
  at: Position;
}

export type Moment = Term | { kind: "date"; date: string; at: Position };

export interface ScheduleSyntax {
  kind: "steps" | "linear";
  rows: { moment: Moment; value: Term }[] | TableSyntax;
  at: Position;
}

export type Value = Term | ListSyntax | TableSyntax | ScheduleSyntax;

/** Offsets in the whole text, the second one past the end. */
export type Span = [number, number];

export interface Declaration {
  kind: "param" | "compartment" | "let";
  head: Reference;
  value: Value;
  valueSpan: Span;
  range?: [Term, Term];
  signed?: boolean;
  description?: string;
}

export interface ParticipantSyntax {
  count: number;
  compartment: Reference;
}

export interface FlowSyntax {
  kind: "flow";
  /** Its name is empty where the flow has none. */
  head: Reference;
  from: ParticipantSyntax[];
  to: ParticipantSyntax[];
  rate: Term;
}

export type ActionSyntax =
  | { kind: "set"; target: Reference; value: Term }
  | { kind: "move"; over: Subscripted; amount: Term; from?: Reference; to?: Reference }
  | { kind: "stop"; message?: string };

export interface EventSyntax {
  kind: "event";
  over: Subscripted;
  trigger: { moment: Moment; every?: Term } | { condition: Term };
  actions: ActionSyntax[];
}

export interface DistributionSyntax {
  kind: "observe" | "prior";
  head: Reference;
  family: Reference;
  args: Term[];
  description?: string;
}

export type StatementBody =
  | Declaration
  | FlowSyntax
  | EventSyntax
  | DistributionSyntax
  | { kind: "language" }
  | { kind: "model"; name: string; title?: string }
  | { kind: "group"; head: Reference; labels: Subscript[] | TableSyntax }
  | { kind: "infected"; names: Reference[] }
  | { kind: "time"; from: Moment; to: Moment; step?: Term }
  | { kind: "calendar"; date: string };

export type Statement = StatementBody & { at: Position; span: Span };
export type StatementOf<Kind extends Statement["kind"]> = Statement & { kind: Kind };

export function statementsOf<Kind extends Statement["kind"]>(all: Statement[], ...kinds: Kind[]): StatementOf<Kind>[] {
  return all.filter((statement): statement is StatementOf<Kind> => kinds.includes(statement.kind as Kind));
}

function partsOf(value: Value): Value[] {
  if ("args" in value) return value.args;
  if (value.kind === "list") return value.items;
  if (value.kind === "sum") return value.over.where ? [value.over.where, value.body] : [value.body];
  if (!("rows" in value)) return [];
  if (!Array.isArray(value.rows)) return [value.rows];
  return value.rows.flatMap(({ moment, value }) => (moment.kind === "date" ? [value] : [moment, value]));
}

/** The value and everything within it. */
export function allParts(value: Value): Value[] {
  const parts = [value];
  for (const part of parts) for (const inner of partsOf(part)) parts.push(inner);
  return parts;
}

export function isSchedule(value: Value): value is ScheduleSyntax {
  return value.kind === "steps" || value.kind === "linear";
}
