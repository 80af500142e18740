import type { Position } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { suggestName } from "../../base/suggest.js";
import { choose } from "../../expression/simplify.js";
import { type Expr, num, TIME, ZERO } from "../../expression/tree.js";
import { fail, type Problems } from "../problems.js";
import { MATH_OPERATORS } from "./operators.js";
import { idOf, mathOf } from "./structure.js";
import { decimal, type Tag, TOO_DEEP } from "./xml.js";

/** What the ids in a formula mean. */
export interface Scope {
  value(id: string, at: Position): Expr;
  rateOf(id: string, at: Position): Expr;
}

const MOST_TERMS = 1_000_000;
/** As SBML level 3 fixes it. */
const AVOGADRO = 6.02214179e23;
const CONSTANTS = new Map([
  ["true", 1],
  ["false", 0],
  ["pi", Math.PI],
  ["exponentiale", Math.E],
  ["infinity", Number.POSITIVE_INFINITY],
  ["notanumber", Number.NaN],
]);

const textOf = (tag: Tag): string => tag.texts.join("").trim();
const symbolOf = (tag: Tag): string => tag.attributes.definitionURL?.trim().split("/").at(-1) ?? "";

/** The formula inside any `semantics`, whose other children only annotate it. */
function unwrapped(tag: Tag): Tag {
  return tag.name === "semantics" && tag.children.length > 0 ? unwrapped(tag.children[0]) : tag;
}

function literal(tag: Tag): number {
  const { type = "real", base = "10" } = tag.attributes;
  const parts = tag.texts.map((text) => text.trim());
  const form = `${type.trim()} ${parts.length}`;
  if (base.trim() !== "10") fail(`numbers in base ${base} are not part of SBML`, tag.at);
  if (/^(real|integer|double) 1$/.test(form)) return decimal(parts[0], tag.at);
  if (form === "rational 2") return decimal(parts[0], tag.at) / decimal(parts[1], tag.at);
  if (form !== "e-notation 2") fail(`this is not a number of type ${type}`, tag.at);
  // Some programs write an exponent in the first part too.
  const [mantissa, shift = "0"] = parts[0].split(/e/i);
  return decimal(`${mantissa}e${decimal(shift, tag.at) + decimal(parts[1], tag.at)}`, tag.at);
}

function checkCount(name: string, given: number, [fewest, most]: [number, number], at: Position): void {
  if (given >= fewest && given <= most) return;
  const wanted = fewest === most ? fewest : given < fewest ? `at least ${fewest}` : `at most ${most}`;
  fail(`${name} takes ${wanted} argument${String(wanted).endsWith(" 1") || wanted === 1 ? "" : "s"}, not ${given}`, at);
}

/** Turns MathML into expressions, writing out each call of a function definition. */
export class MathReader {
  private readonly functions = new Map<string, Tag>();
  private readonly calling = new Set<string>();
  private depth = 0;
  private terms = 0;

  constructor(private readonly problems: Problems) {}

  define(definition: Tag): void {
    const id = idOf(definition);
    if (this.functions.has(id)) fail(`the function ${id} is defined twice`, definition.at);
    this.functions.set(id, definition);
  }

  read(tag: Tag, scope: Scope): Expr {
    this.spend(1, tag.at);
    if (this.depth >= LIMITS.nesting) fail(TOO_DEEP, tag.at);
    this.depth++;
    try {
      return this.formula(unwrapped(tag), scope);
    } finally {
      this.depth--;
    }
  }

  private spend(terms: number, at: Position): void {
    this.terms += terms;
    if (this.terms > MOST_TERMS)
      this.problems.giveUp({
        message: "with functions written out, the formulas pass the limit of 1 million terms",
        at,
      });
  }

  private formula(tag: Tag, scope: Scope): Expr {
    if (tag.name === "ci") return scope.value(textOf(tag), tag.at);
    if (tag.name === "cn") return num(literal(tag));
    if (tag.name === "csymbol") {
      if (symbolOf(tag) === "time") return TIME;
      return symbolOf(tag) === "avogadro" ? num(AVOGADRO) : fail(`the symbol "${symbolOf(tag)}" has no value`, tag.at);
    }
    if (textOf(tag)) fail(`<${tag.name}> cannot hold text`, tag.at, "Put a name in <ci> and a number in <cn>.");
    if (tag.name === "apply") return this.application(tag, scope);
    if (tag.name === "piecewise") return this.piecewise(tag, scope);
    return num(CONSTANTS.get(tag.name) ?? fail(`<${tag.name}> cannot stand here in a formula`, tag.at));
  }

  private contents(tag: Tag, count: number, scope: Scope): Expr[] {
    checkCount(`<${tag.name}>`, tag.children.length, [count, count], tag.at);
    return tag.children.map((child) => this.read(child, scope));
  }

  private piecewise({ children }: Tag, scope: Scope): Expr {
    const otherwise = children.find(({ name }) => name === "otherwise");
    let result = otherwise ? this.contents(otherwise, 1, scope)[0] : num(Number.NaN);
    for (const piece of children.filter((child) => child !== otherwise).reverse()) {
      if (piece.name !== "piece") fail(`<${piece.name}> cannot stand here in <piecewise>`, piece.at);
      const [value, condition] = this.contents(piece, 2, scope);
      result = choose(condition, value, result);
    }
    return result;
  }

  private application({ children, at }: Tag, scope: Scope): Expr {
    const [head = fail("this <apply> is empty", at), ...rest] = children;
    if (head.name === "ci") return this.call(head, rest, scope);
    if (head.name === "csymbol") return this.special(head, rest, scope);
    const operator = MATH_OPERATORS.get(head.name) ?? fail(`the operator <${head.name}> is not part of SBML`, head.at);
    const [qualifierName, otherwise = 0] = operator.qualifier ?? [];
    const qualifier = rest.find(({ name }) => name === qualifierName);
    const args = rest.filter((arg) => arg !== qualifier).map((arg) => this.read(arg, scope));
    checkCount(`<${head.name}>`, args.length, operator.arity, head.at);
    if (head.name === "factorial") this.spend(700, at);
    return operator.build(args, qualifier ? this.contents(qualifier, 1, scope)[0] : num(otherwise));
  }

  private special(head: Tag, args: Tag[], scope: Scope): Expr {
    const symbol = symbolOf(head);
    if (symbol === "delay")
      fail("the delay function is not supported", head.at, "A chain of compartments can stand in for a delay.");
    if (symbol !== "rateOf") fail(`the function "${symbol}" is not part of SBML core`, head.at);
    if (args.length !== 1 || args[0].name !== "ci") fail("rateOf takes one id", head.at);
    return scope.rateOf(textOf(args[0]), args[0].at);
  }

  private call(head: Tag, args: Tag[], outer: Scope): Expr {
    const id = textOf(head);
    const definition =
      this.functions.get(id) ??
      fail(`the function ${id} is not defined`, head.at, suggestName(id, [...this.functions.keys()]));
    const lambda = unwrapped(mathOf(definition) ?? definition);
    const body = lambda.children.at(-1);
    if (lambda.name !== "lambda" || !body) fail(`the function ${id} has no <lambda> with a formula`, definition.at);
    const names = lambda.children.slice(0, -1).map((bound) => textOf(bound.children[0] ?? bound));
    checkCount(id, args.length, [names.length, names.length], head.at);
    const bound = new Map(names.map((name, i) => [name, { tag: args[i], value: this.read(args[i], outer) }]));
    const argument = (name: string, at: Position): { tag: Tag; value: Expr } =>
      bound.get(name) ?? fail(`${name} is not an argument of the function ${id}`, at, suggestName(name, names));
    const scope: Scope = {
      value: (name, at) => argument(name, at).value,
      rateOf: (name, at) => {
        const { tag, value } = argument(name, at);
        if (tag.name === "ci") return outer.rateOf(textOf(tag), tag.at);
        return value.kind === "number" ? ZERO : fail("rateOf takes one id", tag.at);
      },
    };
    if (this.calling.has(id)) fail(`the function ${id} calls itself`, head.at);
    this.calling.add(id);
    try {
      return this.read(body, scope);
    } finally {
      this.calling.delete(id);
    }
  }
}
