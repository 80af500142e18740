import { describePlace } from "../../base/errors.js";
import { sum } from "../../expression/simplify.js";
import { type Expr, isNumber, type NameExpr, num, ref, ZERO } from "../../expression/tree.js";
import type { Model, Parameter } from "../../model/model.js";
import { fail } from "../problems.js";
import { type Claimant, claimant, settleClaims } from "./claims.js";
import { type Builder, type Formulas, newScope } from "./formulas.js";
import { listEntries, type Tables, tableEntries } from "./grids.js";
import { Loop } from "./loop.js";
import { type Family, LEVEL, memberName, sizeOf } from "./names.js";
import { addSchedule, prepareRows } from "./schedules.js";
import { isSchedule, type StatementOf } from "./syntax.js";

export interface Line extends Claimant {
  statement: StatementOf<"param" | "compartment" | "let">;
}

/** Which line gives each member of a parameter, a compartment or a let. */
export type Owners = Map<number, Line>;

/** In a matrix with more entries than this, zeros are taken as missing links. */
const MOST_DENSE_ENTRIES = 64;
const ZERO_IS_FIXED = "it is a zero of a large matrix, so its terms are left out. Give it a value in the model's file";

/** One number for all its members is a knob for the user to turn, even where that number is zero. */
function isLargeMatrix({ dimensions, statements }: Family): boolean {
  const uniform = statements.length === 1 && statements[0].kind === "param" && statements[0].value.kind === "number";
  return dimensions.length > 1 && sizeOf(dimensions) > MOST_DENSE_ENTRIES && !uniform;
}

/** Names every member, so that formulas can be built in any order. */
export function declareMembers(formulas: Formulas, family: Family): Owners {
  const { kind, name, dimensions } = family;
  const role = kind === "compartment" ? "a start value" : `a ${kind}`;
  const level = { param: LEVEL.fixed, compartment: LEVEL.moving }[kind as string] ?? LEVEL.counted;
  const lines = (family.statements as Line["statement"][]).map((statement) => {
    const { head, value, at } = statement;
    const formula = value.kind === "list" || value.kind === "table" || isSchedule(value) ? [] : [value];
    return { ...claimant(family, head, new Loop(formulas, head, newScope(level, role), formula), at), statement };
  });
  const owners = settleClaims(family, lines, kind === "compartment" ? "compartments" : "parameters and lets");
  for (const place of owners.keys()) family.members.set(place, ref(memberName(name, dimensions, place)));
  return owners;
}

/** Builds parameters, compartments and lets into a model. */
export class ValueBuilder {
  constructor(
    private readonly formulas: Formulas,
    private readonly model: Model,
    private readonly tables: Tables | undefined,
    private readonly setByEvents: Set<string>,
  ) {}

  add(family: Family, owners: Owners): void {
    const { name, kind, dimensions } = family;
    const lines = new Set(owners.values());
    const general = [...lines].reduce((a, b) => (b.loop.indices.length > a.loop.indices.length ? b : a), [...lines][0]);
    if (!general) fail(`${name} has no members`, family.statements[0].at, "Check its where.");
    const adders = new Map([...lines].map((line) => [line, this.prepareLine(family, line, general.statement)]));
    for (const [place, line] of owners) {
      line.loop.moveTo(dimensions, place);
      adders.get(line)?.(place);
    }
    if (dimensions.length === 0 || kind === "param") return;
    const { description, at } = general.statement;
    const total = { name, description, value: sum([...family.members.values()]), total: true, at };
    (family.level === LEVEL.counted ? this.model.tallies : this.model.derived).push(total);
  }

  /** A line for one member takes its range and description from the general line, unless it has its own. */
  private prepareLine(family: Family, line: Line, general: Line["statement"]): (place: number) => void {
    const { model, formulas } = this;
    const { statement, loop, at } = line;
    const { kind, value, description = general.description, signed = general.signed } = statement;
    const nameAt = (place: number): string => (family.members.get(place) as NameExpr).name;
    if (isSchedule(value)) {
      if (kind !== "param") fail("only a param can follow a table", value.at, `Write param in place of ${kind}.`);
      if (statement.range) fail("a param that follows a table has no range", statement.range[0].at);
      const rows = prepareRows(formulas, value, loop.scope, this.tables);
      return (place) => {
        const built = rows();
        formulas.budget.spend("events, actions and distributions", built.length, at);
        addSchedule(model, value.kind, { name: nameAt(place), description, at }, built);
      };
    }
    const build = this.prepareValue(line);
    if (kind === "compartment")
      return (place) => model.compartments.push({ name: nameAt(place), description, at, start: build(), signed });
    const lets = family.level === LEVEL.counted ? model.tallies : model.derived;
    if (kind === "let") return (place) => lets.push({ name: nameAt(place), description, at, value: build() });
    const range = this.rangeOf(statement.range ? statement : general);
    const mayBeSparse = isLargeMatrix(family) && !this.setByEvents.has(family.name);
    let warned = false;
    return (place) => {
      const parameter: Parameter = { name: nameAt(place), description, at, value: build(), range, follows: true };
      model.parameters.push(parameter);
      if (mayBeSparse && isNumber(parameter.value, 0)) {
        parameter.whyFixed = ZERO_IS_FIXED;
        family.sparse = true;
        family.members.set(place, ZERO);
      } else if (!warned) warned = this.warnOutsideRange(parameter);
    };
  }

  private prepareValue({ statement: { value }, loop }: Line): Builder {
    const groups = loop.indices.map(({ group }) => group);
    if (value.kind === "table") {
      const numbers = tableEntries(this.tables, value, groups);
      return (): Expr => num(numbers[loop.turn]);
    }
    if (isSchedule(value)) throw new Error("a schedule has rows, not a value");
    if (value.kind !== "list") return this.formulas.prepare(value, loop.scope);
    const builders = listEntries(value, groups).map((term) => this.formulas.prepare(term, loop.scope));
    return () => builders[loop.turn]();
  }

  private rangeOf({ range }: Line["statement"]): Parameter["range"] {
    if (!range) return undefined;
    const [low, high] = range.map((end) => this.formulas.constant(end, "the end of a range"));
    return low < high
      ? [low, high]
      : fail(`the range from ${low} to ${high} is empty`, range[0].at, "Put the lower end first.");
  }

  private warnOutsideRange({ name, value, range, at }: Parameter): boolean {
    if (!range || value.kind !== "number" || (value.value >= range[0] && value.value <= range[1])) return false;
    const place = describePlace(this.model.source, at);
    this.model.warnings.push(`${place}: ${name} is ${value.value}, outside its range of ${range[0]} to ${range[1]}`);
    return true;
  }
}
