import { ComputationError, describePlace, InputError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { call, mul, neg, sum } from "../expression/simplify.js";
import { type Expr, fold, namesIn, num, ref, withArguments } from "../expression/tree.js";
import { type Action, eventTargets, type Model, type ModelEvent, netChanges } from "./model.js";
import { orderDefinitions } from "./order.js";
import { timeOfDate } from "./time.js";

export type Inliner = (exprs: readonly Expr[]) => Expr[];

/** Parameters that have to be recomputed because they follow one that an event changes. */
function followers(model: Model): Model["parameters"] {
  const changed = eventTargets(model);
  if (changed.size === 0) return [];
  for (const { name } of model.compartments) changed.delete(name);
  const candidates = model.parameters.filter(
    ({ name, follows, value }) => follows && value.kind !== "number" && !changed.has(name),
  );
  const moving = new Set([...model.compartments, ...model.derived].map(({ name }) => name));
  return orderDefinitions(
    candidates,
    ({ name }) => [name],
    ({ value }) => namesIn([value]),
  ).order.filter(({ name, value }) => {
    const used = [...namesIn([value])];
    const follows = used.some((other) => changed.has(other)) && !used.some((other) => moving.has(other));
    if (follows) changed.add(name);
    return follows;
  });
}

/** Copies of a model with other values keep its lists of definitions, and so need not inline them again. */
const inliners = new WeakMap<Model["derived"], { definitions: object[]; inline: Inliner }>();

/**
 * Puts definitions in place of their names and simplifies, leaving compartments, parameters, time and, in what only
 * tallies and observations may use, flow counts. Results share their common parts across calls.
 */
export function inliner(model: Model): Inliner {
  const known = inliners.get(model.derived);
  const definitions = [...model.derived, ...model.tallies, ...followers(model)];
  const isSame =
    known?.definitions.length === definitions.length && known.definitions.every((item, i) => item === definitions[i]);
  if (known && isSame) return known.inline;
  const inlined = new Map<string, Expr>();
  const memo = new Map<Expr, Expr>();
  const combine = (node: Expr, args: Expr[]): Expr => {
    if (node.kind === "name") return inlined.get(node.name) ?? node;
    return node.kind === "apply" ? call(node.op, args) : withArguments(node, args);
  };
  const inline: Inliner = (exprs) => fold(exprs, combine, memo, "each time");
  const { order } = orderDefinitions(
    definitions,
    ({ name }) => [name],
    ({ value }) => namesIn([value]),
  );
  for (const { name, value } of order) inlined.set(name, inline([value])[0]);
  inliners.set(model.derived, { definitions, inline });
  return inline;
}

/** The derivative of each compartment: its own equation, or else what its flows bring less what they take. */
export function compartmentRates(model: Model, inline: Inliner): Expr[] {
  const terms = new Map<string, Expr[]>(model.compartments.map(({ name }) => [name, []]));
  const rates = inline(model.flows.map((flow) => flow.rate));
  for (const [index, flow] of model.flows.entries()) {
    for (const [compartment, change] of netChanges(flow)) {
      const size = mul(num(Math.abs(change)), rates[index]);
      terms.get(compartment)?.push(change < 0 ? neg(size) : size);
    }
  }
  return model.compartments.map(({ name, rate }) => (rate ? inline([rate])[0] : sum(terms.get(name) ?? [])));
}

/** An event as the engines take it: inlined, with dates turned into times and every action into assignments. */
export interface Intervention {
  source: ModelEvent;
  trigger: Exclude<ModelEvent["trigger"], { kind: "date" }>;
  /** Done one after another; within one, all values are computed before any is assigned. */
  assignments: { name: string; value: Expr }[][];
  /** Ends the run with this message. */
  stop?: string;
}

function assignmentsOf(action: Action, inline: Inliner, wholePeople: boolean): Intervention["assignments"] {
  if (action.kind === "stop") return [];
  if (action.kind === "set") return [action.values.map(({ name, value }) => ({ name, value: inline([value])[0] }))];
  const { from, to } = action;
  if (from === to) return [];
  const [asked] = inline([action.amount]);
  const wanted = wholePeople ? call("round", [asked]) : asked;
  const moved = call("max", [num(0), from === undefined ? wanted : call("min", [wanted, ref(from)])]);
  const change = (name: string | undefined, by: Expr): { name: string; value: Expr }[] =>
    name === undefined ? [] : [{ name, value: sum([ref(name), by]) }];
  return [[...change(from, neg(moved)), ...change(to, moved)]];
}

/** The error with which an event ends a run at this time, where it is that kind of event. */
export function failureOf(model: Model, { source }: Intervention, time: number): ComputationError | undefined {
  const stop = source.actions.find((action) => action.kind === "stop");
  if (!stop?.failed) return undefined;
  return new ComputationError(
    `${describePlace(model.source, source.at)}: at t = ${formatNumber(time)}: ${stop.message}`,
  );
}

/** With `wholePeople`, the number moved is rounded. */
export function interventions(model: Model, inline: Inliner, wholePeople = false): Intervention[] {
  const triggerOf = ({ trigger, at }: ModelEvent): Intervention["trigger"] => {
    if (trigger.kind === "condition") return { ...trigger, condition: inline([trigger.condition])[0] };
    const every = trigger.every && inline([trigger.every])[0];
    if (trigger.kind === "time") return { kind: "time", time: inline([trigger.time])[0], every };
    if (model.calendar) return { kind: "time", time: num(timeOfDate(model.calendar, trigger.date)), every };
    const mend = `Add a line like "calendar ${trigger.date}", or give --calendar.`;
    throw new InputError({ message: "a date is used, but the model has no calendar", mend, at }, model.source);
  };
  return model.events.map((event) => ({
    source: event,
    trigger: triggerOf(event),
    assignments: event.actions.flatMap((action) => assignmentsOf(action, inline, wholePeople)),
    stop: event.actions.find((action) => action.kind === "stop")?.message,
  }));
}

/** Whether the assignments can be done one after another, in this order, with the same result. */
export function canGoInTurn(assignments: Intervention["assignments"][number]): boolean {
  const assigned = new Set<string>();
  return assignments.every(({ name, value }) => {
    const unaffected = ![...namesIn([value])].some((used) => assigned.has(used));
    assigned.add(name);
    return unaffected;
  });
}

/** Said of an intervention, by the solver and by runs with chance alike. */
export const EVENT_WARNINGS = {
  beforeStart: "this event comes before the start, so it changes no compartment",
  alreadyTrue: "this condition is true from the start, so it acts only if it turns false and true again",
};
