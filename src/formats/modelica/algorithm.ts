import type { Position } from "../../base/errors.js";
import { suggestName } from "../../base/suggest.js";
import { call, choose } from "../../expression/simplify.js";
import { type Expr, isNumber, ONE, ZERO } from "../../expression/tree.js";
import { counted, refuse, unsupported } from "./findings.js";
import { type Scope, scopeOf, type Translator } from "./scope.js";
import type { ClassNode, Clause, ClauseOf, Component, Node, NodeOf } from "./syntax.js";
import { checkSameSize, elementCount, elementwise, sizesOf, tabulate, type Value } from "./values.js";

/** Locals of our own: the conditions under which no `return`, and no `break` in the present loop, has been met. */
const RUNNING = "#running";
const LOOPING = "#looping";
const MOST_ROUNDS = 10_000;

/** The names that the statements assign to, outside any `when`. */
export function assignedIn(clauses: Clause[]): NodeOf<"name">[] {
  return clauses.flatMap((clause) => {
    if (clause.kind === "equality") return clause.left.kind === "name" ? [clause.left] : [];
    if (clause.kind === "if") return [...clause.branches.map(({ body }) => body), clause.otherwise].flatMap(assignedIn);
    return clause.kind === "for" || clause.kind === "while" ? assignedIn(clause.body) : [];
  });
}

/** Runs statements on expressions instead of numbers, which leaves in each local the formula for its last value. */
export class Execution {
  constructor(
    private readonly translator: Translator,
    private readonly scope: Scope,
    /** Takes calls and `when` statements, with the condition under which each is reached. */
    private readonly delegate: (clause: ClauseOf<"call" | "when">, reached: Expr) => void,
  ) {
    scope.locals.set(RUNNING, ONE).set(LOOPING, ONE);
  }

  run(clauses: Clause[], path: Expr = ONE): void {
    for (const clause of clauses) {
      if (isNumber(this.live, 0)) return;
      this.translator.findings.deeper(clause.at, () => this.step(clause, path));
    }
  }

  private get live(): Expr {
    return both(this.scope.locals.get(RUNNING) as Expr, this.scope.locals.get(LOOPING) as Expr);
  }

  private step(clause: Clause, path: Expr): void {
    const { translator, scope } = this;
    if (clause.kind === "equality") this.assign(clause.left, translator.value(clause.right, scope));
    else if (clause.kind === "if") this.branch(clause, path);
    else if (clause.kind === "call" || clause.kind === "when") this.delegate(clause, both(path, this.live));
    else if (clause.kind === "for" || clause.kind === "while") {
      const outer = scope.locals.get(LOOPING) as Expr;
      if (clause.kind === "for") translator.repeat(clause.loops, scope, () => this.run(clause.body, path));
      else this.unroll(clause, path);
      scope.locals.set(LOOPING, outer);
    } else {
      const flag = clause.kind === "return" ? RUNNING : LOOPING;
      scope.locals.set(flag, choose(this.live, ZERO, scope.locals.get(flag) as Expr));
    }
  }

  private unroll({ condition, body, at }: ClauseOf<"while">, path: Expr): void {
    for (let round = 0; !isNumber(this.live, 0); round++) {
      const holds = this.translator.condition(condition, this.scope);
      if (isNumber(holds, 0)) return;
      if (holds.kind !== "number" || round === MOST_ROUNDS)
        unsupported(
          "a while loop with no fixed number of rounds",
          at,
          "Use a for loop over a constant range, with break.",
        );
      this.run(body, path);
    }
  }

  private assign(target: Node, value: Value): void {
    const { translator, scope, live } = this;
    const { at } = target;
    if (target.kind !== "name")
      refuse("only a variable can stand before :=", at, "Write der(x) = … in an equation section.");
    const replaced = (old: Value, subscripts: Node[], fresh: Value): Value => {
      if (subscripts.length === 0) {
        checkSameSize(sizesOf(old), sizesOf(fresh), at);
        return elementwise([fresh, old], at, ([a, b]) => choose(live, a, b));
      }
      if (!Array.isArray(old)) refuse(`${target.name} has too many subscripts`, at);
      const position = translator.positions(subscripts[0], old.length, scope);
      if (Array.isArray(position)) unsupported("assigning to a slice", at, "Use a for loop.");
      translator.findings.spend(old.length >> 6, at);
      return old.with(position, replaced(old[position], subscripts.slice(1), fresh));
    };
    const old = scope.locals.get(target.name);
    if (!old)
      refuse(`${target.name} is not declared in this function`, at, 'Declare it as an output or after "protected".');
    scope.locals.set(target.name, replaced(old, target.subscripts, value));
  }

  private branch({ branches, otherwise, at }: ClauseOf<"if">, path: Expr): void {
    const { translator, scope } = this;
    const before = scope.locals;
    const outcomes: { holds: Expr; locals: Scope["locals"] }[] = [];
    let rest = path;
    let last = otherwise;
    for (const { condition, body } of branches) {
      const holds = translator.condition(condition, scope);
      if (isNumber(holds, 0)) continue;
      if (holds.kind === "number") {
        last = body;
        break;
      }
      translator.findings.spend(before.size, at);
      scope.locals = new Map(before);
      this.run(body, both(rest, holds));
      outcomes.push({ holds, locals: scope.locals });
      scope.locals = before;
      rest = both(rest, call("not", [holds]));
    }
    this.run(last, rest);
    for (const { holds, locals } of outcomes.reverse()) {
      for (const [name, other] of before) {
        const taken = locals.get(name) as Value;
        if (taken !== other)
          before.set(
            name,
            elementwise([taken, other], at, ([a, b]) => choose(holds, a, b)),
          );
      }
    }
  }
}

export function both(a: Expr, b: Expr): Expr {
  if (isNumber(a, 1)) return b;
  return isNumber(b, 1) ? a : call("and", [a, b]);
}

function argumentsByName(site: NodeOf<"call">, inputs: string[]): Map<string, Node> {
  if (site.args.length > inputs.length)
    refuse(`${site.name} takes ${counted(inputs.length, "argument")}, not ${site.args.length}`, site.at);
  const given = new Map(site.args.map((arg, i) => [inputs[i], arg]));
  for (const [name, arg] of site.named) {
    if (!inputs.includes(name)) refuse(`${site.name} has no input called ${name}`, arg.at, suggestName(name, inputs));
    if (given.has(name)) refuse(`${name} is given twice`, arg.at);
    given.set(name, arg);
  }
  return given;
}

function declareLocal(translator: Translator, component: Component, scope: Scope, at: Position): void {
  const { name, dimensions, modification, prefixes } = translator.classes.withBasicType(component);
  const value = scope.locals.get(name) ?? (modification.value && translator.value(modification.value, scope));
  if (!value && prefixes.has("input")) refuse(`the call gives no value for the input ${name}`, at);
  const sizes = translator.sizes(dimensions, scope, () => value);
  translator.findings.spend(elementCount(sizes), at);
  if (value) checkSameSize(sizes, sizesOf(value), at);
  scope.locals.set(name, value ?? tabulate(sizes, () => ZERO));
}

/** The values passed to a function, by the names of its inputs. */
export function passedValues(
  translator: Translator,
  callee: ClassNode,
  site: NodeOf<"call">,
  caller: Scope,
): Scope["locals"] {
  const components = [...translator.classes.contentsOf(callee).components.values()];
  const inputs = components.filter(({ prefixes }) => prefixes.has("input")).map(({ name }) => name);
  return new Map([...argumentsByName(site, inputs)].map(([name, arg]) => [name, translator.value(arg, caller)]));
}

/** The formula for a function's first output. */
export function inlineFunction(
  translator: Translator,
  callee: ClassNode,
  passed: Scope["locals"],
  at: Position,
): Value {
  const { components, sections } = translator.classes.contentsOf(callee);
  const scope = { ...scopeOf(callee), locals: passed };
  const all = [...components.values()];
  const inputsFirst = all.toSorted((a, b) => +b.prefixes.has("input") - +a.prefixes.has("input"));
  for (const component of inputsFirst) declareLocal(translator, component, scope, at);
  const output = all.find(({ prefixes }) => prefixes.has("output"));
  if (!output) refuse(`the function ${callee.name} has no output`, callee.at, "Declare one, like: output Real y;");
  if (sections.some(({ algorithm, initial }) => !algorithm || initial))
    refuse(`the function ${callee.name} has equations`, callee.at, 'Write "algorithm", and assign with :=');
  const clauses = sections.flatMap((section) => section.clauses);
  if (!output.modification.value && !assignedIn(clauses).some(({ name }) => name === output.name))
    refuse(`the function ${callee.name} never gives its output ${output.name} a value`, output.at);
  new Execution(translator, scope, (clause) => {
    const construct = clause.kind === "when" ? "when" : clause.call.name;
    if (construct !== "assert") unsupported(`${construct} as a statement of a function`, clause.at);
    translator.findings.warn("an assert inside a function is not checked", clause.at);
  }).run(clauses);
  return scope.locals.get(output.name) as Value;
}
