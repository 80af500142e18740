import { ComputationError } from "../../base/errors.js";
import { formatNumber } from "../../base/numbers.js";
import { bound } from "../../expression/bounds.js";
import { Slots, Tape } from "../../expression/evaluate.js";
import { isComparison } from "../../expression/operators.js";
import { call, div, neg, product } from "../../expression/simplify.js";
import {
  dependence,
  type Expr,
  fold,
  isApply,
  namesIn,
  ONE,
  postorder,
  ref,
  TIME,
  TIME_NAME,
} from "../../expression/tree.js";
import { whilePossible } from "../../kernel/chance/system.js";
import { withoutCancellation } from "../../kernel/powers.js";
import type { Rules } from "./rules.js";

const UNTIL = "#until";
const MOST_LOOKS = 1e6;

/** An expression with all but time held fixed. */
export class Curve {
  constructor(
    private readonly family: Family,
    private readonly inputs: Float64Array,
  ) {}

  at(time: number): number {
    this.inputs[0] = time;
    return this.family.value.run(this.inputs)[0];
  }

  /** Its lower and upper bounds between two times. */
  over(from: number, to: number): Float64Array {
    this.inputs[0] = from;
    this.inputs[1] = to;
    return this.family.bounds.run(this.inputs);
  }
}

/** The curves that one expression gives. Most states share theirs, so time costs little. */
class Family {
  readonly value: Tape;
  readonly bounds: Tape;
  private readonly sources: number[];
  private readonly known = new Map<string, number>();
  private last?: { inputs: number[]; index: number };

  constructor(
    private readonly rules: Rules,
    expr: Expr,
    private readonly curves: Curve[],
  ) {
    const slots = new Slots([TIME_NAME, UNTIL, ...namesIn([expr])]);
    const [{ low, high }] = bound([expr], (name) => (name === TIME_NAME ? { low: TIME, high: ref(UNTIL) } : undefined));
    [this.value, this.bounds] = [new Tape([expr], slots.indexOf), new Tape([low, high], slots.indexOf)];
    this.sources = slots.names.slice(2).map(rules.slots.indexOf);
  }

  /** Where the curve of the state at hand is in the list, to which it is added if it is new. */
  find(): number {
    const { last, sources, known } = this;
    const { values } = this.rules;
    if (last && sources.every((slot, i) => values[slot] === last.inputs[i])) return last.index;
    const inputs = sources.map((slot) => values[slot]);
    const key = inputs.join();
    if (!known.has(key)) known.set(key, this.curves.push(new Curve(this, Float64Array.from([0, 0, ...inputs]))) - 1);
    this.last = { inputs, index: known.get(key) as number };
    return this.last.index;
  }

  forget(): void {
    this.known.clear();
    this.last = undefined;
  }
}

function isStepwise(node: Expr): boolean {
  return node.kind === "apply" && (isComparison(node.op) || ["floor", "ceil", "round", "sign"].includes(node.op));
}

/** Each rate as a weight, which is constant between switches, times a factor, which is 1 unless it drifts with time. */
function factorise(rates: readonly Expr[]): { weight: Expr; factor: Expr }[] {
  return fold<{ weight: Expr; factor: Expr }>(rates, (node, args) => {
    const drifts = node.kind === "name" ? node.name === TIME_NAME : args.some(({ factor }) => factor !== ONE);
    if (!drifts || isStepwise(node)) return { weight: node, factor: ONE };
    const [weights, factors] = [args.map(({ weight }) => weight), args.map(({ factor }) => factor)];
    if (isApply(node, "mul")) return { weight: product(weights), factor: product(factors) };
    if (isApply(node, "div")) return { weight: div(weights[0], weights[1]), factor: div(factors[0], factors[1]) };
    return { weight: ONE, factor: node };
  });
}

/** The parts that jump as time passes. */
function switchesIn(exprs: readonly Expr[]): Expr[] {
  const usesTime = dependence((name) => name === TIME_NAME);
  return postorder(exprs)
    .filter(usesTime)
    .flatMap((node) => {
      if (isApply(node, "mod")) return [call("floor", [div(node.args[0], node.args[1])])];
      return isStepwise(node) ? [node] : [];
    });
}

/** How time enters the rates and conditions of the states met so far. */
export class Clock {
  /** Each flow's weight: 0 where a source lacks the people. */
  readonly weights: Tape;
  /** Whether some rate changes between switches. */
  readonly drifts: boolean;
  readonly factors: Curve[] = [];
  readonly switches: Curve[] = [];
  /** For each flow: for a positive weight, and for a negative one. */
  private readonly factorFamilies: Family[][];
  private readonly switchFamilies: Family[];

  constructor(private readonly rules: Rules) {
    const { flows, conditions } = rules.chain;
    const rates = withoutCancellation(flows.map((flow) => flow.rate));
    const parts = factorise(rates);
    this.weights = rules.tape(parts.map(({ weight }, i) => whilePossible(flows[i], weight)));
    this.drifts = parts.some(({ factor }) => factor !== ONE);
    this.factorFamilies = (this.drifts ? parts : []).map(({ factor }) =>
      [factor, neg(factor)].map((signed) => new Family(rules, signed, this.factors)),
    );
    this.switchFamilies = switchesIn([...rates, ...conditions]).map((node) => new Family(rules, node, this.switches));
    rules.onLook = () => this.watch();
  }

  /** Notes the switches of the state at hand. */
  watch(): void {
    for (const family of this.switchFamilies) family.find();
  }

  /** The index of the factor by which the size of this weight is multiplied, in the state at hand. */
  factorOf(flow: number, weight: number): number {
    return this.factorFamilies[flow][+(weight < 0)].find();
  }

  forget(): void {
    this.factors.length = this.switches.length = 0;
    for (const family of [...this.factorFamilies.flat(), ...this.switchFamilies]) family.forget();
  }

  /** The moments just before and after the first switch. Bounds rule out whole windows, so no pulse is too short. */
  nextSwitch(from: number, to: number): { before: number; after: number } | undefined {
    let found: { before: number; after: number } | undefined;
    for (const curve of this.switches) found = this.firstChange(curve, from, found?.after ?? to) ?? found;
    return found;
  }

  private firstChange(curve: Curve, from: number, to: number): { before: number; after: number } | undefined {
    if (Number.isNaN(curve.at(from))) return undefined;
    for (let before = from, width = to - from, looks = 0; before < to; looks++) {
      const after = Math.min(to, before + width);
      const [low, high] = curve.over(before, after);
      const isInstant = after - before <= Math.abs(before) * 2 ** -51 + 1e-30;
      if (isInstant && curve.at(after) !== curve.at(from)) return { before, after };
      if (low === high || isInstant) [before, width] = [after, 2 * width];
      else width = (after - before) / 2;
      if (looks > MOST_LOOKS)
        throw new ComputationError(
          `${this.rules.model.source.file}: a condition on time stays too near its threshold to be followed at t = ${formatNumber(before)}`,
        );
    }
    return undefined;
  }
}
