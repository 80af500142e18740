import { isComparison } from "../../expression/operators.js";
import { choose } from "../../expression/simplify.js";
import { type Expr, namesIn, ref, TIME_NAME, ZERO } from "../../expression/tree.js";
import { type Action, baseName, type Model, type Trigger } from "../../model/model.js";
import { joinsConditions } from "../conditions.js";
import { fail } from "../problems.js";
import { prepareTarget } from "./flows.js";
import { type Formulas, newScope, onlyIf } from "./formulas.js";
import type { Scope } from "./indices.js";
import { Loop } from "./loop.js";
import { LEVEL, withBinders } from "./names.js";
import { type ActionSyntax, allParts, type EventSyntax, isSchedule, type StatementOf, type Term } from "./syntax.js";

type Move = Action & { kind: "move" };
const MAKING = "events, actions and distributions";

function prepareTrigger(formulas: Formulas, { trigger }: EventSyntax, scope: Scope): () => Trigger {
  if ("condition" in trigger) {
    const condition = formulas.condition(trigger.condition, scope);
    return () => {
      const built = condition();
      if (built.kind === "number" && scope.indices.length === 0)
        fail("this condition never changes", trigger.condition.at, 'For a fixed time, write it like "at 30: …".');
      if (
        built.kind === "apply" &&
        built.op === "eq" &&
        built.args.some((arg) => arg.kind === "name" && arg.name === TIME_NAME)
      )
        fail("time equals a value for an instant only", trigger.condition.at, 'Write it like "at 30: …".');
      return { kind: "condition", condition: built };
    };
  }
  const { moment } = trigger;
  const fixed = { ...scope, level: LEVEL.fixed, role: "an event's time" };
  const interval = trigger.every && formulas.prepare(trigger.every, fixed);
  const every = (): Expr | undefined => {
    const built = interval?.();
    if (built?.kind === "number" && !(built.value > 0)) fail("every needs a positive interval", trigger.every?.at);
    return built;
  };
  if (moment.kind === "date") return () => ({ kind: "date", date: moment.date, every: every() });
  if (moment.kind === "apply" && (isComparison(moment.op) || joinsConditions(moment.op)))
    fail("at takes a time, not a condition", moment.at, "Write when in place of at.");
  const time = formulas.prepare(moment, fixed);
  return () => ({ kind: "time", time: time(), every: every() });
}

function prepareSet(
  formulas: Formulas,
  { target, value }: ActionSyntax & { kind: "set" },
  outer: Scope,
): () => Action[] {
  const family = formulas.names.find(target, ["param", "compartment"], "Declare what an event changes with param.");
  if (family.statements.some((statement) => statement.kind === "param" && isSchedule(statement.value)))
    fail(
      `${family.name} follows a table, so an event cannot set it`,
      target.at,
      "Multiply it by another param, and set that.",
    );
  const loop = new Loop(formulas, target, outer, [value]);
  const build = formulas.prepare(value, loop.scope);
  // As with --set, a grouped parameter's name alone means each of its members.
  const whole = family.kind === "param" && target.subscripts.length === 0;
  if (whole && family.dimensions.length > 0 && mentions(value, family.name))
    fail(
      `${family.name} alone in a formula is the sum of its members`,
      value.at,
      `Give it indices on both sides of =.`,
    );
  const member = whole ? undefined : prepareTarget(family, target, loop.scope, loop.own);
  return () => {
    const values: { name: string; value: Expr }[] = [];
    loop.each((condition) => {
      const names = member ? [member() ?? []].flat() : [...namesIn([...family.members.values()])];
      if (names.length === 0) return;
      formulas.budget.spend(MAKING, names.length, target.at);
      const built = build();
      for (const name of names) values.push({ name, value: choose(condition, built, ref(name)) });
    });
    return values.length > 0 ? [{ kind: "set", values }] : [];
  };
}

function mentions(value: Term, name: string): boolean {
  return allParts(value).some((part) => part.kind === "name" && part.name === name && part.subscripts.length === 0);
}

function prepareMoves(formulas: Formulas, action: ActionSyntax & { kind: "move" }, outer: Scope): () => Move[] {
  const over = { ...action.over, subscripts: withBinders(action.over.subscripts, [action.from, action.to]) };
  const loop = new Loop(formulas, over, outer, [action.amount]);
  loop.refuseLabels();
  const amount = formulas.prepare(action.amount, loop.scope);
  const [source, target] = [action.from, action.to].map(
    (end) => end && prepareTarget(formulas.names.find(end, ["compartment"]), end, loop.scope),
  );
  return () => {
    const moves: Move[] = [];
    loop.each((condition) => {
      const [from, to] = [source?.(), target?.()];
      if ((source && !from) || (target && !to)) return;
      if (from !== to) moves.push({ kind: "move", amount: onlyIf(condition, amount()), from, to });
      else if (loop.scope.indices.length === 0) fail("this moves people to where they are", action.to?.at);
    }, MAKING);
    return moves;
  };
}

/** Expands events over their groups. */
export class EventBuilder {
  private heldCount = 0;

  constructor(
    private readonly formulas: Formulas,
    private readonly model: Model,
  ) {}

  add(statement: StatementOf<"event">): void {
    const { formulas } = this;
    const { over, at } = statement;
    const timing = "condition" in statement.trigger ? [statement.trigger.condition] : [];
    const loop = new Loop(formulas, over, newScope(LEVEL.moving, "an event"), timing);
    loop.refuseLabels();
    const trigger = prepareTrigger(formulas, statement, loop.scope);
    const actions = statement.actions.map((action): (() => Action[]) => {
      if (action.kind === "set") return prepareSet(formulas, action, loop.scope);
      if (action.kind === "stop") return () => [{ kind: "stop", message: action.message ?? "the model asked to stop" }];
      const moves = prepareMoves(formulas, action, loop.scope);
      return () => this.together(moves());
    });
    loop.eachMember(() => {
      this.model.events.push({ trigger: trigger(), actions: actions.flatMap((action) => action()), at });
    }, MAKING);
  }

  /**
   * The moves of one action all see the state before it, or else a year's ageing would carry a child into old age.
   * Where one could alter another's amount, the amounts are first put aside in hidden parameters.
   */
  private together(moves: Move[]): Action[] {
    const touched = new Set<string | undefined>();
    const interfere = moves.some(({ amount, from, to }, i) => {
      const altered = i > 0 && [...namesIn([amount])].some((name) => touched.has(name) || this.isComputed(name));
      touched.add(from).add(to);
      return altered;
    });
    if (!interfere) return moves;
    const values = moves.map(({ amount }) => ({ name: `#moved ${this.heldCount++}`, value: amount }));
    for (const { name } of values) this.model.parameters.push({ name, value: ZERO, hidden: true });
    return [{ kind: "set", values }, ...moves.map((move, i) => ({ ...move, amount: ref(values[i].name) }))];
  }

  private isComputed(name: string): boolean {
    const family = this.formulas.names.families.get(baseName(name));
    if (family?.kind === "compartment") return family.dimensions.length > 0 && name === family.name;
    return family?.kind === "let" && family.level > LEVEL.fixed;
  }
}
