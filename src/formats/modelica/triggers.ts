import type { Position } from "../../base/errors.js";
import { Interner } from "../../expression/intern.js";
import type { Operator } from "../../expression/operators.js";
import { add, call, div, mul, sub } from "../../expression/simplify.js";
import {
  apply,
  dependence,
  type Expr,
  fold,
  isApply,
  isNumber,
  num,
  ONE,
  TIME_NAME,
  ZERO,
} from "../../expression/tree.js";
import type { Trigger } from "../../model/model.js";
import { type Findings, refuse, unsupported } from "./findings.js";
import { INITIAL } from "./markers.js";
import { type Replacer, replacer } from "./replacer.js";
import type { Sample } from "./time-operators.js";
import { both } from "./values.js";

/** One way for a `when` to fire. It acts only if `guard` holds then. */
export interface Cause {
  trigger: Exclude<Trigger, { kind: "date" }> | "initial";
  guard: Expr;
}

export interface Surroundings {
  /** Writes out the variables that equations define. */
  expand: Replacer;
  /** Whether a name keeps one value for the whole run. */
  isConstant(name: string): boolean;
  samples: Map<string, Sample>;
  startTime: number;
  findings: Findings;
}

/** Reads the conditions of `when` as triggers. */
export class Triggers {
  readonly usesSample: (expr: Expr) => boolean;
  private readonly usesInitial = dependence((name) => name === INITIAL);
  private readonly varies: (expr: Expr) => boolean;
  private readonly duringInitial = replacer((name) => (name === INITIAL ? ONE : undefined));
  readonly afterInitial = replacer((name) => (name === INITIAL ? ZERO : undefined));

  constructor(private readonly around: Surroundings) {
    this.usesSample = dependence((name) => around.samples.has(name));
    this.varies = dependence((name) => !around.isConstant(name));
  }

  causes(written: Expr, at: Position): Cause[] {
    const condition = this.around.expand(written);
    if (this.usesSample(condition) || this.usesInitial(condition)) return this.momentary(condition, at);
    return [this.atTime(condition) ?? { trigger: { kind: "condition", condition: written }, guard: ONE }];
  }

  /** `time >= T` needs no search. Like any condition, it does not fire if it holds from the outset. */
  private atTime(condition: Expr): Cause | undefined {
    if (condition.kind !== "apply" || !["gt", "ge", "eq", "lt", "le"].includes(condition.op)) return undefined;
    const [clock, time] = /^[ge]/.test(condition.op) ? condition.args : condition.args.toReversed();
    if (clock.kind !== "name" || clock.name !== TIME_NAME || this.varies(time)) return undefined;
    const guard = call(condition.op.endsWith("t") ? "ge" : "gt", [time, num(this.around.startTime)]);
    return { trigger: { kind: "time", time }, guard };
  }

  private momentary(condition: Expr, at: Position): Cause[] {
    const { findings, samples } = this.around;
    findings.spend(100, at);
    const within = (part: Expr): Cause[] => findings.deeper(at, () => this.causes(part, at));
    if (condition.kind === "name") {
      const sample = samples.get(condition.name);
      return [{ trigger: sample ? this.periodic(sample) : "initial", guard: ONE }];
    }
    if (isApply(condition, "or")) return condition.args.flatMap(within);
    if (isApply(condition, "and") && condition.args.filter(this.usesSample).length === 1) {
      const [ticking, other] = this.usesSample(condition.args[0]) ? condition.args : condition.args.toReversed();
      const causes = within(ticking).map(({ trigger, guard }) => ({
        trigger,
        guard: both(guard, this.afterInitial(other)),
      }));
      if (causes.every(({ trigger }) => trigger !== "initial" && trigger.kind === "time")) return causes;
    }
    if (this.usesSample(condition) || !isNumber(this.duringInitial(condition), 0))
      unsupported("this use of sample or initial()", at, "Write when {a, b}, or when sample(…) and a.");
    return [{ trigger: { kind: "condition", condition: this.afterInitial(condition), atStart: true }, guard: ONE }];
  }

  private periodic({ start, interval, at }: Sample): Cause["trigger"] {
    if (this.varies(start) || this.varies(interval)) refuse("the arguments of sample must be parameters", at);
    if (interval.kind === "number" && !(interval.value > 0)) refuse("the interval of sample must be positive", at);
    const { startTime } = this.around;
    if (start.kind === "number" && start.value >= startTime) return { kind: "time", time: start, every: interval };
    const missed = call("max", [ZERO, call("ceil", [sub(div(sub(num(startTime), start), interval), num(1e-9))])]);
    return { kind: "time", time: add(start, mul(missed, interval)), every: interval };
  }
}

const OPPOSITES: Partial<Record<Operator, Operator[]>> = { gt: ["lt", "le"], ge: ["lt"], lt: ["gt", "ge"], le: ["gt"] };

/** Uses that the condition holds. An event acts at its very edge, where working it out again could give either answer. */
export function assuming(condition: Expr): Replacer {
  const interner = new Interner();
  const facts = new Map([[interner.one(condition), true]]);
  for (const [fact, holds] of facts) {
    if (fact.kind !== "apply") continue;
    if (fact.op === "not") facts.set(fact.args[0], !holds);
    if (fact.op === (holds ? "and" : "or")) for (const part of fact.args) facts.set(part, holds);
    for (const op of (holds && OPPOSITES[fact.op]) || []) facts.set(interner.one(apply(op, fact.args)), false);
  }
  const combine = (node: Expr, args: Expr[]): Expr => {
    if (node.kind !== "apply") return node;
    return facts.has(node) ? num(Number(facts.get(node))) : call(node.op, args);
  };
  const memo = new Map<Expr, Expr>();
  return (expr) => fold([interner.one(expr)], combine, memo)[0];
}
