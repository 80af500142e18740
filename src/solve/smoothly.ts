import type { Model } from "../model/model.js";
import { isFixedStep } from "./options.js";
import { type Solution, type SolveOptions, solve } from "./solve.js";

const SMOOTH_INTERVALS = 600;

/**
 * The solution again on a grid that is fine enough to draw. It stays as it is where the grid is part of the meaning:
 * with fixed steps, and where `series` asks for counts since the previous output.
 */
export function smoothly(model: Model, solution: Solution, options: SolveOptions): Solution {
  const counts = new Set([...model.flows, ...model.tallies].map(({ name }) => name));
  const { time } = solution;
  if (
    time.length > SMOOTH_INTERVALS / 2 ||
    isFixedStep(options.method) ||
    options.series?.some((name) => counts.has(name))
  )
    return solution;
  const step = (time[time.length - 1] - time[0]) / SMOOTH_INTERVALS;
  // A run that stopped itself early would need that step over its whole span.
  return step * 1e4 < model.time.to - model.time.from ? solution : solve(model, { ...options, step });
}
