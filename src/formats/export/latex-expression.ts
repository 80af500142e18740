import { isComparison, type Operator } from "../../expression/operators.js";
import { BINDING, type Dialect, type Printed, printExpr } from "../../expression/print.js";
import {
  type ApplyExpr,
  apply,
  depthOf,
  type Expr,
  fold,
  isApply,
  namesIn,
  num,
  TIME_NAME,
  writtenSizes,
} from "../../expression/tree.js";
import { baseName, type Model } from "../../model/model.js";
import { type Index, isIndexedSum } from "./indexed.js";
import { latexName, latexNumber, latexText } from "./latex-text.js";
import { labelsOf, writtenName } from "./symbols.js";

type Operand = (index: number, binding?: number) => string;

const RELATIONS = { lt: "<", le: "\\le", gt: ">", ge: "\\ge", eq: "=", ne: "\\ne" };
const FUNCTIONS: Partial<Record<Operator, string>> = {
  log: "\\ln",
  log2: "\\log_2",
  log10: "\\log_{10}",
  asin: "\\arcsin",
  acos: "\\arccos",
  atan: "\\arctan",
};
const FENCES: Partial<Record<Operator, [string, string]>> = {
  abs: ["\\left|", "\\right|"],
  floor: ["\\left\\lfloor ", "\\right\\rfloor"],
  ceil: ["\\left\\lceil ", "\\right\\rceil"],
  sqrt: ["\\sqrt{", "}"],
  log1p: ["\\ln\\left(1 + ", "\\right)"],
  expm1: ["\\left(\\exp\\left(", "\\right) - 1\\right)"],
};
const CASES = { open: "\\begin{cases} ", close: " \\end{cases}" };
/** Past these, a formula runs to pages, or nests deeper than TeX can. */
const MOST = { nodes: 600, depth: 24 };

const bracket = (text: string): string => `\\left(${text}\\right)`;
const atom = (text: string): Printed => ({ text, binding: BINDING.atom });

function endsInSum(expr: Expr): boolean {
  return isIndexedSum(expr) || (isApply(expr, "mul") && endsInSum(expr.args[expr.args.length - 1]));
}

/** Factors stand side by side, with a dot only where a number or a word would run into its neighbour. */
function product({ args }: ApplyExpr, operand: Operand): Printed {
  const factors = args.map((arg, i) =>
    endsInSum(arg) && i < args.length - 1 ? bracket(operand(i)) : operand(i, BINDING.product),
  );
  const isWord = (i: number): boolean => /^\\(mathit|textit)/.test(factors[i]);
  const joint = (i: number): string => {
    const readsAsMixedNumber = args[i - 1].kind === "number" && factors[i].startsWith("\\frac");
    return /^\d/.test(factors[i]) || readsAsMixedNumber || isWord(i) || isWord(i - 1) ? " \\cdot " : "\\,";
  };
  return { text: factors.map((factor, i) => (i > 0 ? joint(i) : "") + factor).join(""), binding: BINDING.product };
}

function cases(node: ApplyExpr, operand: Operand): Printed {
  const rest = isApply(node.args[2], "if")
    ? operand(2).slice(CASES.open.length, -CASES.close.length)
    : `${operand(2)} & \\text{otherwise}`;
  const text = `${CASES.open}${operand(1)} & \\text{if } ${operand(0)} \\\\ ${rest}${CASES.close}`;
  return { text, binding: BINDING.if };
}

export function range({ letter, group, except }: Index, withGroup: boolean): string {
  if (except) return `${letter} \\ne ${except}`;
  return withGroup ? `${letter} \\in \\text{${latexText(group.name)}}` : letter;
}

function operation(node: ApplyExpr, operand: Operand, severalGroups: boolean): Printed | undefined {
  const { op, args } = node;
  const infix = (sign: string, binding: number, sides: number): Printed => ({
    text: `${operand(0, sides)} ${sign} ${operand(1, sides)}`,
    binding,
  });
  if (isIndexedSum(node)) {
    const text = `\\sum_{${node.over.map((index) => range(index, severalGroups)).join(",")}} ${operand(0, BINDING.product)}`;
    return { text, binding: BINDING.product };
  }
  if (isComparison(op)) return infix(RELATIONS[op], BINDING.comparison, BINDING.sum);
  switch (op) {
    case "add":
    case "neg":
      return undefined;
    case "mul":
      return product(node, operand);
    case "div":
      return { text: `\\frac{${operand(0)}}{${operand(1)}}`, binding: BINDING.power };
    case "pow": {
      const base = operand(0, BINDING.atom);
      const isRaised = args[0].kind !== "apply" && base.includes("^");
      return { text: `${isRaised ? bracket(base) : base}^{${operand(1)}}`, binding: BINDING.power };
    }
    case "and":
    case "or":
      return infix(`\\text{ ${op} }`, BINDING[op], BINDING.and);
    case "not":
      return { text: `\\text{not } ${operand(0, BINDING.atom)}`, binding: BINDING.not };
    case "if":
      return cases(node, operand);
    default: {
      const fence = FENCES[op];
      if (fence) return atom(`${fence[0]}${operand(0)}${fence[1]}`);
      const name = FUNCTIONS[op] ?? `\\operatorname{${op}}`;
      return { text: name + bracket(args.map((_, i) => operand(i)).join(", ")), binding: BINDING.power };
    }
  }
}

/** -a * b is read as (-a) * b, but is written with its sign in front. */
function signInFront(node: Expr): Expr {
  if (!isApply(node, "mul") && !isApply(node, "div")) return node;
  const [first, ...rest] = node.args;
  if (isApply(first, "neg")) return apply("neg", [apply(node.op, [first.args[0], ...rest])]);
  const isNegative = first.kind === "number" && first.value < 0;
  return isNegative ? apply("neg", [apply(node.op, [num(-first.value), ...rest])]) : node;
}

/** Rewrites as `rewrite` does, but a sum keeps its indices. */
function withSignsInFront(expr: Expr): Expr {
  return fold<Expr>([expr], (node, args) => (node.kind === "apply" ? signInFront({ ...node, args }) : node))[0];
}

/** An interpolated table is a formula in hidden parameters, which would mean nothing to a reader. */
function followsTable(expr: Expr): boolean {
  return [...namesIn([expr])].some((name) => name.startsWith("#slope "));
}

export interface Typesetter {
  name(name: string): string;
  expression(expr: Expr): string;
  /** The model's names without their groups. */
  taken: ReadonlySet<string>;
}

export function typesetter(model: Model): Typesetter {
  const named = [...model.compartments, ...model.parameters, ...model.derived, ...model.tallies, ...model.flows];
  const taken = new Set(named.flatMap(({ name }) => (name === undefined ? [] : baseName(name))));
  const owners = new Map<string, number>([["\\pi", 1]]);
  for (const base of taken) {
    const symbol = latexName(writtenName(base));
    owners.set(symbol, (owners.get(symbol) ?? 0) + 1);
  }
  const name = (own: string): string => {
    if (own === TIME_NAME) return taken.has("t") ? "\\mathrm{time}" : "t";
    // Two names that would look alike, such as I1 and I_1, stay as they were typed.
    const isShared = (owners.get(latexName(writtenName(baseName(own)))) ?? 0) > 1;
    return latexName(isShared ? { stem: baseName(own), subscripts: labelsOf(own) } : writtenName(own));
  };
  const dialect: Dialect = {
    name,
    bracket,
    number: latexNumber,
    operation: (node, operand) => operation(node, operand, model.groups.length > 1),
  };
  const expression = (expr: Expr): string => {
    if (writtenSizes([expr])[0] > MOST.nodes || depthOf([expr]) > MOST.depth) return "\\text{(too long to show)}";
    return followsTable(expr) ? "\\text{(interpolated in a table)}" : printExpr(withSignsInFront(expr), dialect);
  };
  return { name, expression, taken };
}
