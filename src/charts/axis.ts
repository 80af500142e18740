import { checkedDay } from "../model/time.js";
import type { Direction, Extent } from "./extent.js";
import type { Axis } from "./figure.js";
import { LINE_HEIGHT, SIZES } from "./svg.js";
import { cleanText, shorten, widest, wrap } from "./text.js";
import { dateTicks, linearTicks, logTicks, multiples, roundStep, type Tick } from "./ticks.js";

export interface AxisPlan {
  log: boolean;
  /** The values at the left and right, or at the bottom and top. */
  domain: [number, number];
  ticks: Tick[];
}

export interface Scale extends AxisPlan {
  toPixel(value: number): number;
  toValue(pixel: number): number;
}

export interface AxisRoom {
  direction: Direction;
  /** In pixels, along the axis and for its labels across it. */
  length: number;
  breadth: number;
  /** End on the data, rather than on the round numbers beyond them. */
  tight: boolean;
}

/** A series that decays for ever would otherwise flatten all the rest. */
const MOST_DECADES = 24;
/** Beyond this, the span between two values could overflow. */
const LARGEST = 1e300;
/** About the years 0 to 9999, in days since 1970. */
const DATED = [-719_000, 2_932_000];
const LABEL_GAP = 12;

function linearSpan(axis: Axis, extent: Extent): [number, number] {
  if (extent.low > extent.high) return [0, 1];
  let [low, high] = [extent.low, extent.high].map((end) => Math.max(-LARGEST, Math.min(LARGEST, end)));
  if (axis.zero) [low, high] = [Math.min(low, 0), Math.max(high, 0)];
  // A solver's rounding just below zero earns no room.
  if (low < 0 && -low < high * 1e-4) low = 0;
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size < 1 / LARGEST) return [0, 1];
  if (high - low > size * 1e-10) return [low, high];
  const margin = axis.calendar ? 1 : size / 10;
  return [low - margin, high + margin];
}

function logSpan({ high, leastPositive }: Extent, tight: boolean): [number, number] {
  const top = Math.max(1 / LARGEST, Math.min(high, LARGEST));
  const low = Math.min(top, Math.max(leastPositive, top / 10 ** MOST_DECADES));
  if (top < low * (1 + 1e-9)) return [low / 10, top * 10];
  const margin = tight ? 1 : (top / low) ** 0.03;
  return [low / margin, top * margin];
}

function categoryPlan(categories: string[], { direction, length, breadth }: AxisRoom): AxisPlan {
  const slot = length / Math.max(1, categories.length);
  const needed = direction === "y" ? SIZES.tick * LINE_HEIGHT : Math.min(48, widest(categories, SIZES.tick) + 6);
  const stride = Math.ceil(needed / slot);
  const linesOf = (name: string): string[] =>
    direction === "y" ? [shorten(name, SIZES.tick, breadth)] : wrap(name, SIZES.tick, slot * stride - 6, 3);
  const last = Math.max(1, categories.length) - 0.5;
  return {
    log: false,
    domain: direction === "y" ? [last, -0.5] : [-0.5, last],
    ticks: multiples(0, categories.length - 1, stride).map((value) => ({
      value,
      lines: linesOf(cleanText(categories[value])),
    })),
  };
}

function ticksFor(axis: Axis, log: boolean, [low, high]: [number, number], count: number): Tick[] {
  if (log && high >= low * 4) return logTicks(low, high, count * 1.3, axis.percent);
  const shift = axis.calendar && checkedDay(axis.calendar.date) - axis.calendar.time;
  if (shift === undefined || high - low < 1 || low + shift < DATED[0] || high + shift > DATED[1]) {
    return linearTicks(low, high, roundStep((high - low) / count), axis.percent);
  }
  const ticks = dateTicks(low + shift, high + shift, (high - low) / count);
  return ticks.map(({ value, lines }) => ({ value: value - shift, lines }));
}

function labelsCollide(plan: AxisPlan, { direction, length }: AxisRoom): boolean {
  const { toPixel } = placeAxis(plan, 0, length);
  const sizeOf = ({ lines }: Tick): number => (direction === "x" ? widest(lines, SIZES.tick) + LABEL_GAP : 14);
  return plan.ticks.slice(1).some((tick, i) => {
    const before = plan.ticks[i];
    return toPixel(tick.value) - toPixel(before.value) < (sizeOf(tick) + sizeOf(before)) / 2;
  });
}

function roundedOut([low, high]: [number, number], count: number): [number, number] {
  const step = roundStep((high - low) / count);
  // Whole steps could leave a quarter of the frame empty.
  const out = (end: number): number => {
    const whole = Math.ceil(end / step - 1e-6) * step;
    return whole - end > (high - low) * 0.1 ? end + (high - low) * 0.04 : whole;
  };
  return [0 - out(-low), out(high)];
}

/** The domain, and as many ticks as have room. */
export function planAxis(axis: Axis, extent: Extent, room: AxisRoom): AxisPlan {
  if (axis.categories) return categoryPlan(axis.categories, room);
  const given = axis.domain?.every(Number.isFinite) && axis.domain[0] < axis.domain[1] ? axis.domain : undefined;
  const held = given
    ? { low: given[0], high: given[1], leastPositive: given[0] > 0 ? given[0] : extent.leastPositive }
    : extent;
  const log = Boolean(axis.log) && held.high > 0;
  const tight = room.tight || given !== undefined || axis.calendar !== undefined;
  let count = Math.max(3, Math.min(10, room.length / (room.direction === "x" ? 52 : 36)));
  const span = log ? logSpan(held, tight) : linearSpan(given ? {} : axis, held);
  const domain = log || tight ? span : roundedOut(span, count);
  const planFor = (ticks: number): AxisPlan => ({ log, domain, ticks: ticksFor(axis, log, domain, ticks) });
  let plan = planFor(count);
  while (plan.ticks.length < 2 && count < 20) plan = planFor(++count);
  while (labelsCollide(plan, room)) {
    count *= 0.8;
    const sparser = planFor(count);
    const usable = count > 1 && sparser.ticks.length > 1;
    plan = usable ? sparser : { ...plan, ticks: plan.ticks.filter((_, i) => i % 2 === 0) };
  }
  return plan;
}

/** How far outside the frame a pixel may lie: renderers fail on huge coordinates. */
const FAR = 100;

/** On a log axis, what is not positive lies far below the low end. What is not finite has the pixel NaN. */
export function placeAxis(plan: AxisPlan, from: number, to: number): Scale {
  const { log } = plan;
  const [start, end] = log ? plan.domain.map(Math.log) : plan.domain;
  return {
    ...plan,
    toPixel(value: number): number {
      if (!Number.isFinite(value)) return Number.NaN;
      const share = ((log ? Math.log(Math.max(0, value)) : value) - start) / (end - start);
      return from + Math.max(-FAR, Math.min(FAR, share)) * (to - from);
    },
    toValue(pixel: number): number {
      const value = start + ((pixel - from) / (to - from)) * (end - start);
      return log ? Math.exp(value) : value;
    },
  };
}
