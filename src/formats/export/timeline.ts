import { tidyDecimal } from "../../base/numbers.js";
import { evaluate } from "../../expression/evaluate.js";
import { isComparison } from "../../expression/operators.js";
import { add, call, mul } from "../../expression/simplify.js";
import { dependence, type Expr, num, substitute, TIME, TIME_NAME, ZERO } from "../../expression/tree.js";
import { type Inliner, type Intervention, interventions } from "../../model/dynamics.js";
import { eventTargets, type Model } from "../../model/model.js";
import { cannotExport } from "./refusal.js";

export type Assignment = Intervention["assignments"][number][number];
type Timed = Intervention["trigger"] & { kind: "time" };
type Values = (name: string) => number;

const MOST_OCCURRENCES = 100_000;

/** When a timed event is due, up to and including `until`. */
export function occurrences({ time, every }: Timed, until: number, start: Values): number[] {
  const [first, period] = evaluate([time, every ?? ZERO], start);
  if (Number.isNaN(first) || (every && !(period > 0))) cannotExport("an event has no time, or no positive period");
  const count = every ? Math.max(0, Math.floor((until - first) / period) + 2) : 1;
  if (count > MOST_OCCURRENCES) cannotExport("an event would happen over 100,000 times");
  return Array.from({ length: count }, (_, k) => tidyDecimal(first + k * period)).filter((due) => due <= until);
}

/** T, where the node compares time with T. */
export function clockEdge(node: Expr): Expr | undefined {
  if (node.kind !== "apply" || !isComparison(node.op)) return undefined;
  const others = node.args.filter((arg) => arg.kind !== "name" || arg.name !== TIME_NAME);
  return others.length === 1 ? others[0] : undefined;
}

/** Assignments that are done in turn, as one that is done at once. */
export function composed(steps: Intervention["assignments"]): Assignment[] {
  const values = new Map<string, Expr>();
  for (const step of steps) {
    const next = substitute(
      step.map(({ value }) => value),
      (name) => values.get(name),
    );
    for (const [i, { name }] of step.entries()) values.set(name, next[i]);
  }
  return [...values].map(([name, value]) => ({ name, value }));
}

/** The parameters that are set by the events before the start. */
function caughtUp(model: Model, events: Intervention[], start: Values): Map<string, number> {
  const { from } = model.time;
  const compartments = new Set(model.compartments.map(({ name }) => name));
  const past = events.flatMap(({ trigger, assignments }) =>
    (trigger.kind === "time" ? occurrences(trigger, from, start) : [])
      .filter((due) => due < from)
      .map((due) => ({ due, assignments })),
  );
  const values = new Map<string, number>();
  for (const { due, assignments } of past.sort((a, b) => a.due - b.due)) {
    for (const step of assignments.filter((all) => !all.some(({ name }) => compartments.has(name)))) {
      const results = evaluate(
        step.map(({ value }) => value),
        (name) => (name === TIME_NAME ? due : (values.get(name) ?? start(name))),
      );
      for (const [i, { name }] of step.entries()) values.set(name, results[i]);
    }
  }
  return values;
}

export interface Timeline {
  /** None is due before the start, and the time of none can be changed by another. */
  events: Intervention[];
  /** What earlier events have made of parameters by the start. */
  inForce: Map<string, number>;
}

export function timelineOf(model: Model, inline: Inliner, start: Values): Timeline {
  const { from } = model.time;
  const all = interventions(model, inline);
  const targets = eventTargets(model);
  const isMoved = dependence((name) => targets.has(name));
  const remaining = (event: Intervention): Intervention[] => {
    const { trigger, source } = event;
    if (trigger.kind !== "time") return [event];
    const { time, every } = trigger;
    const past = occurrences(trigger, from, start);
    const missed = past.filter((due) => due < from).length;
    if (every && (isMoved(time) || isMoved(every)))
      cannotExport("the timing of this repeated event is changed by an event", source.at);
    if (every) return [{ ...event, trigger: { ...trigger, time: add(time, mul(num(missed), every)) } }];
    if (!isMoved(time)) return missed > 0 ? [] : [event];
    const condition = call("ge", [TIME, time]);
    return [{ ...event, trigger: { kind: "condition", condition, atStart: past.length > missed } }];
  };
  const acting = all.filter(({ assignments, stop }) => assignments.flat().length > 0 || stop !== undefined);
  return { events: acting.flatMap(remaining), inForce: caughtUp(model, all, start) };
}
