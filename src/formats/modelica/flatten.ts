import type { Position } from "../../base/errors.js";
import { call } from "../../expression/simplify.js";
import { type Expr, isNumber, num, ONE, ref } from "../../expression/tree.js";
import { assignedIn, Execution } from "./algorithm.js";
import { alike, eitherOf } from "./branches.js";
import type { Contents } from "./classes.js";
import { refuse, unsupported } from "./findings.js";
import { append, type Equation, emptyFlat, type Flat, type When } from "./flat.js";
import { checkArity } from "./library.js";
import { marked } from "./markers.js";
import { type Scope, scopeOf } from "./scope.js";
import type { Clause, ClauseOf, Node, NodeOf } from "./syntax.js";
import type { ModelTranslator } from "./translate.js";
import { both, checkSameSize, elementsOf, elementwise, sizesOf, type Value } from "./values.js";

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
      else into.stops.push({ condition, message, failed: true, at });
    } else if (/^(?:(?:Modelica\.Utilities\.)?Streams\.)?print$/.test(name))
      translator.findings.warn("print shows nothing here", at);
    else if (name === "connect")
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
