import { labelsOf } from "../formats/export/symbols.js";
import { baseName, type Model, type Named, seriesNames } from "../model/model.js";
import { extentOf } from "./extent.js";
import type { Axis, Values } from "./figure.js";
import { PALETTE_SIZE } from "./palette.js";

/** What to plot when nobody chose: compartments, as totals where they have groups; without any, the other series. */
export function defaultSeries(model: Model): string[] {
  if (model.compartments.length === 0) return seriesNames(model);
  const totals = new Set(model.derived.filter(({ total, hidden }) => total && !hidden).map(({ name }) => name));
  return [...new Set(model.compartments.map(({ name }) => (totals.has(baseName(name)) ? baseName(name) : name)))];
}

/** The palette starts blue, red, green, orange: by custom the susceptible, infectious, recovered and exposed. */
const CUSTOMARY = [/^s(us.*)?$/i, /^i(nf.*|_?1)?$/i, /^r(e[cm].*)?$/i, /^e(xp.*)?$/i];

/** A figure's `colours`, such that a compartment has the same one in every chart of the model and in its diagram. */
export function seriesColours(model: Model, shown: readonly string[] = []): string[] {
  const usual = defaultSeries(model);
  const all = [...new Set([...usual, ...shown])];
  // Lasting colours are not worth dashes, or the palest colours, that the series shown would not need.
  const byThemselves = all.length > PALETTE_SIZE || !shown.some((name) => usual.includes(name));
  const names = shown.length > 0 && byThemselves ? shown : all;
  const customary = CUSTOMARY.map((pattern) => names.find((name) => pattern.test(name)));
  const others = names.filter((name) => !customary.includes(name));
  const first = customary.map((name, place) => name ?? others.shift() ?? `#unused${place}`);
  return [...first, ...others];
}

const LONGEST_DESCRIPTION = 28;

/** Names a series for a legend or an axis, with its description where that is short. */
export function seriesLabeller(model: Model): (name: string) => string {
  const named: Named[] = [...model.compartments, ...model.derived, ...model.tallies, ...model.parameters];
  const descriptions = new Map(named.map(({ name, description }) => [name, description?.trim()]));
  for (const { name, description } of model.compartments) {
    if (!descriptions.get(baseName(name))) descriptions.set(baseName(name), description?.trim());
  }
  return (name) => {
    const description = descriptions.get(name);
    if (!description || description.length > LONGEST_DESCRIPTION) return name;
    if (labelsOf(name).length > 0) return `${description} (${baseName(name)}), ${labelsOf(name).join(", ")}`;
    return description.toLowerCase() === name.toLowerCase() ? description : `${description} (${name})`;
  };
}

export function timeAxis({ calendar }: Model): Axis {
  return calendar ? { label: "Date", calendar } : { label: "Time" };
}

export function namesAndTotals(items: readonly { name?: string }[]): Set<string> {
  return new Set(items.flatMap(({ name }) => (name ? [name, baseName(name)] : [])));
}

/** What the series all measure, where the model tells. `population` is the sum of its compartments at the start. */
export function unitOf(
  model: Model,
  names: readonly string[],
  population: number,
  values: Values[],
): string | undefined {
  const [compartments, flows] = [namesAndTotals(model.compartments), namesAndTotals(model.flows)];
  if (model.source.format === "modelica" || !names.every((name) => compartments.has(name) || flows.has(name)))
    return undefined;
  if (model.source.format === "sbml") return "Amount";
  return Math.abs(population - 1) < 0.02 && extentOf(values).high < 1.5 ? "Share of the population" : "People";
}
