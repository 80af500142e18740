import { InputError, type SourceText } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { type Expr, namesIn, rewrite } from "../../expression/tree.js";
import { emptyModel, type Model, type Named } from "../../model/model.js";
import type { ModelTable } from "../../model/model-table.js";
import { orderDefinitions } from "../../model/order.js";
import { cycleProblems } from "../../model/start.js";
import { fail, Problems } from "../problems.js";
import { Budget } from "./budget.js";
import { addDistributions } from "./distributions.js";
import { EventBuilder } from "./events.js";
import { FlowBuilder, prepareTarget } from "./flows.js";
import { Formulas, newScope } from "./formulas.js";
import { type Tables, tableLabels } from "./grids.js";
import { assignLevels } from "./levels.js";
import { type Family, LEVEL, Names } from "./names.js";
import { parseStatements } from "./parse.js";
import { reciprocityWarnings } from "./reciprocity.js";
import { earlyUseWarnings } from "./schedules.js";
import { ASSUMED_SPAN, readSpan } from "./span.js";
import { type Statement, type StatementOf, statementsOf } from "./syntax.js";
import { isSign, statementTokens } from "./tokens.js";
import { declareMembers, type Owners, ValueBuilder } from "./values.js";

/** The files that a model names with `table("…")`, so that they can be loaded before it is read. */
export function tablesNamedIn(text: string): string[] {
  const paths = new Set<string>();
  if (text.length > LIMITS.modelBytes || !/table\s*\(/.test(text)) return [];
  for (const tokens of statementTokens(text)) {
    for (const [i, token] of tokens.entries())
      if (token.kind === "text" && i > 1 && isSign(tokens[i - 1], "(") && tokens[i - 2].text === "table")
        paths.add(token.text);
  }
  return [...paths];
}

function onlyOne<Kind extends Statement["kind"]>(
  all: Statement[],
  kind: Kind,
  problems: Problems,
): StatementOf<Kind> | undefined {
  const [first, second] = statementsOf(all, kind);
  if (second)
    problems.add({
      message: `there is already a ${kind} line, on line ${first.at.line}`,
      mend: "Keep one.",
      at: second.at,
    });
  return first;
}

/** Parameters come first, since their zeros decide which terms exist, and counts last, since they need the flows. */
function addDefinitions(
  formulas: Formulas,
  model: Model,
  statements: Statement[],
  order: Family[],
  tables?: Tables,
): void {
  const { problems } = formulas;
  const owners = new Map<Family, Owners | undefined>();
  for (const family of order)
    if (family.kind !== "flow")
      owners.set(
        family,
        problems.attempt(() => declareMembers(formulas, family)),
      );
  if ([...owners.values()].includes(undefined)) problems.throwIfAny();
  const actions = statementsOf(statements, "event").flatMap((event) => event.actions);
  const setByEvents = new Set(actions.flatMap((action) => (action.kind === "set" ? action.target.name : [])));
  const values = new ValueBuilder(formulas, model, tables, setByEvents);
  const addValues = (chosen: (family: Family) => boolean): void => {
    for (const family of order) {
      const lines = owners.get(family);
      if (lines && chosen(family)) problems.attempt(() => values.add(family, lines));
    }
  };
  addValues(({ kind }) => kind === "param");
  addValues(({ kind, level }) => kind !== "param" && level < LEVEL.counted);
  const flows = new FlowBuilder(formulas, model);
  for (const statement of statementsOf(statements, "flow")) problems.attempt(() => flows.add(statement));
  for (const family of order) if (family.kind === "flow") flows.addTotal(family);
  addValues(({ level }) => level === LEVEL.counted);
}

function putInAuthorsOrder(model: Model, names: Names): void {
  const firstLines = new Map<number, number>();
  for (const { statements } of names.families.values())
    for (const { at } of statements) firstLines.set(at.line, statements[0].at.line);
  const rank = ({ at }: Pick<Named, "at">): number => firstLines.get(at?.line ?? 0) ?? 0;
  for (const list of [model.parameters, model.compartments, model.derived, model.tallies, model.events])
    list.sort((a, b) => rank(a) - rank(b));
}

function readInfected(formulas: Formulas, lines: StatementOf<"infected">[]): string[] | undefined {
  const members = lines
    .flatMap((line) => line.names)
    .flatMap(
      (reference) =>
        formulas.problems.attempt(() => {
          const family = formulas.names.find(reference, ["compartment"]);
          if (reference.subscripts.length === 0) return [...namesIn([...family.members.values()])];
          return [prepareTarget(family, reference, newScope(LEVEL.moving, "infected"))() as string];
        }) ?? [],
    );
  return lines.length > 0 ? [...new Set(members)] : undefined;
}

function addStatistics(formulas: Formulas, model: Model, statements: Statement[]): void {
  const byName = new Map<string, StatementOf<"observe" | "prior">[]>();
  for (const line of statementsOf(statements, "observe", "prior")) {
    const key = `${line.kind} ${line.head.name}`;
    if (!byName.get(key)?.push(line)) byName.set(key, [line]);
  }
  for (const lines of byName.values()) formulas.problems.attempt(() => addDistributions(formulas, model, lines));
  if (model.priors.length === 0) return;
  const scheduled = new Set(
    [...model.derived, ...model.parameters.filter(({ reported }) => reported)].map(({ name }) => name),
  );
  for (const { name, at } of model.priors) {
    if (scheduled.has(name))
      formulas.problems.attempt(() =>
        fail(
          `${name} follows a table, so it has no prior`,
          at,
          "Put parameters in the table, and give priors to those.",
        ),
      );
  }
}

/** A parameter follows an event through other parameters only, so the lets that it uses are written out. */
function inlineFixedLets(model: Model): void {
  const users = [
    ...model.parameters.map(({ value }) => value),
    ...model.priors.flatMap(({ distribution }) => distribution.args),
  ];
  const used = namesIn(users.filter(({ kind }) => kind !== "number"));
  if (!model.derived.some(({ name }) => used.has(name))) return;
  const inlined = new Map<string, Expr>();
  const memo = new Map<Expr, Expr>();
  const inline = (exprs: Expr[]): Expr[] =>
    rewrite(exprs, (node) => (node.kind === "name" && inlined.get(node.name)) || node, memo);
  const { order } = orderDefinitions(
    model.derived,
    ({ name }) => [name],
    ({ value }) => namesIn([value]),
  );
  for (const { name, value } of order) inlined.set(name, inline([value])[0]);
  for (const parameter of model.parameters) [parameter.value] = inline([parameter.value]);
  for (const { distribution } of model.priors) distribution.args = inline(distribution.args);
}

/** Reads a model in the `.epi` language. `open` gives each file that it names with `table("…")`. */
export function readEpi(source: SourceText, open?: Tables): Model {
  if (source.text.length > LIMITS.modelBytes)
    throw new InputError(`${source.file} is larger than the limit of 5 MB for a model`);
  const used = new Set<ModelTable>();
  const tables: Tables | undefined =
    open &&
    ((path) => {
      const table = open(path);
      used.add(table);
      return table;
    });
  const problems = new Problems(source);
  const parsed = parseStatements(source.text, problems);
  const { statements } = parsed;
  const names = new Names(parsed, problems, (table) => tableLabels(tables, table));
  const formulas = new Formulas(names, problems, new Budget(problems));
  const heading = onlyOne(statements, "model", problems);
  const fileName = source.file.replace(/^.*[\\/]/s, "").replace(/\.epi$/i, "");
  const model = emptyModel(heading?.name || fileName, { ...source, format: "epi" }, { ...ASSUMED_SPAN });
  model.title = heading?.title;
  model.groups = [...names.groups.values()].map(({ name, labels }) => ({ name, labels }));
  const [time, calendar] = [onlyOne(statements, "time", problems), onlyOne(statements, "calendar", problems)];

  const { order, entangled } = assignLevels(names);
  addDefinitions(formulas, model, statements, order, tables);
  putInAuthorsOrder(model, names);
  const events = new EventBuilder(formulas, model);
  for (const statement of statementsOf(statements, "event")) problems.attempt(() => events.add(statement));
  addStatistics(formulas, model, statements);
  model.infected = readInfected(formulas, statementsOf(statements, "infected"));
  problems.attempt(() => Object.assign(model, readSpan(formulas, time, calendar?.date)));
  if (entangled) for (const problem of cycleProblems(model)) problems.add(problem);
  problems.throwIfAny();
  if (model.compartments.length === 0)
    problems.giveUp({ message: "the model has no compartments", mend: "Add a line like compartment S = 990." });

  inlineFixedLets(model);
  model.warnings = [
    ...[...used].flatMap((table) => table.warnings()),
    ...model.warnings,
    ...earlyUseWarnings(model),
    ...reciprocityWarnings(model, names, statements),
  ];
  return model;
}
