import { InputError, type Position } from "../../base/errors.js";
import { closestName, suggestName } from "../../base/suggest.js";
import { call, choose } from "../../expression/simplify.js";
import { type Expr, isNumber, num, TIME } from "../../expression/tree.js";
import { combined } from "./arithmetic.js";
import type { Classes } from "./classes.js";
import { type Findings, refuse, unsupported } from "./findings.js";
import { inlineFunction, passedValues } from "./functions.js";
import { CONSTANTS, checkArity, FUNCTIONS } from "./library.js";
import { type Scope, scopeOf, type Translator } from "./scope.js";
import type { ClassNode, Component, Loop, Node, NodeOf } from "./syntax.js";
import { TimeOperators } from "./time-operators.js";
import { elementCount, elementwise, scalar, sizesOf, stacked, type Value } from "./values.js";
import { Variables } from "./variables.js";

const UNSUPPORTED_CALLS =
  /^(Modelica\..*|delay|terminal|connect|spatialDistribution|inStream|previous|hold|Clock|String|cross)$/;
const FOREIGN_FUNCTIONS = new Map([
  ["ln", "The natural logarithm is log."],
  ["pow", "Write a power as a^b."],
  ["array", "Write an array in braces, like {1, 2}."],
  ["tg", "Did you mean tan?"],
]);

/** Writes out the expressions of one model. */
export class ModelTranslator implements Translator {
  readonly variables: Variables;
  readonly operators: TimeOperators;
  private readonly calling = new Set<ClassNode>();
  private readonly packageConstants = new Map<Component, Value>();

  constructor(
    private readonly model: ClassNode,
    readonly classes: Classes,
    readonly findings: Findings,
  ) {
    this.variables = new Variables(classes.contentsOf(model).components, this);
    this.operators = new TimeOperators(this.variables);
  }

  value(node: Node, scope: Scope): Value {
    const value = this.findings.deeper(node.at, () => this.translate(node, scope));
    this.findings.spend(Array.isArray(value) ? elementCount(sizesOf(value)) : 1, node.at);
    return value;
  }

  condition(node: Node, scope: Scope): Expr {
    return this.variables.settled(scalar(this.value(node, scope), node.at));
  }

  constant(expr: Expr, at: Position): number {
    return this.variables.constant(expr, at);
  }

  sizes(dimensions: Node[], scope: Scope, value: () => Value | undefined): number[] {
    return dimensions.map((node, i) => {
      const size = node.kind === "colon" ? sizesOf(value() ?? num(0))[i] : this.number(node, scope);
      return Number.isInteger(size) && size >= 0 ? size : refuse("a size must be a known whole number", node.at);
    });
  }

  positions(subscript: Node, size: number, scope: Scope): number | number[] {
    if (subscript.kind === "colon") return Array.from({ length: size }, (_, i) => i);
    const position = (value: Value): number => {
      const index = this.constant(scalar(value, subscript.at), subscript.at);
      if (Number.isInteger(index) && index >= 1 && index <= size) return index - 1;
      return refuse(`the subscript ${index} is not among 1 to ${size}`, subscript.at);
    };
    const value = this.value(subscript, { ...scope, end: size });
    return Array.isArray(value) ? value.map(position) : position(value);
  }

  repeat(loops: Loop[], scope: Scope, body: () => void): void {
    if (loops.length === 0) {
      body();
      return;
    }
    const [{ name, range }, ...inner] = loops;
    const items = this.value(range, scope);
    if (!Array.isArray(items)) refuse("a loop needs a range, like 1:n", range.at);
    const shadowed = scope.locals.get(name);
    for (const item of items) {
      scope.locals.set(name, item);
      this.findings.deeper(range.at, () => this.repeat(inner, scope, body));
    }
    if (shadowed) scope.locals.set(name, shadowed);
    else scope.locals.delete(name);
  }

  private number(node: Node, scope: Scope): number {
    return this.constant(scalar(this.value(node, scope), node.at), node.at);
  }

  private translate(node: Node, scope: Scope): Value {
    const { at } = node;
    switch (node.kind) {
      case "number":
        return num(node.value);
      case "string":
        return unsupported("text as a value", at);
      case "name":
        return this.subscripted(this.named(node, scope), node.subscripts, scope);
      case "colon":
      case "end":
        return scope.end === undefined ? refuse("a value is missing here", at) : num(scope.end);
      case "call":
        return this.call(node, scope);
      case "chain": {
        const links = [{ sign: "", operand: node.first }, ...node.rest];
        const values = links.map(({ operand }) => this.value(operand, scope));
        return combined(
          values,
          links.map(({ sign }) => sign),
          at,
          this.findings,
        );
      }
      case "neg":
      case "not":
        return elementwise([this.value(node.operand, scope)], at, (operand) => call(node.kind, operand));
      case "if":
        return this.conditional(node, scope);
      case "range":
        return this.range(node, scope);
      case "array":
        return stacked(
          node.items.map((item) => this.value(item, scope)),
          at,
        );
      case "matrix":
        return stacked(
          node.rows.map((row) => row.map((item) => scalar(this.value(item, scope), item.at))),
          at,
        );
      case "comprehension":
        return this.comprehension(node.item, node.loops, scope);
    }
  }

  /** The last index varies along the first dimension. */
  private comprehension(item: Node, loops: Loop[], scope: Scope): Value {
    if (loops.length === 0) return this.value(item, scope);
    const items: Value[] = [];
    this.repeat(loops.slice(-1), scope, () => items.push(this.comprehension(item, loops.slice(0, -1), scope)));
    return stacked(items, item.at);
  }

  private range(node: NodeOf<"range">, scope: Scope): Value {
    const [from, step, to] = [node.from, node.step, node.to].map((part) => (part ? this.number(part, scope) : 1));
    const length = Math.max(0, Math.floor((to - from) / step + 1e-10) + 1);
    if (!Number.isFinite(length)) refuse("this range never ends", node.at);
    this.findings.spend(length, node.at);
    return Array.from({ length }, (_, i) => num(from + i * step));
  }

  private conditional({ branches, otherwise, at }: NodeOf<"if">, scope: Scope): Value {
    const open: [Expr, Value][] = [];
    const taken = branches.find(({ condition, value }) => {
      const holds = this.condition(condition, scope);
      if (holds.kind !== "number") open.push([holds, this.value(value, scope)]);
      return holds.kind === "number" && !isNumber(holds, 0);
    });
    return open.reduceRight(
      (rest, [holds, value]) => elementwise([value, rest], at, ([a, b]) => choose(holds, a, b)),
      this.value(taken?.value ?? otherwise, scope),
    );
  }

  private subscripted(value: Value, subscripts: Node[], scope: Scope): Value {
    if (subscripts.length === 0) return value;
    const [first, ...rest] = subscripts;
    if (!Array.isArray(value)) refuse("there is no dimension for this subscript", first.at);
    const picked = this.positions(first, value.length, scope);
    const inner = (position: number): Value => this.subscripted(value[position], rest, scope);
    return Array.isArray(picked) ? picked.map(inner) : inner(picked);
  }

  private named({ name, at }: NodeOf<"name">, scope: Scope): Value {
    const local = scope.locals.get(name);
    if (local) return local;
    const { lineage, components } = this.classes.contentsOf(this.model);
    if (lineage.has(scope.owner) && components.has(name)) return this.variables.reference(name, at);
    if (name === "time") return TIME;
    const meaning = this.classes.lookUp(name, scope.owner);
    if ("class" in meaning) refuse(`${name} is a ${meaning.class.kind}, not a value`, at);
    if ("component" in meaning) {
      const { component, owner } = meaning;
      return lineage.has(owner)
        ? this.variables.reference(component.name, at)
        : this.packageConstant(component, owner, at);
    }
    for (const full of meaning.outside) {
      const constant = CONSTANTS.get(/^Modelica\.Constants\.(.*)/.exec(full)?.[1] ?? "");
      if (constant !== undefined) return num(constant);
    }
    if (name.startsWith("Modelica.")) unsupported(name, at);
    if (scope.owner.problems.length > 0) throw new InputError(scope.owner.problems);
    return refuse(`${name} is not declared`, at, undeclaredMend(name, [...scope.locals.keys(), ...components.keys()]));
  }

  private packageConstant(component: Component, owner: ClassNode, at: Position): Value {
    this.classes.contentsOf(owner);
    const { name, prefixes, modification } = component;
    if (!modification.value || !(prefixes.has("constant") || prefixes.has("parameter")))
      refuse(`${name} belongs to ${owner.name}, and only a constant with a value can be used from outside`, at);
    const value = this.packageConstants.get(component) ?? this.value(modification.value, scopeOf(owner));
    this.packageConstants.set(component, value);
    return value;
  }

  private call(site: NodeOf<"call">, scope: Scope): Value {
    const { name, at } = site;
    const meaning = this.classes.lookUp(name, scope.owner);
    if ("class" in meaning) return this.callOwn(meaning.class, site, scope);
    const names =
      "outside" in meaning ? meaning.outside.map((full) => full.replace(/^Modelica\.Math\.(?=\w+$)/, "")) : [name];
    const builtin = names.map((short) => FUNCTIONS.get(short) ?? this.operators.named(short)).find(Boolean);
    if (builtin) {
      if (site.named.size > 0) unsupported(`naming the arguments of ${name}`, at, "Give them in order.");
      checkArity(name, site.args.length, builtin.arity, at);
      return builtin.build(
        site.args.map((arg) => this.value(arg, scope)),
        at,
        this,
      );
    }
    if ("component" in meaning) {
      const [first] = site.args;
      const mend =
        first?.kind === "number" && first.value === 0
          ? `For a start value, write ${name} = … under "initial equation".`
          : `Write ${name} alone, or ${name} * (…) to multiply.`;
      refuse(`${name} is a variable, not a function`, at, mend);
    }
    if (names.some((full) => UNSUPPORTED_CALLS.test(full))) unsupported(name, at);
    const known = [...FUNCTIONS.keys(), "der", ...this.model.classes.map((child) => child.name)];
    return refuse(`there is no function called ${name}`, at, FOREIGN_FUNCTIONS.get(name) ?? suggestName(name, known));
  }

  private callOwn(callee: ClassNode, site: NodeOf<"call">, scope: Scope): Value {
    if (callee.kind !== "function") refuse(`${site.name} is a ${callee.kind}, not a function`, site.at);
    const passed = passedValues(this, callee, site, scope);
    if (this.calling.has(callee))
      refuse(`${callee.name} calls itself, and recursion is not supported`, site.at, "Use a for loop.");
    this.calling.add(callee);
    try {
      return inlineFunction(this, callee, passed, site.at);
    } finally {
      this.calling.delete(callee);
    }
  }
}

function undeclaredMend(name: string, declared: string[]): string {
  if (name === "t") return 'Time is called time. Write that, or declare "Real t = time;".';
  if (name === "pi" || name === "e") return `Write Modelica.Constants.${name}.`;
  if (name[0] === "d" && declared.includes(name.slice(1))) return `For a derivative, write der(${name.slice(1)}).`;
  if (/[²³]$/.test(name)) return `Write a power with ^: ${name.slice(0, -1)}^${name.slice(-1).normalize("NFKC")}.`;
  const candidates = [...declared, "time"];
  return closestName(name, candidates)
    ? suggestName(name, candidates)
    : `Declare it, like: parameter Real ${name} = 1;`;
}
