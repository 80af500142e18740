import { evaluate } from "../../expression/evaluate.js";
import { Interner } from "../../expression/intern.js";
import { isComparison } from "../../expression/operators.js";
import { type Expr, fold, isApply, namesIn, num, ZERO } from "../../expression/tree.js";
import type { Intervention } from "../../model/dynamics.js";
import { stronglyConnected } from "../../model/order.js";
import type { Outline } from "./outline.js";
import { cannotExport } from "./refusal.js";
import { type Assignment, clockEdge, composed, occurrences } from "./timeline.js";

/** A branch of a `when`: it acts on any of its triggers. */
export interface Branch {
  triggers: Intervention["trigger"][];
  values: Assignment[];
  stop?: string;
}

function groupedBy<T>(items: Iterable<T>, keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Modelica lets one `when` alone set a variable, so events that set or use the same one go together. */
function entangled(events: Intervention[]): Intervention[][] {
  const assignments = events.map((event) => event.assignments.flat());
  const targets = [...new Set(assignments.flat().map(({ name }) => name))];
  const nodeOf = new Map(targets.map((name, i) => [name, events.length + i]));
  const edges: number[][] = [...events, ...targets].map(() => []);
  for (const [index, own] of assignments.entries()) {
    for (const name of [...own.map((assignment) => assignment.name), ...namesIn(own.map(({ value }) => value))]) {
      const node = nodeOf.get(name);
      if (node === undefined) continue;
      edges[index].push(node);
      edges[node].push(index);
    }
  }
  return stronglyConnected(edges.length, (node) => edges[node]).map((members) =>
    members.sort((a, b) => a - b).flatMap((index) => events[index] ?? []),
  );
}

function branchOf(triggers: Branch["triggers"], events: Intervention[]): Branch {
  const stop = events.find((event) => event.stop !== undefined)?.stop;
  return { triggers, values: composed(events.flatMap(({ assignments }) => assignments)), stop };
}

/** A time, or a key for something else. */
type Cause = number | string;

/** Stands for a time that is known only during the run. */
const ANY_TIME = "any time";

/** What can set an event off: the times at which it may be due, and its other comparisons. */
function causesOf({ trigger }: Intervention, outline: Outline, interner: Interner): Set<Cause> {
  if (trigger.kind === "time") return new Set(occurrences(trigger, outline.model.time.to, outline.start));
  const opposite = (cause: Cause): Cause => (String(cause).startsWith("when") ? `not ${cause}` : cause);
  const combine = (node: Expr, args: Set<Cause>[]): Set<Cause> => {
    const edge = clockEdge(node);
    if (edge) return new Set<Cause>(outline.varies(edge) ? [ANY_TIME] : evaluate([edge], outline.start));
    if (node.kind === "apply" && isComparison(node.op)) {
      const sides = node.args.map((arg) => interner.id(arg));
      return new Set([`when ${node.op.startsWith("l") ? sides.reverse() : sides}`]);
    }
    const causes = args.flatMap((own) => [...own]);
    return new Set(isApply(node, "not") ? causes.map(opposite) : causes);
  };
  return fold([trigger.condition], combine)[0];
}

/** Of two branches that are due together only one would act, so a condition must share no cause with another. */
function checkApart(events: Intervention[], outline: Outline, interner: Interner): void {
  const causes = events.map((event) => causesOf(event, outline, interner));
  const isClocked = causes.map((own) => own.has(ANY_TIME) || [...own].some((cause) => typeof cause === "number"));
  for (const [i, { trigger, source }] of events.entries()) {
    const meets = (other: Set<Cause>, k: number): boolean =>
      k !== i && [...causes[i]].some((cause) => other.has(cause) || (cause === ANY_TIME && isClocked[k]));
    if (trigger.kind === "condition" && causes.some(meets))
      cannotExport(
        "this event may be due together with another that shares a variable with it, and a when clause would do only one",
        source.at,
        "Join the two into one event.",
      );
  }
}

/** Only one branch acts at a time, so the moments that different triggers share get branches of their own, first. */
function branchesOf(events: Intervention[], outline: Outline): Branch[] {
  const { model, start } = outline;
  const interner = new Interner();
  const keyOf = ({ trigger }: Intervention): string => {
    const parts: Expr[] = trigger.kind === "time" ? [trigger.time, trigger.every ?? ZERO] : [trigger.condition];
    return parts.map((part) => interner.id(part)).join();
  };
  const dues = events.flatMap((event, index) => {
    const times = event.trigger.kind === "time" ? occurrences(event.trigger, model.time.to, start) : [];
    return times.map((time) => ({ time, event, index }));
  });
  const shared = groupedBy(dues, ({ time }) => time).filter(
    (moment) => new Set(moment.map(({ event }) => keyOf(event))).size > 1,
  );
  const meetings = groupedBy(shared, (moment) => moment.map(({ index }) => index).join()).map((moments) =>
    branchOf(
      moments.map(([{ time }]) => ({ kind: "time", time: num(time) })),
      moments[0].map(({ event }) => event),
    ),
  );
  const groups = groupedBy(events, keyOf);
  checkApart(
    groups.map(([first]) => first),
    outline,
    interner,
  );
  const own = groups.map((alike) => branchOf([alike[0].trigger], alike));
  const isTimed = ({ triggers }: Branch): boolean => triggers[0].kind === "time";
  // Should two conditions turn true at once, the later event has the last word.
  return [...meetings, ...own.filter(isTimed), ...own.filter((branch) => !isTimed(branch)).reverse()];
}

/** The events as `when` clauses, each a list of branches. */
export function whenClauses(outline: Outline): Branch[][] {
  // A when never acts on a condition that holds from the outset.
  const opening = outline.events.flatMap((event): Intervention[] => {
    const { trigger } = event;
    const fires = trigger.kind === "condition" && trigger.atStart && evaluate([trigger.condition], outline.start)[0];
    return fires ? [{ ...event, trigger: { kind: "time", time: num(outline.model.time.from) } }] : [];
  });
  return entangled([...opening, ...outline.events]).map((events) => branchesOf(events, outline));
}
