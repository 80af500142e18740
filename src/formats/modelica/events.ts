import type { Position } from "../../base/errors.js";
import { listNames } from "../../base/suggest.js";
import { Interner } from "../../expression/intern.js";
import { call, choose } from "../../expression/simplify.js";
import { type Expr, isNumber, namesIn, num, ONE, ref, TIME, ZERO } from "../../expression/tree.js";
import type { Action, ModelEvent, Parameter } from "../../model/model.js";
import { orderDefinitions, stronglyConnected } from "../../model/order.js";
import { refuse } from "./findings.js";
import { append, type Equation, emptyFlat, type Flat, targetOf, type When } from "./flat.js";
import { unmarked } from "./markers.js";
import { expander, type Replacer } from "./replacer.js";
import { assuming, type Cause, type Surroundings, type Triggers } from "./triggers.js";
import { both } from "./values.js";

/** A time at which nothing happens. */
const NEVER = num(-1e300);

type Assignment = { name: string; value: Expr };

/** Clauses with one and the same condition act as one, so that each sees the others' values as Modelica has it. */
function joined(whens: When[]): When[] {
  const interner = new Interner();
  const byCondition = new Map<unknown, When>();
  for (const when of whens) {
    const [first, ...others] = when.branches;
    const key = others.length > 0 ? when : first.conditions.map((condition) => interner.id(condition)).join();
    const joint = byCondition.get(key) ?? { branches: [{ ...first, body: emptyFlat() }, ...others] };
    append(joint.branches[0].body, first.body);
    byCondition.set(key, joint);
  }
  return [...byCondition.values()];
}

/** Of clauses that fire together, those that read a new value go after its writer, and those that read an old one before. */
function inFiringOrder(whens: When[], expand: Replacer): When[] {
  const before: number[][] = whens.map(() => []);
  const hubs = new Map<string, number>();
  const hub = (key: string): number => {
    if (!hubs.has(key)) hubs.set(key, before.push([]) - 1);
    return hubs.get(key) as number;
  };
  for (const [index, { branches }] of whens.entries()) {
    const equations = branches.flatMap(({ body }) => body.equations);
    const resets = branches.flatMap(({ body }) => body.resets);
    for (const name of equations.map(targetOf)) {
      before[hub(`written ${name}`)].push(index);
      before[index].push(hub(`read pre(${name})`));
    }
    for (const name of resets.map(targetOf)) before[index].push(hub(`read ${name}`), hub(`read pre(${name})`));
    for (const name of namesIn([...equations, ...resets].map(({ right }) => expand(right)))) {
      before[index].push(hub(`written ${name}`));
      before[hub(`read ${name}`)].push(index);
    }
  }
  const components = stronglyConnected(before.length, (node) => before[node]);
  return components.flatMap((members) => members.sort((a, b) => a - b).flatMap((index) => whens[index] ?? []));
}

/** Turns `when` clauses into the model's events. */
export class EventWriter {
  readonly events: ModelEvent[] = [];
  /** The hidden parameters that the events need. */
  readonly parameters: Parameter[] = [];
  /** The bodies of `when initial()`, which count as initial equations. */
  readonly atStart: Equation[] = [];

  constructor(
    private readonly around: Surroundings,
    private readonly triggers: Triggers,
    /** What `pre(name)` is inside a `when`. */
    private readonly previous: (name: string) => Expr,
  ) {}

  addWhens(whens: When[]): void {
    for (const when of inFiringOrder(joined(whens), this.around.expand))
      this.around.findings.attempt(() => this.addWhen(when));
  }

  addStop({ condition, message, failed, at }: Flat["stops"][number]): void {
    if (isNumber(condition, 0)) return;
    this.events.push({
      trigger: { kind: "condition", condition, atStart: true },
      actions: [{ kind: "stop", message, failed }],
      at,
    });
  }

  private hidden(value: Expr): string {
    const name = `#when${this.parameters.length}`;
    this.parameters.push({ name, value, hidden: true });
    return name;
  }

  private addWhen({ branches }: When): void {
    const all = branches.flatMap(({ conditions, body, at }) =>
      conditions.flatMap((condition) => this.triggers.causes(condition, at)).map((cause) => ({ ...cause, body, at })),
    );
    const first = all.find(({ trigger }) => trigger === "initial");
    for (const equation of first ? [...first.body.equations, ...first.body.resets] : []) this.atStart.push(equation);
    for (const stop of first?.body.stops ?? []) this.addAtStartOnly(stop);
    const firings = all.flatMap(({ trigger, ...rest }) => (trigger === "initial" ? [] : { trigger, ...rest }));
    // Of causes that come at one moment only the first acts: it leaves that time where each later one will look.
    const stamps = firings.map((_, i) => (i === 0 ? "" : this.hidden(NEVER)));
    for (const [i, { trigger, guard, body, at }] of firings.entries()) {
      this.around.findings.spend(10 * firings.length, at);
      const claims = firings.slice(i + 1).map(({ trigger: later }, k) => {
        const name = stamps[i + 1 + k];
        return {
          name,
          value: choose(later.kind === "time" ? ONE : this.around.expand(later.condition), TIME, ref(name)),
        };
      });
      this.addFiring(
        { trigger, guard: i === 0 ? guard : both(guard, call("ne", [TIME, ref(stamps[i])])) },
        body,
        claims,
        at,
      );
    }
  }

  addAtStartOnly(stop: Flat["stops"][number]): void {
    const starting = call("le", [TIME, num(this.around.startTime)]);
    this.addStop({ ...stop, condition: both(starting, this.triggers.afterInitial(stop.condition)) });
  }

  private addFiring(
    { trigger, guard }: Cause & { trigger: ModelEvent["trigger"] },
    body: Flat,
    claims: Assignment[],
    at: Position,
  ): void {
    if (isNumber(guard, 0)) return;
    const resolve = this.resolver(body);
    const holds = resolve(guard);
    const values = [...body.equations, ...body.resets].map((e) => ({ name: targetOf(e), value: resolve(e.right) }));
    const ending: Action[] = [];
    const flagged: Flat["stops"] = [];
    for (const stop of body.stops) {
      if (isNumber(both(holds, stop.condition), 1))
        ending.push({ kind: "stop", message: stop.message, failed: stop.failed });
      else {
        const name = this.hidden(ZERO);
        values.push({ name, value: resolve(stop.condition) });
        flagged.push({ ...stop, condition: call("gt", [ref(name), num(0.5)]) });
      }
    }
    const given = assuming(trigger.kind === "condition" ? this.around.expand(trigger.condition) : ONE);
    const guarded = [...values, ...claims].map(({ name, value }) => ({
      name,
      value: given(choose(holds, value, ref(name))),
    }));
    const setting: Action[] = guarded.length > 0 ? [{ kind: "set", values: guarded }] : [];
    this.events.push({ trigger, actions: [...setting, ...ending], at });
    for (const stop of flagged) this.addStop(stop);
  }

  /** Rewrites an expression of the body, where a name means its new value, in terms of the values before the event. */
  private resolver({ equations, resets }: Flat): Replacer {
    const { expand } = this.around;
    const seen = new Set<string>();
    for (const equation of [...equations, ...resets]) {
      const name = targetOf(equation);
      if (seen.has(name)) refuse(`${name} is set twice at one moment`, equation.at);
      seen.add(name);
    }
    const written = equations.map((equation) => ({
      ...equation,
      name: targetOf(equation),
      right: expand(equation.right),
    }));
    const { order, cycles } = orderDefinitions(
      written,
      ({ name }) => [name],
      ({ right }) => namesIn([right]),
    );
    for (const cycle of cycles) {
      const names = cycle.map(({ name }) => name);
      refuse(
        `the new value of ${listNames(names)} depends on itself`,
        cycle[0].at,
        `For the value before the event, write pre(${names[0]}).`,
      );
    }
    const resolve = expander(
      order.map(({ name, right }) => [name, right]),
      (name) => {
        const variable = unmarked("pre", name);
        return variable === undefined ? undefined : this.previous(variable);
      },
    );
    return (expr) => {
      const expanded = expand(expr);
      if (this.triggers.usesSample(expanded))
        refuse("sample can stand only in the condition of a when", (equations[0] ?? resets[0])?.at);
      return this.triggers.afterInitial(resolve(expanded));
    };
  }
}
