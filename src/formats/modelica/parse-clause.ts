import type { Position } from "../../base/errors.js";
import { refuse } from "./findings.js";
import { parseCondition, parseExpression, parseLoops } from "./parse-expression.js";
import { parseAnnotation, parseComment } from "./parse-modification.js";
import type { Branch, ClassNode, Clause, Node } from "./syntax.js";
import type { Cursor } from "./tokens.js";

export const CLASS_KINDS = new Set(["model", "class", "block", "function", "package", "type", "record", "connector"]);
export const CLASS_PREFIXES = new Set(["encapsulated", "partial", "pure", "impure", "expandable", "operator"]);
export const BLOCKS = new Set(["if", "for", "when", "while"]);
const BRANCHINGS = new Set(["else", "elseif", "elsewhen"]);
const SECTION_ENDS = ["end", "equation", "algorithm", "initial", "public", "protected", "external"];
/** Words that no equation or declaration runs on past. */
export const LANDMARKS = new Set([...SECTION_ENDS, ...BRANCHINGS, ...CLASS_KINDS, ...CLASS_PREFIXES]);
const DECLARING = new Set(["parameter", "constant", "discrete", "input", "output"]);

/** Reads the equations or statements of one section. */
export class ClauseParser {
  constructor(
    private readonly cursor: Cursor,
    private readonly owner: ClassNode,
    private readonly algorithm: boolean,
  ) {}

  clauses(): Clause[] {
    const { cursor } = this;
    const clauses: Clause[] = [];
    while (!cursor.done && !cursor.seesAny(LANDMARKS)) {
      cursor.recovering(LANDMARKS, () => {
        if (cursor.accept(";")) return;
        if (cursor.sees("annotation")) parseAnnotation(cursor, this.owner);
        else clauses.push(this.clause());
        parseComment(cursor, this.owner);
        cursor.semicolon();
      });
    }
    return clauses;
  }

  private clause(): Clause {
    const { cursor } = this;
    const { kind, text, at } = cursor.peek();
    if (cursor.seesAny(BLOCKS)) return cursor.nested(() => this.block(cursor.next().text, at));
    if (this.algorithm && cursor.accept("return")) return { kind: "return", at };
    if (this.algorithm && cursor.accept("break")) return { kind: "break", at };
    if (cursor.seesAny(DECLARING) || (kind === "name" && /^(Real|Integer|Boolean)$/.test(text) && !cursor.sees("(", 1)))
      refuse("a declaration stands among the equations", at, 'Move it above the word "equation".');
    if (kind === "name" && /^end(if|for|when|while)$/.test(text))
      refuse(`${text} is two words`, at, `Write end ${text.slice(3)}.`);
    const left = parseExpression(cursor);
    if (cursor.accept(this.algorithm ? ":=" : "="))
      return { kind: "equality", left, right: parseExpression(cursor), at };
    if (cursor.sees("=")) cursor.unexpected('":="', "An algorithm assigns with :=");
    if (cursor.sees(":=") || cursor.sees("==")) cursor.unexpected('"="', "An equation is written with a single =");
    return left.kind === "call" ? { kind: "call", call: left, at } : cursor.unexpected(this.algorithm ? '":="' : '"="');
  }

  private block(word: string, at: Position): Clause {
    const { cursor } = this;
    let clause: Clause;
    if (word === "for") {
      const loops = parseLoops(cursor);
      cursor.expect("loop");
      clause = { kind: "for", loops, body: this.clauses(), at };
    } else if (word === "while") {
      clause = { kind: "while", condition: parseCondition(cursor, "loop"), body: this.clauses(), at };
    } else if (word === "when") {
      clause = { kind: "when", branches: this.branches("elsewhen"), at };
    } else {
      clause = {
        kind: "if",
        branches: this.branches("elseif"),
        otherwise: cursor.accept("else") ? this.clauses() : [],
        at,
      };
    }
    if (cursor.sees("end") && cursor.sees(word, 1)) {
      cursor.next();
      cursor.next();
      return clause;
    }
    const hint = word === "if" ? ' Each "else if" needs one of its own; "elseif" does not.' : "";
    return refuse(`this ${word} is never closed`, at, `Add "end ${word};".${hint}`);
  }

  private branches(further: string): Branch[] {
    const { cursor } = this;
    const branches: Branch[] = [];
    do {
      // A fault in the condition must not lose track of the block.
      let condition: Node = { kind: "number", value: 0, at: cursor.peek().at };
      cursor.recovering(LANDMARKS, () => {
        condition = parseCondition(cursor, "then");
      });
      branches.push({ condition, body: this.clauses() });
    } while (cursor.accept(further));
    return branches;
  }
}
