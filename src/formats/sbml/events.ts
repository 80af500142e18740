import type { Position } from "../../base/errors.js";
import { type Expr, isNumber } from "../../expression/tree.js";
import { asCondition } from "../conditions.js";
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
  return {
    label,
    condition: asCondition(reading.formula(trigger)),
    atStart: !flag(trigger, "initialValue", true),
    persistent: flag(trigger, "persistent", true),
    valuesFromTrigger: flag(tag, "useValuesFromTriggerTime", true),
    priority: priority && mathOf(priority) && reading.formula(priority),
    values,
    at: tag.at,
  };
}
