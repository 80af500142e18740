import { prepareR0 } from "../analysis/reproduction.js";
import { meanOf, quantileOf, varianceOf } from "../base/statistics.js";
import { dependence, ref, TIME_NAME } from "../expression/tree.js";
import { inliner } from "../model/dynamics.js";
import type { Model } from "../model/model.js";
import { withVaried } from "../model/settings.js";
import { StartValues } from "../model/start.js";
import { effectiveSize, mixingOf } from "./diagnostics.js";
import { followers } from "./priors.js";
import type { Marginal } from "./result.js";

const MOST_DERIVED = 50;

export function marginalOf(draws: Float64Array, chains: number): Marginal {
  const sorted = draws.toSorted();
  const [low, median, high] = [0.025, 0.5, 0.975].map((share) => quantileOf(sorted, share));
  const sd = Math.sqrt(varianceOf(draws));
  const mcse = sd / Math.sqrt(effectiveSize(draws, chains));
  return { mean: meanOf(draws), sd, median, low, high, mcse, ...mixingOf(draws, chains) };
}

/** The parameters, and the `let`s that do not move in time, which follow from the sampled names. */
function derivedNames(model: Model, sampled: readonly string[]): string[] {
  const following = new Set(followers(model, sampled).slice(sampled.length));
  const moving = new Set([TIME_NAME, ...model.compartments.map(({ name }) => name)]);
  const [inline, moves] = [inliner(model), dependence((name) => moving.has(name))];
  const isShown = ({ name, hidden }: { name: string; hidden?: boolean }): boolean => following.has(name) && !hidden;
  const steady = model.derived.filter((one) => isShown(one) && !moves(inline([ref(one.name)])[0]));
  return [...model.parameters.filter(isShown), ...steady].slice(0, MOST_DERIVED).map(({ name }) => name);
}

/** Draws of what follows from the sampled values: R0, and the model's own formulas of its parameters. */
export function derivedDraws(
  model: Model,
  sampled: Map<string, Float64Array>,
  notes: string[],
): Map<string, Float64Array> {
  const [names, columns] = [[...sampled.keys()], [...sampled.values()]];
  const start = new StartValues(withVaried(model, names), names);
  const readers = new Map(derivedNames(model, names).map((name) => [name, (_: number[]): number => start.get(name)]));
  const { at: computeR0 } = sampled.has("R0") || readers.has("R0") ? { at: undefined } : prepareR0(model, names);
  if (computeR0) readers.set("R0", computeR0);
  const derived = new Map([...readers.keys()].map((name) => [name, new Float64Array(columns[0].length)]));
  for (let i = 0; i < columns[0].length; i++) {
    const values = columns.map((column) => column[i]);
    start.compute(values);
    for (const [name, column] of derived) column[i] = readers.get(name)?.(values) as number;
  }
  for (const [name, column] of derived) {
    const lacking = column.filter((value) => !Number.isFinite(value)).length;
    if (lacking > 0 && lacking < column.length)
      notes.push(`${name} is left out: it has no value in ${lacking} of the draws.`);
    if (lacking > 0 || column.every((value) => Math.abs(value - column[0]) <= 1e-9 * Math.abs(value)))
      derived.delete(name);
  }
  return derived;
}
