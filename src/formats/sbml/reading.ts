import { describePlace, type Position } from "../../base/errors.js";
import type { Expr } from "../../expression/tree.js";
import type { Model } from "../../model/model.js";
import { fail, type Problems } from "../problems.js";
import { MathReader, type Scope } from "./mathml.js";
import { listed, mathOf } from "./structure.js";
import { Symbols } from "./symbols.js";
import type { Tag } from "./xml.js";

const MOST_WARNINGS = 20;

/** What the steps of reading one model share. */
export class Reading {
  readonly symbols: Symbols;
  private readonly math: MathReader;

  constructor(
    readonly tag: Tag,
    readonly model: Model,
    readonly problems: Problems,
  ) {
    this.symbols = new Symbols(tag, problems);
    this.math = new MathReader(problems);
    this.each(listed(tag, "FunctionDefinitions"), (definition) => this.math.define(definition));
  }

  /** The results for those items that have no fault. */
  each<Item, Result>(items: Iterable<Item>, work: (item: Item) => Result | undefined): Result[] {
    return [...items].map((item) => this.problems.attempt(() => work(item))).filter((result) => result !== undefined);
  }

  formula(holder: Tag, scope: Scope = this.symbols): Expr {
    return this.math.read(mathOf(holder) ?? fail(`this ${holder.name} has no formula`, holder.at), scope);
  }

  warn(message: string, at: Position): void {
    const { warnings, source } = this.model;
    if (warnings.length < MOST_WARNINGS) warnings.push(`${describePlace(source, at)}: ${message}`);
  }
}

export function descriptionOf({ attributes: { id, name } }: Tag): string | undefined {
  return (name !== id && name?.replace(/[\s\p{Cc}]+/gu, " ").trim()) || undefined;
}
