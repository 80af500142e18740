import type { Position } from "../../base/errors.js";
import { call, choose } from "../../expression/simplify.js";
import { type Expr, isNumber, ONE } from "../../expression/tree.js";
import { refuse, unsupported } from "./findings.js";
import type { Scope, Translator } from "./scope.js";
import type { Clause, ClauseOf, Node, NodeOf } from "./syntax.js";
import { both, checkSameSize, elementwise, sizesOf, type Value } from "./values.js";

const MOST_ROUNDS = 10_000;

/** What the locals are if a condition holds. */
interface Outcome {
  holds: Expr;
  locals: Scope["locals"];
}

/** The names that the statements assign to, outside any `when`. */
export function assignedIn(clauses: Clause[]): NodeOf<"name">[] {
  return clauses.flatMap((clause) => {
    if (clause.kind === "equality") return clause.left.kind === "name" ? [clause.left] : [];
    if (clause.kind === "if") return [...clause.branches.map(({ body }) => body), clause.otherwise].flatMap(assignedIn);
    return clause.kind === "for" || clause.kind === "while" ? assignedIn(clause.body) : [];
  });
}

/**
 * Runs statements on expressions instead of numbers, which leaves in each local the formula for its last value.
 * `path` is the condition for reaching a statement. Each step says whether control can go on past it.
 */
export class Execution {
  /** The ways out met so far: first by `return`, then by `break` for each open loop. */
  private readonly exits: Outcome[][] = [];

  constructor(
    private readonly translator: Translator,
    private readonly scope: Scope,
    /** Takes calls and `when` statements, with the condition under which each is reached. */
    private readonly delegate: (clause: ClauseOf<"call" | "when">, reached: Expr) => void,
  ) {}

  run(clauses: Clause[]): void {
    if (clauses.length > 0) this.withExits(clauses[0].at, () => this.sequence(clauses, ONE));
  }

  private sequence(clauses: Clause[], path: Expr): boolean {
    return clauses.every((clause) => this.translator.findings.deeper(clause.at, () => this.step(clause, path)));
  }

  private step(clause: Clause, path: Expr): boolean {
    const { translator, scope, exits } = this;
    const { at } = clause;
    switch (clause.kind) {
      case "equality":
        this.assign(clause.left, translator.value(clause.right, scope));
        return true;
      case "if":
        return this.branch(clause, path);
      case "for":
      case "while":
        return this.withExits(at, () => (clause.kind === "for" ? this.count(clause, path) : this.unroll(clause, path)));
      case "call":
      case "when":
        this.delegate(clause, this.unless(exits, path, at));
        return true;
      default: {
        if (clause.kind === "break" && exits.length === 1) refuse("break stands outside any loop", at);
        const level = clause.kind === "return" ? 0 : exits.length - 1;
        translator.findings.spend(scope.locals.size, at);
        exits[level].push({ holds: this.unless(exits.slice(level + 1), path, at), locals: new Map(scope.locals) });
        return false;
      }
    }
  }

  private unless(exits: Outcome[][], path: Expr, at: Position): Expr {
    const taken = exits.flat();
    this.translator.findings.spend(taken.length, at);
    return taken.reduce((reached, { holds }) => both(reached, call("not", [holds])), path);
  }

  private withExits(at: Position, body: () => boolean): boolean {
    this.exits.push([]);
    const goesOn = body();
    return this.merge(this.exits.pop() as Outcome[], goesOn, at);
  }

  /** Makes the locals those of the first outcome that holds. The present ones are the last resort, if control `goesOn`. */
  private merge(outcomes: Outcome[], goesOn: boolean, at: Position): boolean {
    const { locals } = this.scope;
    for (const [i, { holds, locals: theirs }] of outcomes.toReversed().entries()) {
      for (const [name, other] of locals) {
        const taken = theirs.get(name) ?? other;
        if (taken !== other)
          locals.set(
            name,
            elementwise([taken, other], at, ([a, b]) => choose(goesOn || i > 0 ? holds : ONE, a, b)),
          );
      }
    }
    return goesOn || outcomes.length > 0;
  }

  private count({ loops, body }: ClauseOf<"for">, path: Expr): boolean {
    let goesOn = true;
    this.translator.repeat(loops, this.scope, () => {
      goesOn &&= this.sequence(body, path);
    });
    return goesOn;
  }

  private unroll({ condition, body, at }: ClauseOf<"while">, path: Expr): boolean {
    for (let round = 0; ; round++) {
      const holds = this.translator.condition(condition, this.scope);
      if (isNumber(holds, 0)) return true;
      if (holds.kind !== "number" || round === MOST_ROUNDS)
        unsupported(
          "a while loop with no fixed number of rounds",
          at,
          "Use a for loop over a constant range, with break.",
        );
      if (!this.sequence(body, path)) return false;
    }
  }

  private assign(target: Node, value: Value): void {
    const { translator, scope } = this;
    const { at } = target;
    if (target.kind !== "name")
      refuse("only a variable can stand before :=", at, "Write der(x) = … in an equation section.");
    const replaced = (old: Value, subscripts: Node[]): Value => {
      if (subscripts.length === 0) {
        checkSameSize(sizesOf(old), sizesOf(value), at);
        return value;
      }
      if (!Array.isArray(old)) refuse(`${target.name} has too many subscripts`, at);
      const position = translator.positions(subscripts[0], old.length, scope);
      if (Array.isArray(position)) unsupported("assigning to a slice", at, "Use a for loop.");
      translator.findings.spend(old.length >> 6, at);
      return old.with(position, replaced(old[position], subscripts.slice(1)));
    };
    const old = scope.locals.get(target.name);
    if (!old)
      refuse(`${target.name} is not declared in this function`, at, 'Declare it as an output or after "protected".');
    scope.locals.set(target.name, replaced(old, target.subscripts));
  }

  private branch({ branches, otherwise, at }: ClauseOf<"if">, path: Expr): boolean {
    const { translator, scope } = this;
    const before = scope.locals;
    const outcomes: Outcome[] = [];
    let rest = path;
    const taken = branches.find(({ condition, body }) => {
      const holds = translator.condition(condition, scope);
      if (holds.kind === "number") return holds.value !== 0;
      translator.findings.spend(
        [...before.values()].reduce((size, value) => size + (Array.isArray(value) ? value.length : 1), 0),
        at,
      );
      scope.locals = new Map(before);
      if (this.sequence(body, both(rest, holds))) outcomes.push({ holds, locals: scope.locals });
      scope.locals = before;
      rest = both(rest, call("not", [holds]));
      return false;
    });
    return this.merge(outcomes, this.sequence(taken?.body ?? otherwise, rest), at);
  }
}
