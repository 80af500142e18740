import { InputError } from "../base/errors.js";
import { suggestName } from "../base/suggest.js";
import { type Expr, num } from "../expression/tree.js";
import { baseName, type Model } from "./model.js";
import { StartValues } from "./start.js";
import { checkedDay, timeOfDate } from "./time.js";

/** Changes to a model for one use. */
export interface ModelSettings {
  /** Parameters and start values. A grouped name without brackets sets all its members. */
  set?: Record<string, number>;
  from?: number;
  /** A time, or a date where there is a calendar. */
  to?: number | string;
  step?: number;
  /** The date at the start, as YYYY-MM-DD. */
  calendar?: string;
}

/** The parameters and compartments that a user may give a value to. */
export function settableNames(model: Model): string[] {
  return [...model.parameters.filter((parameter) => !parameter.hidden), ...model.compartments].map(({ name }) => name);
}

/** The settable names that a user means by `name`: itself, or the members of its groups. */
export function namesToSet(model: Model, name: string): string[] {
  const settable = settableNames(model);
  const compact = name.replace(/\s*([[\],])\s*/g, "$1").trim();
  const names = settable.includes(compact) ? [compact] : settable.filter((other) => baseName(other) === compact);
  if (names.length === 0) {
    const computed = [...model.derived, ...model.tallies, ...model.flows].some((other) => other.name === compact);
    const message = computed
      ? `${name} is computed from other values, so it cannot be set`
      : `the model has no parameter or compartment called ${name}`;
    throw new InputError({ message, mend: suggestName(compact, settable) });
  }
  const chosen = new Set(names);
  const fixed = model.parameters.find((parameter) => parameter.whyFixed && chosen.has(parameter.name));
  if (fixed) throw new InputError(`${fixed.name} cannot be set: ${fixed.whyFixed}`);
  return names;
}

/** The model with other expressions for some parameters and start values, which are given by their exact names. */
export function withValues(model: Model, values: ReadonlyMap<string, Expr>): Model {
  if (values.size === 0) return model;
  for (const { unknowns, at } of model.startEquations) {
    const name = unknowns.find((unknown) => values.has(unknown));
    if (name !== undefined && !unknowns.every((unknown) => values.has(unknown))) {
      const message = `${name} is found together with ${unknowns.filter((other) => other !== name).join(", ")} from the initial equations`;
      throw new InputError({ message, mend: "Set all of them, or a parameter that they depend on.", at }, model.source);
    }
  }
  return {
    ...model,
    parameters: model.parameters.map((parameter) => ({
      ...parameter,
      value: values.get(parameter.name) ?? parameter.value,
    })),
    compartments: model.compartments.map((item) => ({ ...item, start: values.get(item.name) ?? item.start })),
    startEquations: model.startEquations.filter(({ unknowns }) => !values.has(unknowns[0])),
  };
}

/** The model with each varied name cut loose from its definition, and holding its present value as a plain number. */
export function withVaried(model: Model, varied: readonly string[]): Model {
  if (varied.length === 0) return model;
  for (const name of varied) {
    const [first] = namesToSet(model, name);
    if (first !== name)
      throw new InputError({ message: `${name} stands for several values`, mend: `Name one, like ${first}.` });
  }
  const start = new StartValues(model);
  return withValues(model, new Map(varied.map((name) => [name, num(start.get(name))])));
}

function finite(what: string, value: unknown): number {
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw new InputError(`${what} must be a finite number, not ${String(value)}`);
}

function withTime(model: Model, settings: ModelSettings): Model {
  const from = finite("the start time", settings.from ?? model.time.from);
  if (settings.calendar !== undefined) checkedDay(settings.calendar);
  const calendar = settings.calendar === undefined ? model.calendar : { date: settings.calendar, time: from };
  const end = settings.to ?? model.time.to;
  const to = typeof end === "string" && calendar ? timeOfDate(calendar, end) : finite("the end time", end);
  const step = settings.step ?? model.time.step;
  if (!(to > from))
    throw new InputError({
      message: `the end time, ${to}, is not after the start, ${from}`,
      mend: "Give a later --to.",
    });
  if (step !== undefined && !(finite("the output step", step) > 0))
    throw new InputError(`the output step must be positive, not ${step}`);
  const assumed = model.time.assumed && settings.to === undefined;
  return { ...model, calendar, time: { from, to, step, intervals: model.time.intervals, assumed } };
}

/** A changed copy of the model. */
export function configure(model: Model, settings: ModelSettings): Model {
  const values = new Map<string, Expr>();
  for (const [name, value] of Object.entries(settings.set ?? {})) {
    for (const member of namesToSet(model, name)) values.set(member, num(finite(name, value)));
  }
  return withTime(withValues(model, values), settings);
}
