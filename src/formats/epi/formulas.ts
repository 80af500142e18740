import { suggestName } from "../../base/suggest.js";
import { isComparison, OPERATORS, type Operator, operate } from "../../expression/operators.js";
import { call, choose, div, product, sum } from "../../expression/simplify.js";
import { type Expr, num, ONE, ref, TIME, ZERO } from "../../expression/tree.js";
import { joinsConditions } from "../conditions.js";
import { fail, type Problems } from "../problems.js";
import type { Budget } from "./budget.js";
import { findIndex, type Index, placeOf, positionsKey, type Scope } from "./indices.js";
import { Loop } from "./loop.js";
import { type Family, LEVEL, memberName, type Names } from "./names.js";
import type { Reference, Term, TermOf } from "./syntax.js";

/** Makes a formula's expression at the present positions of its indices. */
export type Builder = () => Expr;

/** Stands for a value that could not be read, so that no later check takes it for a number. */
const FAULTY: Expr = ref("#faulty");

export function newScope(level: number, role: string, indices: Index[] = []): Scope {
  return { indices, level, role, used: new Set() };
}

export function combine(op: Operator, args: Expr[]): Expr {
  return OPERATORS[op].arity === 2 ? args.reduce((a, b) => call(op, [a, b])) : call(op, args);
}

/** From the left, as written, with each run of factors in one node. */
export function multiply(args: Expr[], divides: boolean[]): Expr {
  let factors: Expr[] = [];
  for (let i = 0; i < args.length; i++) {
    if (!divides[i]) factors.push(args[i]);
    else factors = [div(product(factors), args[i])];
  }
  return factors.length === 1 ? factors[0] : product(factors);
}

/** For what a `where` lets through. */
export function onlyIf(condition: Expr, value: Expr): Expr {
  return condition === ONE ? value : choose(condition, value, ZERO);
}

function checkLevel(what: string, level: number, at: Term["at"], scope: Scope): void {
  if (level <= scope.level) return;
  if (level === LEVEL.counted) {
    const mend = "Name the rate with let and use that, or keep a total in a compartment of its own.";
    fail(`${what} is a count between outputs, so ${scope.role} cannot use it`, at, mend);
  }
  const mend = scope.role === "a param" ? "Write let in place of param." : "Use parameters and numbers alone.";
  fail(`${what} changes during a run, so ${scope.role} cannot use it`, at, mend);
}

/** Resolves the names in formulas, once for each formula however large its groups are. */
export class Formulas {
  constructor(
    readonly names: Names,
    readonly problems: Problems,
    readonly budget: Budget,
  ) {}

  prepare(term: Term, scope: Scope): Builder {
    switch (term.kind) {
      case "number": {
        const value = num(term.value);
        return () => value;
      }
      case "text":
        return fail("text cannot stand in a formula", term.at, "Give a value; a description comes after it.");
      case "name":
        return this.problems.attempt(() => this.name(term, scope)) ?? (() => FAULTY);
      case "product": {
        const args = term.args.map((arg) => this.prepare(arg, scope));
        return () => multiply(args.map(build), term.divides);
      }
      case "cases":
        return this.cases(term, scope);
      case "sum":
        return this.sum(term, scope);
      case "apply":
        return this.operation(term, scope);
    }
  }

  /** A number that changes during a run is hardly ever exactly zero, so it is no condition. */
  condition(term: Term, scope: Scope): Builder {
    if (this.isMovingNumber(term, scope))
      this.problems.add({
        message: "this is a number, not a condition",
        mend: "Compare it with something, like I > 0.",
        at: term.at,
      });
    return this.prepare(term, scope);
  }

  private isMovingNumber(term: Term, scope: Scope, seen = new Set<Family>()): boolean {
    const any = (terms: Term[]): boolean => terms.some((inner) => this.isMovingNumber(inner, scope, seen));
    if (term.kind === "cases") return any(term.args.filter((_, i) => i % 2 === 1 || i === term.args.length - 1));
    if (term.kind === "sum") return any([term.body]);
    if (term.kind === "apply" && (isComparison(term.op) || joinsConditions(term.op))) return false;
    if ("args" in term) return any(term.args);
    if (term.kind !== "name") return false;
    const family = this.names.families.get(term.name);
    if (!family || family.level === LEVEL.fixed) return term.name === "t";
    if (family.kind !== "let") return true;
    // A let may name a condition. Looking through a few is enough to catch a slip.
    if (seen.size >= 8 || seen.has(family)) return false;
    seen.add(family);
    const [first] = family.statements;
    return first.kind === "let" && first.value.kind !== "list" && any([first.value as Term]);
  }

  /** A formula of numbers alone. */
  constant(term: Term, role: string): number {
    const value = this.prepare(term, newScope(LEVEL.counted, role))();
    if (value.kind !== "number") fail(`${role} must be a number, with no names in it`, term.at);
    return Number.isFinite(value.value) ? value.value : fail(`${role} must be finite, not ${value.value}`, term.at);
  }

  private name(term: Reference, scope: Scope): Builder {
    const { name, at } = term;
    const bare = term.subscripts.length === 0;
    const index = bare ? findIndex(scope.indices, name) : undefined;
    if (index) return this.indexAsNumber(index, term, scope);
    if (bare && name === "π" && !this.names.families.has(name)) return () => num(Math.PI);
    if (bare && name === "t") {
      checkLevel("t", LEVEL.moving, at, scope);
      return () => TIME;
    }
    const family = this.names.find(term);
    checkLevel(name, family.level, at, scope);
    if (bare) {
      if (family.kind === "param" && family.dimensions.length > 0) family.total ??= sum([...family.members.values()]);
      family.total ??= ref(name);
      return () => family.total as Expr;
    }
    const place = placeOf(family, term, scope);
    return () => {
      const here = place();
      const member = family.members.get(here);
      if (member) return member;
      if (Number.isNaN(here)) fail("this subscript runs past the end of its group", at, "Guard it with if or where.");
      // Nobody takes a flow that was left out.
      return family.kind === "flow" ? ZERO : fail(`${memberName(name, family.dimensions, here)} is not declared`, at);
    };
  }

  private indexAsNumber(index: Index, { name, at }: Reference, scope: Scope): Builder {
    const { numbers, labels } = index.group;
    if (this.names.families.has(name)) fail(`${name} is both an index and a declared name`, at, "Rename the index.");
    if (!numbers) {
      const mend = `Use it as a subscript, or compare it with a label, like ${name} == "${labels[0]}".`;
      fail(`${name} stands for a label of ${index.group.name}, not a number`, at, mend);
    }
    scope.used.add(index);
    return () => num(numbers[index.position]);
  }

  private operation(term: TermOf<"apply">, scope: Scope): Builder {
    const { op } = term;
    const labelComparison = isComparison(op) && scope.indices.length > 0 && this.compareLabels(term, scope);
    if (labelComparison) return labelComparison;
    if (op === "cumulative") checkLevel("cumulative(…)", LEVEL.counted, term.at, scope);
    const logical = joinsConditions(op);
    const args = term.args.map((arg) => (logical ? this.condition(arg, scope) : this.prepare(arg, scope)));
    return () => combine(op, args.map(build));
  }

  /** Labels compare by their order in the group. */
  private compareLabels({ op, args }: TermOf<"apply">, scope: Scope): Builder | undefined {
    const bareName = (arg: Term): string | undefined =>
      arg.kind === "name" && arg.subscripts.length === 0 ? arg.name : undefined;
    const indices = args.map((arg) => findIndex(scope.indices, bareName(arg) ?? "#"));
    const group = indices.reduce((a, b) => (b && (!a || b.group.labels.length > a.group.labels.length) ? b : a))?.group;
    if (!group || (group.numbers && !args.some((arg) => arg.kind === "text"))) return undefined;
    const [left, right] = args.map((arg, i) => {
      const index = indices[i];
      if (index) scope.used.add(index);
      const written = arg.kind === "text" ? arg.text : arg.kind === "number" ? String(arg.value) : bareName(arg);
      if (written === undefined)
        fail("an index is compared with another or with a label", arg.at, 'Put a label like "0-4" in quotes.');
      const positionOf = (label: string): number =>
        group.positions.get(label) ??
        fail(`${label} is not a label of ${group.name}`, arg.at, suggestName(label, group.labels));
      return (): number => positionOf(index ? index.group.labels[index.position] : written);
    });
    return () => (operate(op, [left(), right()]) ? ONE : ZERO);
  }

  /** Only the branches that can be taken are built, so a condition on indices can guard a subscript. */
  private cases({ args }: TermOf<"cases">, scope: Scope): Builder {
    const last = args.length - 1;
    const parts = args.map((arg, i) => (i % 2 || i === last ? this.prepare(arg, scope) : this.condition(arg, scope)));
    return () => {
      const open: [Expr, Expr][] = [];
      let i = 0;
      for (; i < last; i += 2) {
        const condition = parts[i]();
        if (condition.kind !== "number") open.push([condition, parts[i + 1]()]);
        else if (condition.value !== 0) break;
      }
      const otherwise = parts[Math.min(i + 1, last)]();
      return open.reduceRight((rest, [condition, value]) => choose(condition, value, rest), otherwise);
    };
  }

  private sum({ over, body }: TermOf<"sum">, outer: Scope): Builder {
    const loop = new Loop(this, over, { ...outer, used: new Set() }, [body]);
    const term = this.prepare(body, loop.scope);
    loop.skipZerosOf(body);
    const free = outer.indices.filter((index) => loop.scope.used.has(index));
    for (const index of free) outer.used.add(index);
    const built = new Map<string, Expr>();
    return () => {
      const key = positionsKey(free);
      if (!built.has(key)) {
        const terms: Expr[] = [];
        loop.each((condition) => terms.push(onlyIf(condition, term())));
        built.set(key, sum(terms));
      }
      return built.get(key) as Expr;
    };
  }
}

function build(builder: Builder): Expr {
  return builder();
}
