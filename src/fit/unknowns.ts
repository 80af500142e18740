import { withoutRounding } from "../analysis/rounding.js";
import { InputError } from "../base/errors.js";
import { formatNumber } from "../base/numbers.js";
import { simplify } from "../expression/simplify.js";
import { type Expr, isNumber, namesIn, substitute, ZERO } from "../expression/tree.js";
import { inliner } from "../model/dynamics.js";
import { baseName, type Model } from "../model/model.js";
import { namesToSet, withValues } from "../model/settings.js";
import { StartValues } from "../model/start.js";

/** A parameter or a start value that is to be found. Either bound may be infinite. */
export interface Unknown {
  name: string;
  /** Within the bounds, and perhaps on one. */
  start: number;
  low: number;
  high: number;
}

export type Ranges = Record<string, readonly [low: number, high: number]>;

const MOST_CHOSEN = 10;

/** Whether some flow stops when the parameter is zero, and so would run backwards below that. */
function scalesAFlow(model: Model, name: string): boolean {
  const rates = inliner(model)(model.flows.map(({ rate }) => rate)).filter((rate) => !isNumber(rate, 0));
  return simplify(substitute(rates, (other) => (other === name ? ZERO : undefined))).some((rate) => isNumber(rate, 0));
}

function ownRange(model: Model, name: string, start: number): readonly [number, number] {
  const range = model.parameters.find((parameter) => parameter.name === name)?.range;
  if (range) return range;
  const isPeople = model.compartments.some((compartment) => compartment.name === name && !compartment.signed);
  const staysPositive = start > 0 || (start === 0 && (isPeople || scalesAFlow(model, name)));
  return [staysPositive ? 0 : Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
}

/** The named values with their bounds. A grouped name stands for its members, and `ranges` overrides the model's own. */
export function unknownsOf(model: Model, names: readonly string[], warnings: string[], ranges: Ranges = {}): Unknown[] {
  const members = new Set(names.flatMap((name) => namesToSet(model, name)));
  const given = new Map(
    Object.entries(ranges).flatMap(([name, range]) => namesToSet(model, name).map((one) => [one, range] as const)),
  );
  for (const name of given.keys()) if (!members.has(name)) warnings.push(`${name} has a range but is not estimated`);
  const values = new StartValues(model);
  return [...members].map((name) => {
    const value = values.get(name);
    const [low, high] = given.get(name) ?? ownRange(model, name, value);
    if (!(low < high))
      throw new InputError(`${name} cannot be estimated: its range, ${low} to ${high}, leaves no room`);
    const start = Math.min(high, Math.max(low, value));
    if (start !== value) {
      warnings.push(
        `${name} = ${formatNumber(value)} is outside its range, ${low} to ${high}, so the search starts at ${start}; --range ${name}=LOW:HIGH gives another`,
      );
    }
    return { name, start, low, high };
  });
}

/** The parameters with priors. Without any, those written as plain numbers, but for the population and matrices. */
export function usualUnknowns(model: Model, observed: readonly Expr[]): string[] {
  if (model.priors.length > 0) return model.priors.map(({ name }) => name);
  const values = new StartValues(model);
  const population = model.compartments.reduce((total, { name }) => total + values.get(name), 0);
  const inStart = namesIn(model.compartments.map(({ start }) => start));
  const onlyObserving = namesIn(model.observations.flatMap(({ distribution }) => distribution.args));
  const equations = [...model.flows, ...model.compartments].flatMap(({ rate }) => rate ?? []);
  for (const name of namesIn(inliner(model)([...equations, ...observed]))) onlyObserving.delete(name);
  const scheduled = new Set(
    model.events
      .flatMap(({ quiet, actions }) => (quiet ? actions : []))
      .flatMap((action) => (action.kind === "set" ? action.values.map(({ name }) => name) : [])),
  );
  const names = model.parameters
    .filter(({ value, hidden, whyFixed }) => value.kind === "number" && !hidden && !whyFixed)
    .map(({ name }) => name)
    .filter((name) => !inStart.has(name) && !onlyObserving.has(name) && !scheduled.has(name) && !name.includes(","))
    .filter((name) => baseName(name) !== "N" && !(population > 10 && values.get(name) === population));
  if (names.length > 0 && names.length <= MOST_CHOSEN) return names;
  throw new InputError({
    message: `the model has ${names.length > 0 ? `${names.length} parameters, too many to estimate unasked` : "no rate to estimate"}`,
    mend: "Name the parameters or start values to find, like --estimate beta,gamma.",
  });
}

/** The model without the rounding in those start values that follow the unknowns: a staircase has no slope to go by. */
export function withSmoothStart(model: Model, names: readonly string[]): { model: Model; smoothed: string[] } {
  const { slots, changing } = new StartValues(model, names);
  const following = new Set(changing.slice(names.length).map((slot) => slots.names[slot]));
  const values = new Map<string, Expr>();
  for (const [i, { name, start }] of withoutRounding(model).compartments.entries())
    if (following.has(name) && start !== model.compartments[i].start) values.set(name, start);
  return { model: withValues(model, values), smoothed: [...values.keys()] };
}
