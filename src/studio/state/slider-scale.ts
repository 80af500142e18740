import { roundStep } from "../../charts/ticks.js";
import type { Control } from "../worker/outline.js";

/** How a slider's positions stand for values. */
export interface SliderScale {
  min: number;
  max: number;
  step: number;
  toPosition(value: number): number;
  toValue(position: number): number;
}

const FEWEST_STEPS = 100;

function reach({ range, value, kind }: Control, population: number): [number, number] {
  if (range?.every(Number.isFinite) && range[1] > range[0]) return range;
  const own = Number.isFinite(value) ? Math.abs(value) : 0;
  const size = kind === "start" && own === 0 ? population / 2 : 2 * own;
  const end =
    size > 0 && size < 1e300 ? roundStep(kind === "start" && population > 10 ? Math.max(size, 100) : size) : 1;
  const [low = Number.NEGATIVE_INFINITY, high = Number.POSITIVE_INFINITY] = range ?? [];
  return [Math.max(low, value < 0 ? -end : 0), Math.min(high, end)];
}

/** It depends on the model's own value, never on the present one, so that it holds still under the hand. */
export function sliderScale(control: Control, population: number): SliderScale {
  const [low, high] = reach(control, population);
  const isWhole = Number.isInteger(control.value) && high - low >= 50;
  if (low >= (isWhole ? 100 : Number.MIN_VALUE) && high / low >= 100) {
    const toValue = (position: number): number => Number((10 ** position).toPrecision(3));
    return { min: Math.log10(low), max: Math.log10(high), step: 0.01, toPosition: Math.log10, toValue };
  }
  const fine = Number(`1e${Math.floor(Math.log10((high - low) / FEWEST_STEPS || 1))}`);
  const same = (value: number): number => value;
  return { min: low, max: high, step: isWhole ? Math.max(1, fine) : fine, toPosition: same, toValue: same };
}
