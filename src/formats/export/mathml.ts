import type { Operator } from "../../expression/operators.js";
import { type Expr, fold, isApply, TIME_NAME } from "../../expression/tree.js";
import { RELATIONS, SAME_OPERATORS } from "../sbml/operators.js";
import { indented } from "./outline.js";

const ELEMENTS = new Map<Operator, string>([
  ...Object.entries({ ...SAME_OPERATORS, ...RELATIONS }).map(([element, op]): [Operator, string] => [op, element]),
  ["add", "plus"],
  ["mul", "times"],
  ["neg", "minus"],
  ["div", "divide"],
  ["pow", "power"],
  ["sqrt", "root"],
  ["log10", "log"],
]);
const CLOCK = '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol>';
const WIDEST = 80;

function literal(value: number): string {
  if (Number.isNaN(value)) return "<notanumber/>";
  if (!Number.isFinite(value)) return value > 0 ? "<infinity/>" : "<apply><minus/><infinity/></apply>";
  if (value === Math.PI) return "<pi/>";
  const [mantissa, exponent] = String(value).split("e");
  return exponent ? `<cn type="e-notation">${mantissa}<sep/>${Number(exponent)}</cn>` : `<cn>${mantissa}</cn>`;
}

function enclosed(name: string, parts: string[]): string {
  const isShort = parts.reduce((length, part) => length + part.length, 0) <= WIDEST;
  return isShort ? `<${name}>${parts.join("")}</${name}>` : [`<${name}>`, ...indented(parts), `</${name}>`].join("\n");
}

/** The lines of a `math` element. The formula must have only operations that SBML has. */
export function mathLines(expr: Expr, id: (name: string) => string): string[] {
  const written = new Map<Expr, string>();
  const write = (node: Expr, args: string[]): string => {
    if (node.kind === "number") return literal(node.value);
    if (node.kind === "name") return node.name === TIME_NAME ? CLOCK : `<ci>${id(node.name)}</ci>`;
    if (node.op === "if")
      return enclosed("piecewise", [enclosed("piece", [args[1], args[0]]), enclosed("otherwise", [args[2]])]);
    const [, second] = node.args;
    if (node.op === "add" && args.length === 2 && isApply(second, "neg"))
      return enclosed("apply", ["<minus/>", args[0], written.get(second.args[0]) as string]);
    return enclosed("apply", [`<${ELEMENTS.get(node.op) ?? node.op}/>`, ...args]);
  };
  return ['<math xmlns="http://www.w3.org/1998/Math/MathML">', ...indented(fold([expr], write, written)), "</math>"];
}
