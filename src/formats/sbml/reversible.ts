import { LIMITS } from "../../base/limits.js";
import { div, product, sub, sum } from "../../expression/simplify.js";
import { type Expr, isApply, namesIn, num, postorder, ref } from "../../expression/tree.js";
import type { Inliner } from "../../model/dynamics.js";
import { type Derived, type Flow, type Model, netChanges } from "../../model/model.js";

/** A value as `ahead − back`. A side that is missing is zero. */
interface Difference {
  ahead?: Expr;
  back?: Expr;
}

const flipped = ({ ahead, back }: Difference): Difference => ({ ahead: back, back: ahead });
const isNegative = (node: Expr): boolean => isApply(node, "neg") || (node.kind === "number" && node.value < 0);

function ofProduct(factors: Expr[], parts: Difference[]): Difference {
  const twoSided = parts.filter(({ ahead, back }) => ahead && back);
  if (twoSided.length > 1) return { ahead: product(factors) };
  const side = (pick: keyof Difference): Expr =>
    product(parts.map((part) => (part[pick] ?? part.ahead ?? part.back) as Expr));
  const whole = { ahead: side("ahead"), back: twoSided.length > 0 ? side("back") : undefined };
  return parts.filter(({ ahead }) => !ahead).length % 2 === 1 ? flipped(whole) : whole;
}

function asDifference(rate: Expr): Difference {
  const known = new Map<Expr, Difference>();
  const split = (node: Expr, depth: number): Difference => {
    if (node.kind === "number" && node.value < 0) return { back: num(-node.value) };
    if (node.kind !== "apply" || depth > LIMITS.nesting) return { ahead: node };
    const part = (arg: Expr): Difference => {
      if (!known.has(arg)) known.set(arg, split(arg, depth + 1));
      return known.get(arg) as Difference;
    };
    const [first, second] = node.args;
    if (node.op === "neg") return flipped(part(first));
    if (node.op === "mul") return ofProduct(node.args, node.args.map(part));
    if (node.op === "div") {
      const { ahead, back } = part(first);
      return { ahead: ahead && div(ahead, second), back: back && div(back, second) };
    }
    if (node.op !== "add") return { ahead: node };
    const [ahead, back] = (["ahead", "back"] as const).map((side) => node.args.flatMap((arg) => part(arg)[side] ?? []));
    return { ahead: ahead.length > 0 ? sum(ahead) : undefined, back: back.length > 0 ? sum(back) : undefined };
  };
  return split(rate, 0);
}

/**
 * A reversible law is a net rate, but chance needs each direction's own. They are clear where the law is a difference
 * whose first part uses all that the reaction takes, and whose second uses all that it makes.
 * Gives the net count of a reaction that was split.
 */
export function addReversible(model: Model, flow: Flow, inline: Inliner): Derived | undefined {
  const { name = "", from, to, at } = flow;
  const [rate] = inline([flow.rate]);
  const changes = [...netChanges(flow)];
  const [taken, made] = [-1, 1].map((sign) => changes.flatMap(([species, by]) => (by * sign > 0 ? species : [])));
  const uses = (expr: Expr, species: string[]): boolean[] => species.map(Set.prototype.has, namesIn([expr]));
  const { ahead, back } = asDifference(rate);
  const isClear = ahead && back && ![...uses(ahead, taken), ...uses(back, made)].includes(false);
  // A factor such as X − 1 counts pairs, and is no way back.
  const goesBack = made.length > 0 ? uses(rate, made).includes(true) : back && !uses(back, taken).includes(true);
  if (isClear && goesBack) {
    const [forward, reverse] = [`forward(${name})`, `reverse(${name})`];
    model.flows.push({ ...flow, name: forward, rate: ahead }, { name: reverse, from: to, to: from, rate: back, at });
    return { name, value: sub(ref(forward), ref(reverse)), at };
  }
  model.flows.push(flow);
  if (goesBack && postorder([rate]).some(isNegative))
    model.whyNoFlows ??= `the reaction ${name} on line ${at?.line} is reversible, but its law is not a forward rate less a reverse one; write two reactions, or mark it reversible="false"`;
  return undefined;
}
