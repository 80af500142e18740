import type { Position } from "../../base/errors.js";
import { call, choose, sub } from "../../expression/simplify.js";
import { type Expr, isNumber, namesIn, num, ONE, ref, ZERO } from "../../expression/tree.js";
import { assignedIn, both, Execution } from "./algorithm.js";
import type { Contents } from "./classes.js";
import { refuse, unsupported } from "./findings.js";
import { checkArity } from "./library.js";
import { marked, unmarked } from "./markers.js";
import { type Scope, scopeOf } from "./scope.js";
import type { Clause, ClauseOf, Node, NodeOf } from "./syntax.js";
import type { ModelTranslator } from "./translate.js";
import { checkSameSize, elementsOf, elementwise, sizesOf, type Value } from "./values.js";

export interface Equation {
  left: Expr;
  right: Expr;
  at: Position;
}

/** Equations between single values, with no loops or blocks left but `when`. */
export interface Flat {
  equations: Equation[];
  /** From `reinit`, with the state on the left. */
  resets: Equation[];
  stops: { condition: Expr; message: string; at: Position }[];
  whens: When[];
}

export interface When {
  /** A branch acts when any of its conditions turns true. */
  branches: { conditions: Expr[]; body: Flat; at: Position }[];
}

export function emptyFlat(): Flat {
  return { equations: [], resets: [], stops: [], whens: [] };
}

export function append(into: Flat, { equations, resets, stops, whens }: Flat): void {
  for (const equation of equations) into.equations.push(equation);
  for (const reset of resets) into.resets.push(reset);
  for (const stop of stops) into.stops.push(stop);
  for (const when of whens) into.whens.push(when);
}

/** The variable that an equation inside a `when`, or a `reinit`, sets. */
export function targetOf({ left, at }: Equation): string {
  return left.kind === "name" ? left.name : refuse("inside a when, the left side must be one variable", at);
}

/** A copy with every expression changed. */
export function mapFlat({ equations, resets, stops, whens }: Flat, change: (expr: Expr) => Expr): Flat {
  const changed = ({ left, right, at }: Equation): Equation => ({ left: change(left), right: change(right), at });
  return {
    equations: equations.map(changed),
    resets: resets.map(changed),
    stops: stops.map((stop) => ({ ...stop, condition: change(stop.condition) })),
    whens: whens.map(({ branches }) => ({
      branches: branches.map(({ conditions, body, at }) => ({
        conditions: conditions.map(change),
        body: mapFlat(body, change),
        at,
      })),
    })),
  };
}

export function expressionsOf(flat: Flat): Expr[] {
  const found: Expr[] = [];
  mapFlat(flat, (expr) => found[found.push(expr) - 1]);
  return found;
}

/** What an equation seems to be for, so that branches may list their equations in any order. */
function subject({ left, right }: Equation): string {
  if (left.kind === "name") return left.name;
  const derivatives = [...namesIn([left, right])].filter((name) => unmarked("der", name) !== undefined);
  return derivatives.sort().join() || (right.kind === "name" ? right.name : "");
}

function merged(condition: Expr, a: Equation, b: Equation): Equation {
  if (a.left.kind === "name" && b.left.kind === "name" && a.left.name === b.left.name)
    return { left: a.left, right: choose(condition, a.right, b.right), at: a.at };
  return { left: choose(condition, sub(a.left, a.right), sub(b.left, b.right)), right: ZERO, at: a.at };
}

/** For each of `first`, an equation of `second` with its subject, where one is left. */
function partners(first: Equation[], second: Equation[]): (Equation | undefined)[] {
  const waiting = new Map<string, Equation[]>();
  for (const equation of second.toReversed()) {
    const key = subject(equation);
    if (!waiting.get(key)?.push(equation)) waiting.set(key, [equation]);
  }
  return first.map((equation) => waiting.get(subject(equation))?.pop());
}

function alike(a: Flat, b: Flat): boolean {
  const noWhens = a.whens.length + b.whens.length === 0;
  return noWhens && a.equations.length === b.equations.length && partners(a.equations, b.equations).every(Boolean);
}

function eitherOf(condition: Expr, a: Flat, b: Flat, at: Position): Flat {
  if (a.whens.length + b.whens.length > 0)
    refuse("a when cannot stand inside an if whose condition varies", at, "Put the if inside the when.");
  if (a.equations.length !== b.equations.length) {
    const message = `the branches of this if have different numbers of equations: ${a.equations.length} and ${b.equations.length}`;
    refuse(message, at, "Give every branch, else included, one equation for each of the same variables.");
  }
  const found = partners(a.equations, b.equations);
  const taken = new Set(found);
  const spare = b.equations.filter((equation) => !taken.has(equation)).reverse();
  const unchanged = (reset: Equation): Equation => ({ ...reset, right: ref(marked("pre", subject(reset))) });
  const otherResets = partners(a.resets, b.resets);
  const only = (flat: Flat, holds: Expr): Flat["stops"] =>
    flat.stops.map((stop) => ({ ...stop, condition: both(holds, stop.condition) }));
  return {
    equations: a.equations.map((equation, i) => merged(condition, equation, found[i] ?? (spare.pop() as Equation))),
    resets: [
      ...a.resets.map((reset, i) => merged(condition, reset, otherResets[i] ?? unchanged(reset))),
      ...b.resets
        .filter((reset) => !otherResets.includes(reset))
        .map((reset) => merged(condition, unchanged(reset), reset)),
    ],
    stops: [...only(a, condition), ...only(b, call("not", [condition]))],
    whens: [],
  };
}

function textOf(node: Node | undefined): string {
  if (node?.kind === "chain") return [node.first, ...node.rest.map(({ operand }) => operand)].map(textOf).join("");
  return node?.kind === "string" ? node.text : "…";
}

/** Writes sections out as flat equations. */
export class Flattener {
  constructor(private readonly translator: ModelTranslator) {}

  section({ algorithm, clauses, owner }: Contents["sections"][number], into: Flat): void {
    const { findings } = this.translator;
    if (algorithm) findings.attempt(() => append(into, this.algorithm(clauses, scopeOf(owner), false)));
    else for (const clause of clauses) findings.attempt(() => this.equation(clause, scopeOf(owner), into));
  }

  private equations(clauses: Clause[], scope: Scope, into: Flat = emptyFlat()): Flat {
    for (const clause of clauses) this.equation(clause, scope, into);
    return into;
  }

  private equation(clause: Clause, scope: Scope, into: Flat): void {
    const { translator } = this;
    const { at } = clause;
    if (clause.kind === "equality")
      equate(translator.value(clause.left, scope), translator.value(clause.right, scope), at, into.equations);
    else if (clause.kind === "for")
      translator.repeat(clause.loops, scope, () => this.equations(clause.body, scope, into));
    else if (clause.kind === "if") append(into, this.conditional(clause, scope));
    else if (clause.kind === "call") this.command(clause.call, scope, ONE, into);
    else if (clause.kind === "when") into.whens.push(this.when(clause, scope, (body) => this.equations(body, scope)));
    else refuse(`${clause.kind} belongs in an algorithm, not among equations`, at);
  }

  private when({ branches }: ClauseOf<"when">, scope: Scope, flatten: (body: Clause[]) => Flat): When {
    return {
      branches: branches.map(({ condition, body: clauses }) => {
        const conditions = elementsOf(this.translator.value(condition, scope));
        const body = flatten(clauses);
        if (body.whens.length > 0) refuse("a when cannot stand inside another", body.whens[0].branches[0].at);
        return { conditions, body, at: condition.at };
      }),
    };
  }

  private conditional({ branches, otherwise, at }: ClauseOf<"if">, scope: Scope): Flat {
    const { translator } = this;
    const open: [Expr, Flat][] = [];
    const taken = branches.find(({ condition, body }) => {
      const holds = translator.condition(condition, scope);
      if (holds.kind !== "number") open.push([holds, this.equations(body, scope)]);
      return holds.kind === "number" && !isNumber(holds, 0);
    });
    return open.reduceRight(
      (rest, [holds, flat]) => {
        translator.findings.spend(rest.equations.length + rest.stops.length + rest.resets.length ** 2, at);
        // A parameter that picks between unlike sets of equations picks once and for all.
        const structural = !alike(flat, rest) && translator.variables.isConstant(holds);
        if (!structural) return eitherOf(holds, flat, rest, at);
        return translator.constant(holds, at) === 0 ? rest : flat;
      },
      this.equations(taken?.body ?? otherwise, scope),
    );
  }

  private command({ name, args, named, at }: NodeOf<"call">, scope: Scope, reached: Expr, into: Flat): void {
    const { translator } = this;
    if (name === "reinit") {
      checkArity(name, args.length, [2, 2], at);
      const [state, value] = args.map((arg) => translator.value(arg, scope));
      if (!isNumber(reached, 1))
        unsupported("reinit under an if in an algorithm", at, "Move the when to an equation section.");
      equate(state, value, at, into.resets);
    } else if (name === "terminate") {
      into.stops.push({ condition: reached, message: args.length > 0 ? textOf(args[0]) : "terminate", at });
    } else if (name === "assert") {
      checkArity(name, args.length, [named.has("message") ? 1 : 2, 3], at);
      const level = args[2] ?? named.get("level");
      const condition = both(reached, call("not", [translator.condition(args[0], scope)]));
      const message = `the assertion on line ${at.line} failed: ${textOf(args[1] ?? named.get("message"))}`;
      if (level?.kind === "name" && level.name.endsWith("warning"))
        translator.findings.warn("an assert at the warning level is not checked", at);
      else into.stops.push({ condition, message, at });
    } else if (name === "connect")
      unsupported("connect", at, "Write the equations of the connection into one flat model.");
    else if (name === "der") refuse("this equation has no right-hand side", at, "Write der(x) = …;");
    else unsupported(`${name} as a statement`, at);
  }

  /** An algorithm gives one equation for each variable that it assigns. */
  private algorithm(clauses: Clause[], outer: Scope, inWhen: boolean): Flat {
    const { translator } = this;
    const flat = emptyFlat();
    const scope = { ...outer, locals: new Map(outer.locals) };
    const targets = new Map<string, { reference: Value; before: Value; at: Position }>();
    for (const target of assignedIn(clauses)) {
      if (targets.has(target.name)) continue;
      const reference = translator.value({ ...target, subscripts: [] }, scopeOf(scope.owner));
      const before = elementwise([reference], target.at, ([element]) => this.valueOnEntry(element, inWhen, target.at));
      targets.set(target.name, { reference, before, at: target.at });
      scope.locals.set(target.name, before);
    }
    new Execution(translator, scope, (clause, reached) => {
      if (clause.kind === "call") this.command(clause.call, scope, reached, flat);
      else if (!isNumber(reached, 1)) refuse("a when cannot stand inside an if whose condition varies", clause.at);
      else flat.whens.push(this.when(clause, scope, (body) => this.algorithm(body, scope, true)));
    }).run(clauses);
    for (const [name, { reference, before, at }] of targets) {
      const [lefts, olds, news] = [reference, before, scope.locals.get(name) as Value].map(elementsOf);
      for (const [i, left] of lefts.entries())
        if (news[i] !== olds[i]) flat.equations.push({ left, right: news[i], at });
    }
    return flat;
  }

  /** Always a new object, by which an element that is never assigned can be told. */
  private valueOnEntry(reference: Expr, inWhen: boolean, at: Position): Expr {
    const variable = reference.kind === "name" ? this.translator.variables.get(reference.name) : undefined;
    if (!variable) refuse("only a variable can stand before :=", at);
    const remembers = variable.role === "variable" && (inWhen || variable.discrete);
    return remembers ? ref(marked("pre", variable.name)) : { ...(variable.start ?? num(0)) };
  }
}

function equate(left: Value, right: Value, at: Position, into: Equation[]): void {
  checkSameSize(sizesOf(left), sizesOf(right), at);
  const rights = elementsOf(right);
  for (const [i, element] of elementsOf(left).entries()) into.push({ left: element, right: rights[i], at });
}
