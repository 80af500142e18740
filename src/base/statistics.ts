import { portable } from "./portable.js";

type Numbers = readonly number[] | Float64Array;

export function meanOf(values: Numbers): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

export function varianceOf(values: Numbers): number {
  const mean = meanOf(values);
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += (values[i] - mean) ** 2;
  return sum / (values.length - 1);
}

/** Interpolated between sorted values, as R and NumPy do by default. */
export function quantileOf(sorted: Numbers, share: number): number {
  const place = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below === above ? below : below + (place - Math.floor(place)) * (above - below);
}

/** The least of the sorted values that this share of them do not exceed: a count stays a count. */
export function drawnQuantile(sorted: Numbers, share: number): number {
  return sorted[Math.max(0, Math.ceil(share * sorted.length - 1e-9) - 1)] ?? Number.NaN;
}

/** The logarithm of the mean of numbers that are given as logarithms. */
export function logMeanExp(logs: readonly number[]): number {
  const most = logs.reduce((a, b) => Math.max(a, b));
  return Number.isFinite(most) ? most + portable.log(meanOf(logs.map((log) => portable.exp(log - most)))) : most;
}

export function dot(a: Numbers, b: Numbers): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
