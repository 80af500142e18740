import { add, call, sub } from "../../expression/simplify.js";
import { type Expr, isApply, namesIn, ONE, ref, ZERO } from "../../expression/tree.js";
import type { ModelEvent, Parameter } from "../../model/model.js";
import { INITIAL, marked, unmarked } from "./markers.js";
import { expander, type Replacer, replacer } from "./replacer.js";
import { both } from "./values.js";
import type { Variable } from "./variables.js";

const MOST_CASES = 100;

/**
 * When `target` has fallen behind `value`, and what to set it to. An event acts at the very edge of its condition,
 * where the whole formula could give the old value or the new, so each case gets an event of its own.
 */
function catchUps(target: Expr, value: Expr, type: Variable["type"]): { condition: Expr; value: Expr }[] {
  if (type === "Boolean") {
    const not = (expr: Expr): Expr => call("not", [expr]);
    return [
      { condition: both(value, not(target)), value: ONE },
      { condition: both(not(value), target), value: ZERO },
    ];
  }
  const cases: [reached: Expr, value: Expr][] = [[ONE, value]];
  const updates: ReturnType<typeof catchUps> = [];
  for (const [reached, taken] of cases) {
    const when = (op: "ne" | "gt" | "lt"): Expr => both(reached, call(op, [taken, target]));
    if (isApply(taken, "if") && cases.length < MOST_CASES) {
      const [condition, a, b] = taken.args;
      cases.push([both(reached, condition), a], [both(reached, call("not", [condition])), b]);
    } else if (type === "Integer" && taken.kind === "apply") {
      updates.push({ condition: when("gt"), value: call("max", [taken, add(target, ONE)]) });
      updates.push({ condition: when("lt"), value: call("min", [taken, sub(target, ONE)]) });
    } else updates.push({ condition: when("ne"), value: taken });
  }
  return updates;
}

/** Keeps the past of discrete variables, for `pre`, `edge` and `change` outside the body of a `when`. */
export class Memory {
  /**
   * Variables whose past the equations use, as in on = I > 100 or pre(on) and I > 20. Each becomes a parameter that an
   * event changes, and is here with its start value.
   */
  readonly latched = new Map<string, Expr>();
  private readonly remembered = new Set<string>();
  /** What the equations make of each latched variable, given the present values as the past. */
  private readonly next: Replacer;
  /** Writes out the variables that equations give and that are not latched. */
  readonly expand: Replacer;

  constructor(
    definitions: Map<string, Expr>,
    private readonly variable: (name: string) => Variable,
  ) {
    const used = namesIn([...definitions.values()]);
    const atStart = replacer((name) => {
      const past = unmarked("pre", name);
      if (past !== undefined) return variable(past).start ?? ZERO;
      return name === INITIAL ? ONE : undefined;
    });
    for (const [name, value] of definitions) if (used.has(marked("pre", name))) this.latched.set(name, atStart(value));
    const isLatched = (name?: string): name is string => name !== undefined && this.latched.has(name);
    this.next = expander(this.latched.size > 0 ? definitions : [], (name) => {
      const past = unmarked("pre", name);
      return isLatched(past) ? ref(past) : undefined;
    });
    this.expand = expander([...definitions].filter(([name]) => !isLatched(name)));
  }

  /** `pre(name)`: a parameter that catches up with the variable after each change. */
  recall(name: string): Expr {
    this.remembered.add(name);
    return ref(marked("pre", name));
  }

  parameters(): Parameter[] {
    return [...this.remembered].map((name) => ({ name: marked("pre", name), value: ref(name), hidden: true }));
  }

  /** They go after the events of `when` clauses, which read the old values. `lasting` gives a formula between events. */
  events(lasting: (expr: Expr, at: Variable["at"]) => Expr): ModelEvent[] {
    const following = (name: string, target: string, formula: Expr): ModelEvent[] => {
      const { type, at } = this.variable(name);
      return catchUps(ref(target), lasting(formula, at), type).map(({ condition, value }) => ({
        trigger: { kind: "condition", condition, atStart: true },
        actions: [{ kind: "set", values: [{ name: target, value }] }],
        quiet: target !== name,
        at,
      }));
    };
    return [
      ...[...this.latched.keys()].reverse().flatMap((name) => following(name, name, this.next(ref(name)))),
      ...[...this.remembered].flatMap((name) => following(name, marked("pre", name), this.expand(ref(name)))),
    ];
  }
}
