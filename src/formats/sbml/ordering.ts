import { evaluate } from "../../expression/evaluate.js";
import { Interner } from "../../expression/intern.js";
import { isComparison } from "../../expression/operators.js";
import { call, choose } from "../../expression/simplify.js";
import { type Expr, namesIn, postorder, ref, TIME_NAME, ZERO } from "../../expression/tree.js";
import type { Inliner } from "../../model/dynamics.js";
import type { ModelEvent, Trigger } from "../../model/model.js";
import type { SbmlEvent } from "./events.js";
import type { Reading } from "./reading.js";
import { appointment } from "./triggers.js";

/** Events are compared in pairs. */
const MOST_EVENTS = 5000;

interface Placed extends SbmlEvent {
  trigger: Trigger;
  rank: number;
  writes: string[];
  /** The names that its values use, and those that its condition does. */
  reads: Set<string>;
  watches: Set<string>;
  /** Its time, where that is a plain number. */
  due?: number;
  /** Equal for events that are bound to come together: the time, or else each comparison. */
  causes: string[];
}

const changes = (event: Placed, names: Set<string>): boolean => event.writes.some((name) => names.has(name));
const mayCoincide = (a: Placed, b: Placed): boolean => a.due === undefined || b.due === undefined || a.due === b.due;
const comeTogether = (a: Placed, b: Placed): boolean => a.causes.some((cause) => b.causes.includes(cause));

function affects(a: Placed, b: Placed): boolean {
  return (!b.valuesFromTrigger && changes(a, b.reads)) || (!b.persistent && changes(a, b.watches));
}

function orderMatters(a: Placed, b: Placed): boolean {
  return a.writes.some((name) => b.writes.includes(name)) || affects(a, b) || affects(b, a);
}

/** Puts SBML's rules for simultaneous events in terms of ours, where events act in turn on the state as it then is. */
export class EventOrder {
  private readonly interner = new Interner();
  private readonly writers = new Map<string, number>();
  private readonly isParameter: Set<string>;
  private readonly placed: Placed[];

  constructor(
    private readonly reading: Reading,
    events: SbmlEvent[],
    private readonly inline: Inliner,
    private readonly start: (name: string) => number,
  ) {
    if (events.length > MOST_EVENTS)
      reading.problems.giveUp({ message: `the limit is ${MOST_EVENTS} events`, at: events[MOST_EVENTS].at });
    for (const { name } of events.flatMap(({ values }) => values))
      this.writers.set(name, (this.writers.get(name) ?? 0) + 1);
    this.isParameter = new Set(reading.model.parameters.map(({ name }) => name));
    this.placed = events.map((event) => this.place(event)).sort((a, b) => b.rank - a.rank || 0);
  }

  events(): ModelEvent[] {
    const { placed } = this;
    // An appointment cannot be ranked against a condition that turns true at the same time.
    const clocked = placed.filter(({ trigger, watches }) => trigger.kind === "condition" && watches.has(TIME_NAME));
    for (const event of placed) {
      const meets = (other: Placed): boolean => comeTogether(event, other);
      if (event.trigger.kind === "time" && clocked.some(meets))
        event.trigger = { kind: "condition", condition: event.condition, atStart: event.atStart };
    }
    this.checkPriorities(placed.filter(({ priority }) => priority));
    const captures: ModelEvent[] = [];
    const acts = placed.map((event, i) => {
      const earlier = placed.slice(0, i).filter((other) => mayCoincide(other, event));
      const { captured, values } = this.shielded(event, earlier);
      const { trigger, at } = event;
      if (captured.length > 0)
        captures.push({ trigger, actions: [{ kind: "set", values: captured }], quiet: true, at });
      return { trigger, actions: [{ kind: "set", values }], at } satisfies ModelEvent;
    });
    return [...captures, ...acts];
  }

  private place(event: SbmlEvent): Placed {
    const { atStart, priority, values } = event;
    const [condition] = this.inline([event.condition]);
    const writes = values.map(({ name }) => name);
    // An event may move its own next time, which is how SBML repeats one.
    const steady = (name: string): boolean =>
      this.isParameter.has(name) && (this.writers.get(name) ?? 0) === Number(writes.includes(name));
    const timed = (expr: Expr): ReturnType<typeof appointment> =>
      appointment(expr, { atStart, from: this.reading.model.time.from, steady });
    const trigger = timed(condition);
    const causeOf = (comparison: Expr): string => {
      const time = timed(comparison)?.time;
      return time ? `at ${evaluate([time], this.start)[0]}` : `when ${this.interner.id(comparison)}`;
    };
    return {
      ...event,
      trigger: trigger ?? { kind: "condition", condition: event.condition, atStart },
      rank: priority ? evaluate([priority], this.start)[0] : Number.NEGATIVE_INFINITY,
      writes,
      reads: namesIn(this.inline(values.map(({ value }) => value))),
      watches: namesIn([condition]),
      due: trigger?.time.kind === "number" ? trigger.time.value : undefined,
      causes: postorder([condition])
        .filter((node) => node.kind === "apply" && isComparison(node.op))
        .map(causeOf),
    };
  }

  /** Keeps in hidden parameters, before any event acts, what earlier ones could change under this one. */
  private shielded(event: Placed, earlier: Placed[]): Record<"captured" | "values", SbmlEvent["values"]> {
    const { parameters } = this.reading.model;
    const captured: SbmlEvent["values"] = [];
    const capture = (value: Expr): Expr => {
      const name = `#before${parameters.length}`;
      parameters.push({ name, value: ZERO, hidden: true });
      captured.push({ name, value });
      return ref(name);
    };
    let { values } = event;
    if (event.valuesFromTrigger && earlier.some((other) => changes(other, event.reads)))
      values = values.map(({ name, value }) => ({ name, value: capture(value) }));
    const disturbed = event.persistent ? [] : earlier.flatMap(({ writes }) => writes);
    // At a located crossing the condition is on its edge, so it is asked again only if something has moved it.
    const unmoved = [...new Set(disturbed)]
      .filter((name) => event.watches.has(name))
      .map((name) => call("eq", [ref(name), capture(ref(name))]));
    if (unmoved.length === 0) return { captured, values };
    const holds = call("or", [unmoved.reduce((a, b) => call("and", [a, b])), event.condition]);
    return { captured, values: values.map(({ name, value }) => ({ name, value: choose(holds, value, ref(name)) })) };
  }

  private checkPriorities(ranked: Placed[]): void {
    const { reading } = this;
    for (const [i, event] of ranked.entries()) {
      const { label, at } = event;
      const used = [...namesIn(this.inline([event.priority ?? ZERO]))];
      const rivals = (): Placed[] =>
        ranked.filter((other) => other !== event && mayCoincide(event, other) && orderMatters(event, other));
      if (used.length > 0 && rivals().length > 0) {
        if (used.some((name) => !this.isParameter.has(name) || this.writers.has(name)))
          reading.problems.add({ message: `priorities that vary are not supported, and ${label} has one`, at });
        for (const parameter of reading.model.parameters)
          if (used.includes(parameter.name))
            parameter.whyFixed = `it gives the priority of ${label}; change it in the file`;
      }
      const leaders = ranked.slice(0, i).filter((other) => comeTogether(other, event));
      const tied = leaders.find((other) => other.rank === event.rank && orderMatters(other, event));
      if (tied)
        reading.warn(`${tied.label} and ${label} have one priority; they act in the file's order, not at random`, at);
      if (leaders.length > 0) this.checkCascades(event, leaders, rivals());
    }
  }

  /** What an event sets off acts at once after an appointment, and last after a condition, whatever its priority. */
  private checkCascades(event: Placed, leaders: Placed[], rivals: Placed[]): void {
    const isOutOfTurn = (other: Placed): boolean =>
      other.trigger.kind === "condition" &&
      !comeTogether(other, event) &&
      (event.trigger.kind === "time" ? other.rank < event.rank : other.rank > event.rank) &&
      leaders.some((leader) => leader !== other && changes(leader, other.watches));
    const other = rivals.find(isOutOfTurn);
    if (!other) return;
    this.reading.problems.add({
      message: `priorities within a cascade of events are not supported: ${other.label} may be set off while ${event.label} waits its turn`,
      mend: "Join the events that share a trigger into one.",
      at: event.at,
    });
  }
}
