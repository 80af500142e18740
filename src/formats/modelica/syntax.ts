import type { Position, Problem } from "../../base/errors.js";

/** An expression as written. A run of operators that bind alike is one chain, so that a long sum is not a deep one. */
export type Node = { at: Position } & (
  | { kind: "number"; value: number }
  | { kind: "string"; text: string }
  | { kind: "name"; name: string; subscripts: Node[] }
  | { kind: "colon" | "end" }
  | { kind: "call"; name: string; args: Node[]; named: Map<string, Node> }
  | { kind: "chain"; first: Node; rest: { sign: string; operand: Node }[] }
  | { kind: "neg" | "not"; operand: Node }
  | { kind: "if"; branches: { condition: Node; value: Node }[]; otherwise: Node }
  | { kind: "range"; from: Node; step?: Node; to: Node }
  | { kind: "array"; items: Node[] }
  | { kind: "matrix"; rows: Node[][] }
  | { kind: "comprehension"; item: Node; loops: Loop[] }
);

export type NodeOf<Kind extends Node["kind"]> = Node & { kind: Kind };

export interface Loop {
  name: string;
  range: Node;
}

export interface Branch {
  condition: Node;
  body: Clause[];
}

/** An equation, or a statement of an algorithm. */
export type Clause = { at: Position } & (
  | { kind: "equality"; left: Node; right: Node }
  | { kind: "call"; call: NodeOf<"call"> }
  | { kind: "if"; branches: Branch[]; otherwise: Clause[] }
  | { kind: "when"; branches: Branch[] }
  | { kind: "for"; loops: Loop[]; body: Clause[] }
  | { kind: "while"; condition: Node; body: Clause[] }
  | { kind: "return" | "break" }
);

export type ClauseOf<Kind extends Clause["kind"]> = Clause & { kind: Kind };

/** `(start = 1) = 2` after a name. Its names are looked up from `owner`. */
export interface Modification {
  value?: Node;
  parts: Map<string, Modification>;
  owner: ClassNode;
  at: Position;
}

export interface Component {
  name: string;
  type: string;
  typeAt: Position;
  prefixes: Set<string>;
  dimensions: Node[];
  modification: Modification;
  description?: string;
  at: Position;
}

export interface Section {
  algorithm: boolean;
  initial: boolean;
  clauses: Clause[];
}

/** A model, function, package or type. The file itself is a package with no name. */
export interface ClassNode {
  kind: string;
  name: string;
  parent?: ClassNode;
  partial: boolean;
  description?: string;
  classes: ClassNode[];
  components: Map<string, Component>;
  bases: { name: string; modification: Modification }[];
  /** Full names by the short names that stand for them. */
  imports: Map<string, string>;
  /** Packages imported with `.*`. */
  opened: string[];
  sections: Section[];
  experiment?: Modification;
  /** These count only if the class is used. */
  problems: Problem[];
  warnings: { message: string; at: Position }[];
  at: Position;
}

export function emptyClass(kind: string, name: string, at: Position, parent?: ClassNode): ClassNode {
  return {
    kind,
    name,
    at,
    parent,
    partial: false,
    classes: [],
    components: new Map(),
    bases: [],
    imports: new Map(),
    opened: [],
    sections: [],
    problems: [],
    warnings: [],
  };
}
