import { InputError } from "../../base/errors.js";
import { evaluate } from "../../expression/evaluate.js";
import { choose } from "../../expression/simplify.js";
import { type Expr, num, ref, TIME } from "../../expression/tree.js";
import { fail, Problems } from "../problems.js";
import { Cursor } from "./cursor.js";
import { combine, multiply } from "./formulas.js";
import { parseTerm } from "./parse-term.js";
import type { Term } from "./syntax.js";
import { statementTokens } from "./tokens.js";

function asWritten(term: Term): Expr {
  switch (term.kind) {
    case "number":
      return num(term.value);
    case "name":
      if (term.subscripts.length > 0) return ref(`${term.name}[${term.subscripts.map(({ text }) => text).join(",")}]`);
      return term.name === "t" ? TIME : ref(term.name);
    case "apply":
      return combine(term.op, term.args.map(asWritten));
    case "product":
      return multiply(term.args.map(asWritten), term.divides);
    case "cases": {
      const parts = term.args.map(asWritten);
      let result = parts[parts.length - 1];
      for (let i = parts.length - 3; i >= 0; i -= 2) result = choose(parts[i], parts[i + 1], result);
      return result;
    }
    // Quotes reach the names of other languages, such as "body.x", and a variable called t.
    case "text":
      return ref(term.text);
    case "sum":
      return fail("sum works only inside a model", term.at, "A grouped name alone, like S, is its sum.");
  }
}

function refuse(text: string, message: string, mend?: string): never {
  throw new InputError({
    message: `cannot read "${text.length > 60 ? `${text.slice(0, 60)}…` : text}": ${message}`,
    mend,
  });
}

/** A formula from outside a model, as in a flag. Its names are not checked: `S[child]` is a name like any other. */
export function parseExpression(text: string): Expr {
  if (text.includes("#")) refuse(text, "# cannot stand in it");
  const [tokens] = statementTokens(text.replace(/[\r\n]/g, " "));
  if (!tokens) refuse(text, "it is empty");
  const problems = new Problems();
  try {
    const expr = problems.attempt(() => {
      const cursor = new Cursor(tokens);
      const term = parseTerm(cursor);
      cursor.expectKind("end", "nothing more");
      return asWritten(term);
    });
    problems.throwIfAny();
    return expr as Expr;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return refuse(text, error.problems[0].message, error.problems[0].mend);
  }
}

/** A finite number, which may be written as a formula of numbers, like `1/7`. */
export function parseNumber(text: string): number {
  const [value] = evaluate([parseExpression(text)], (name) =>
    name === "π" ? Math.PI : refuse(text, "it is not a number", "Write one like 0.25, 1e-6 or 1/7."),
  );
  return Number.isFinite(value) ? value : refuse(text, `it comes to ${value}, not a finite number`);
}
