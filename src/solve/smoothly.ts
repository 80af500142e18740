import type { Model } from "../model/model.js";
import { configure } from "../model/settings.js";
import { isFixedStep } from "./options.js";
import { type Solution, type SolveOptions, solve } from "./solve.js";

/** Into how many an output step is cut, so that the times stay round. */
const PARTS = [2, 5, 10, 20, 50, 100, 200, 500, 1000];

/**
 * The solution again with about so many intervals or more, to be drawn. It stays as it is where the grid is part of the
 * meaning: with fixed steps, and where `series` asks for counts since the previous output.
 */
export function smoothly(model: Model, solution: Solution, options: SolveOptions, intervals = 600): Solution {
  const { time } = solution;
  if (time.length < 2 || time.length > intervals / 2 || isFixedStep(options.method)) return solution;
  const counts = new Set([...model.flows, ...model.tallies].map(({ name }) => name));
  if (options.series?.some((name) => counts.has(name))) return solution;
  const step = (time[1] - time[0]) / (PARTS.find((parts) => parts * time.length >= intervals) as number);
  // A run that stopped itself early would need that step over its whole span.
  const { from, to } = configure(model, options).time;
  return step * 1e4 < to - from ? solution : solve(model, { ...options, step });
}
