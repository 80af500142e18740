import { describePlace } from "../../base/errors.js";
import { add, div, mul, sub } from "../../expression/simplify.js";
import { type Expr, namesIn, num, ref, TIME, ZERO } from "../../expression/tree.js";
import type { Model, Named, Trigger } from "../../model/model.js";
import { checkedDay } from "../../model/time.js";
import { fail } from "../problems.js";
import type { Formulas } from "./formulas.js";
import { fromTable, type Tables } from "./grids.js";
import type { Index, Scope } from "./indices.js";
import type { ScheduleSyntax, TableSyntax } from "./syntax.js";

interface Row {
  trigger: Trigger & { kind: "time" | "date" };
  value: Expr;
}

/** For lengths between rows only: a date is counted from 1970. */
function clock({ trigger }: Row): Expr {
  return trigger.kind === "date" ? num(checkedDay(trigger.date)) : trigger.time;
}

function tableRows(tables: Tables | undefined, table: TableSyntax, indices: Index[]): Row[] {
  const labels = indices.map(({ group, position }) => group.labels[position]).join(",");
  const { time, dates, values } = fromTable(tables, table, (file) =>
    file.series(table.column ?? (labels || undefined)),
  );
  if (values.length === 0) fail(`${table.path} has no values`, table.at);
  const repeated = time.findIndex((_, i) => i > 0 && (dates ? dates[i] <= dates[i - 1] : time[i] <= time[i - 1]));
  if (repeated > 0) fail(`${table.path} repeats or goes back to ${(dates ?? time)[repeated]}`, table.at);
  return values.map((value, i) => ({
    trigger: dates ? { kind: "date", date: dates[i] } : { kind: "time", time: num(time[i]) },
    value: num(value),
  }));
}

/** Makes the rows of one member, at the present positions of the scope's indices. */
export function prepareRows(formulas: Formulas, { rows }: ScheduleSyntax, scope: Scope, tables?: Tables): () => Row[] {
  if (!Array.isArray(rows)) return () => tableRows(tables, rows, scope.indices);
  const builders = rows.map(({ moment, value }): (() => Row) => {
    if ((moment.kind === "date") !== (rows[0].moment.kind === "date"))
      fail("times and dates are mixed", moment.at, "Use one or the other throughout.");
    const amount = formulas.prepare(value, scope);
    if (moment.kind === "date") return () => ({ trigger: { kind: "date", date: moment.date }, value: amount() });
    const time = formulas.prepare(moment, scope);
    return () => ({ trigger: { kind: "time", time: time() }, value: amount() });
  });
  return () => {
    let latest = Number.NEGATIVE_INFINITY;
    return builders.map((builder, i) => {
      const row = builder();
      const time = clock(row);
      if (time.kind !== "number") return row;
      if (!(time.value > latest)) fail("this is not after the time before it", rows[i].moment.at, "Put them in order.");
      latest = time.value;
      return row;
    });
  };
}

/** The parameter that each row of a member's table sets to its value. */
export function rowTarget(kind: ScheduleSyntax["kind"], name: string): string {
  return kind === "steps" ? name : `#base ${name}`;
}

/** Adds a parameter that follows its rows, as quiet events, and is flat before the first and after the last. */
export function addSchedule(model: Model, kind: ScheduleSyntax["kind"], named: Named, rows: Row[]): void {
  const { name, at } = named;
  const base = rowTarget(kind, name);
  const [slope, since] = [`#slope ${name}`, `#since ${name}`];
  if (kind === "steps") {
    model.parameters.push({ ...named, value: rows[0].value, reported: true, whyFixed: "it follows a table over time" });
  } else {
    model.parameters.push(
      { name: base, value: rows[0].value, hidden: true, at },
      { name: slope, value: ZERO, hidden: true, at },
      { name: since, value: ZERO, hidden: true, at },
    );
    model.derived.push({ ...named, value: add(ref(base), mul(ref(slope), sub(TIME, ref(since)))) });
  }
  for (const [i, row] of rows.entries()) {
    const values = [{ name: base, value: row.value }];
    if (kind === "linear") {
      const next = rows[i + 1];
      const rise = next ? div(sub(next.value, row.value), sub(clock(next), clock(row))) : ZERO;
      values.push({ name: slope, value: rise }, { name: since, value: TIME });
    }
    model.events.push({ trigger: row.trigger, actions: [{ kind: "set", values }], quiet: true, at });
  }
}

/** Start values are taken before any event, so they see a table's first row even where the run starts after it. */
export function earlyUseWarnings(model: Model): string[] {
  const scheduled = new Set(
    model.events.flatMap(({ quiet, actions: [first] }) => (quiet && first.kind === "set" ? first.values[0].name : [])),
  );
  if (scheduled.size === 0) return [];
  const values = new Map([...model.parameters, ...model.derived].map((item) => [item.name, item]));
  const used = namesIn(model.compartments.map(({ start }) => start));
  for (const name of used) for (const inner of namesIn([values.get(name)?.value ?? ZERO])) used.add(inner);
  const name = [...used].find((one) => scheduled.has(one) || scheduled.has(rowTarget("linear", one)));
  if (name === undefined) return [];
  const place = describePlace(model.source, values.get(name)?.at);
  return [`${place}: a start value uses ${name}, and takes its table's first row wherever the run starts`];
}
