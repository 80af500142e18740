import type { Position } from "../../base/errors.js";
import { isComparison } from "../../expression/operators.js";
import { call } from "../../expression/simplify.js";
import { type Expr, isNumber, ZERO } from "../../expression/tree.js";
import { fail } from "../problems.js";
import type { Reading } from "./reading.js";
import { listed, mathOf } from "./structure.js";
import { childOf, flag, required, type Tag } from "./xml.js";

/** An event as SBML states it. */
export interface SbmlEvent {
  /** For messages. */
  label: string;
  condition: Expr;
  /** Whether it fires if its condition holds at the start. */
  atStart: boolean;
  persistent: boolean;
  valuesFromTrigger: boolean;
  priority?: Expr;
  values: { name: string; value: Expr }[];
  at: Position;
}

function isCondition(expr: Expr): boolean {
  return expr.kind === "apply" && (isComparison(expr.op) || ["and", "or", "not"].includes(expr.op));
}

function assignmentsOf(reading: Reading, event: Tag): SbmlEvent["values"] {
  const seen = new Set<string>();
  return listed(event, "EventAssignments")
    .filter(mathOf)
    .map((tag) => {
      const entry = reading.symbols.find(required(tag, "variable"), tag.at);
      if (seen.has(entry.id)) fail(`this event sets ${entry.id} twice`, tag.at);
      seen.add(entry.id);
      return { name: entry.id, value: reading.symbols.stored(entry, reading.formula(tag)) };
    });
}

/** Undefined for one that can do nothing. */
export function readEvent(reading: Reading, tag: Tag): SbmlEvent | undefined {
  const [trigger, delay, priority] = ["trigger", "delay", "priority"].map((name) => childOf(tag, name));
  const label = tag.attributes.id ?? `the event on line ${tag.at.line}`;
  if (delay && mathOf(delay) && !isNumber(reading.formula(delay), 0))
    fail(`delayed events are not supported, and ${label} has a delay`, delay.at);
  const values = assignmentsOf(reading, tag);
  if (!trigger || !mathOf(trigger) || values.length === 0) return undefined;
  const condition = reading.formula(trigger);
  return {
    label,
    condition: isCondition(condition) ? condition : call("ne", [condition, ZERO]),
    atStart: !flag(trigger, "initialValue", true),
    persistent: flag(trigger, "persistent", true),
    valuesFromTrigger: flag(tag, "useValuesFromTriggerTime", true),
    priority: priority && mathOf(priority) && reading.formula(priority),
    values,
    at: tag.at,
  };
}
