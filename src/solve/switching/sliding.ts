import { differentiate } from "../../expression/derivative.js";
import { add, call, div, mul, neg, sub } from "../../expression/simplify.js";
import { type ApplyExpr, type Expr, ONE, TIME_NAME } from "../../expression/tree.js";
import type { System } from "../problem.js";
import type { Switches } from "./switches.js";

/** Motion along a switch that both sides push toward. */
export interface Slide {
  node: ApplyExpr;
  /** The levels on either side. */
  below: number;
  above: number;
  /** Which derivative of the switch's value the level acts on: the first, or the second, as through a latent stage. */
  order: 1 | 2;
}

/** A system that may slide. Each slide goes on while the sign of its first push is 1 and of its second −1. */
export interface SlidingSystem extends System {
  pushes: Expr[];
}

/** The rate of change of an expression along the solution. */
export function timeDerivative(expr: Expr, states: readonly string[], rates: readonly Expr[]): Expr {
  const rateOf = new Map(states.map((name, i) => [name, rates[i]]));
  return differentiate([expr], (name) => (name === TIME_NAME ? ONE : rateOf.get(name)))[0];
}

interface Side {
  rates: Expr[];
  /** The derivatives of the switch's value, from the first up to the slide's order. */
  speed: Expr;
  push: Expr;
}

function sidesOf(switches: Switches, states: readonly string[], system: System, slide: Slide): Side[] {
  return [slide.below, slide.above].map((level) => {
    const rates = switches.held(system.rates, slide.node, level);
    const speed = timeDerivative(slide.node.args[0], states, rates);
    return {
      rates,
      speed,
      push: switches.interner.one(slide.order === 1 ? speed : timeDerivative(speed, states, rates)),
    };
  });
}

/**
 * Filippov's solution: the blend of the two sides that keeps to the switch. It is an ordinary system, so every method,
 * the Jacobian and the sensitivities work on it unchanged, and it can itself slide along another switch.
 */
export function slidingAlong(
  switches: Switches,
  states: readonly string[],
  system: SlidingSystem,
  slide: Slide,
): SlidingSystem {
  const [below, above] = sidesOf(switches, states, system, slide);
  const shareAbove = div(below.push, sub(below.push, above.push));
  const blend = (exprs: Expr[]): Expr[] => {
    const [low, high] = [slide.below, slide.above].map((level) => switches.held(exprs, slide.node, level));
    return switches.interner.all(
      low.map((value, i) => (value === high[i] ? value : add(value, mul(shareAbove, sub(high[i], value))))),
    );
  };
  return {
    rates: blend(system.rates),
    rows: blend(system.rows),
    peaks: blend(system.peaks),
    conditions: switches.held(system.conditions, slide.node, slide.node.op === "sign" ? 0 : slide.above),
    pushes: [...blend(system.pushes), below.push, above.push],
  };
}

export function signsOf(switches: Switches, pushes: readonly Expr[]): Expr[] {
  return switches.interner.all(pushes.map((push) => call("sign", [push])));
}

export interface Ripple {
  pushes: Expr[];
  /** For each state, the way from here to the middle of the ripple. */
  offsets: Expr[];
}

/** Where a level acts only on the second derivative, the solution crosses ever faster in a ripple about the slide. */
export function rippleAbout(switches: Switches, states: readonly string[], system: System, slide: Slide): Ripple {
  const [below, above] = sidesOf(switches, states, system, slide);
  const lapse = neg(div(below.speed, sub(above.push, below.push)));
  return {
    pushes: [below.push, above.push],
    offsets: below.rates.map((rate, i) => mul(sub(above.rates[i], rate), lapse)),
  };
}
