import type { Position, SourceText } from "../base/errors.js";
import type { Expr } from "../expression/tree.js";

/**
 * A model as plain data, whatever language it was written in. Groups are already expanded: `S[child]` and
 * `C[child,adult]` are names like any other. Parameters, compartments, derived values, tallies and named flows share
 * one set of names. Every list is in the author's order.
 */
export interface Model {
  name: string;
  title?: string;
  source: SourceText & { format: "epi" | "modelica" | "sbml" };
  groups: Group[];
  parameters: Parameter[];
  compartments: Compartment[];
  /** Recomputed all the time, from parameters, compartments, time and each other. */
  derived: Derived[];
  /** Like derived values, but they use flow counts or `cumulative`, so they exist only row by row and drive nothing. */
  tallies: Derived[];
  flows: Flow[];
  /** Why the equations have no reading as flows, where they have none. */
  whyNoFlows?: string;
  /** Start values that are the roots of equations. Each unknown's own value is the first guess. */
  startEquations: StartEquations[];
  /** Those due at one moment act in this order. */
  events: ModelEvent[];
  /** As the author declared them. Ask `infectedCompartments`, which also infers them. */
  infected?: string[];
  observations: Observation[];
  priors: Prior[];
  time: TimeSpan;
  calendar?: Calendar;
  /** What the reader wants the user to know. */
  warnings: string[];
}

export interface Group {
  name: string;
  labels: string[];
}

export interface Named {
  name: string;
  description?: string;
  at?: Position;
}

export interface Parameter extends Named {
  /** Taken at the start, where it may use any other value but a tally or a flow count. */
  value: Expr;
  /** Bounds for fits and sliders. */
  range?: [number, number];
  /** Recomputed when an event changes a parameter that its value uses. Otherwise it keeps its start value. */
  follows?: boolean;
  /** Shown as a series, like a Modelica variable that only a `when` changes. */
  reported?: boolean;
  /** Made by the reader for its own use: never listed, offered or set. */
  hidden?: boolean;
  /** Why a user may not give it another value, where they may not. */
  whyFixed?: string;
}

export interface Compartment extends Named {
  start: Expr;
  /** Its whole derivative, where the source gives equations. Any flows on it are then a reading of that equation. */
  rate?: Expr;
  /** It may go negative with no warning. */
  signed?: boolean;
}

export interface Derived extends Named {
  value: Expr;
  /** Not a series. */
  hidden?: boolean;
  /** The sum over groups of the series that share its name. */
  total?: boolean;
}

export interface Participant {
  compartment: string;
  /** How many take part each time the flow happens. */
  count: number;
}

export interface Flow {
  /** A named flow is a series: how often it happened since the previous row. */
  name?: string;
  from: Participant[];
  to: Participant[];
  rate: Expr;
  at?: Position;
}

export interface StartEquations {
  unknowns: string[];
  /** As many as there are unknowns; all zero at the start. */
  residuals: Expr[];
  at?: Position;
}

/** `time` and `every` use parameters only. A condition that holds from the outset fires only with `atStart`. */
export type Trigger =
  | { kind: "time"; time: Expr; every?: Expr }
  | { kind: "date"; date: string; every?: Expr }
  | { kind: "condition"; condition: Expr; atStart?: boolean };

/**
 * `set` computes all its values before it assigns any, to parameters or compartments. `move` takes at most those
 * present. A `stop` that has `failed`, like a broken assertion, leaves an error and no result.
 */
export type Action =
  | { kind: "set"; values: { name: string; value: Expr }[] }
  | { kind: "move"; amount: Expr; from?: string; to?: string }
  | { kind: "stop"; message: string; failed?: boolean };

/**
 * An output at an event's moment shows the state after it. An event that is due before the start only sets
 * parameters, as at its own time: a measure already in force.
 */
export interface ModelEvent {
  trigger: Trigger;
  /** Done one after another. */
  actions: Action[];
  /** Not listed among a run's events, like the rows of a parameter that follows a table. */
  quiet?: boolean;
  at?: Position;
}

export interface Distribution<Family extends string> {
  family: Family;
  args: Expr[];
}

/** negbin(mean, size), poisson(mean), binomial(trials, chance), normal(mean, sd). Arguments may use flow counts. */
export interface Observation extends Named {
  distribution: Distribution<"negbin" | "poisson" | "binomial" | "normal">;
}

/**
 * normal(mean, sd), lognormal(mean of log, sd of log), uniform(low, high), exponential(rate), gamma(shape, rate),
 * beta(a, b). It names a parameter, or a compartment for its start value. Arguments use parameters only.
 */
export interface Prior extends Named {
  distribution: Distribution<"normal" | "lognormal" | "uniform" | "exponential" | "gamma" | "beta">;
}

export interface TimeSpan {
  from: number;
  to: number;
  /** Between outputs. Without it, the span is cut into `intervals`, or else into round steps. */
  step?: number;
  intervals?: number;
  /** The source gave no span, so this is its language's default. */
  assumed?: boolean;
}

/** The date, as YYYY-MM-DD, on which the model's clock shows `time`. Time is then in days. */
export interface Calendar {
  date: string;
  time: number;
}

export function emptyModel(name: string, source: Model["source"], time: TimeSpan): Model {
  return {
    name,
    source,
    time,
    groups: [],
    parameters: [],
    compartments: [],
    derived: [],
    tallies: [],
    flows: [],
    startEquations: [],
    events: [],
    observations: [],
    priors: [],
    warnings: [],
  };
}

/** `S` for `S[child]`. */
export function baseName(name: string): string {
  const bracket = name.indexOf("[");
  return bracket > 0 ? name.slice(0, bracket) : name;
}

/** A flow's name, or else its arrow. */
export function flowLabel(flow: Flow): string {
  const side = (list: Participant[]): string =>
    list.map(({ compartment, count }) => (count === 1 ? compartment : `${count} ${compartment}`)).join(" + ");
  return flow.name ?? `${side(flow.from)} -> ${side(flow.to)}`.trim();
}

/** What one occurrence of the flow adds to each compartment that it changes. */
export function netChanges(flow: Flow): Map<string, number> {
  const changes = new Map<string, number>();
  for (const { compartment, count } of flow.from) changes.set(compartment, (changes.get(compartment) ?? 0) - count);
  for (const { compartment, count } of flow.to) changes.set(compartment, (changes.get(compartment) ?? 0) + count);
  for (const [compartment, change] of changes) if (change === 0) changes.delete(compartment);
  return changes;
}

/** Every series, in the order of output. */
export function seriesNames(model: Model): string[] {
  return [
    ...model.compartments,
    ...model.derived.filter((derived) => !derived.hidden),
    ...model.parameters.filter((parameter) => parameter.reported),
    ...model.flows,
    ...model.tallies.filter((tally) => !tally.hidden),
  ].flatMap(({ name }) => name ?? []);
}

/** The parameters and compartments that events change. */
export function eventTargets(model: Model): Set<string> {
  const targetsOf = (action: Action): string[] => {
    if (action.kind === "set") return action.values.map(({ name }) => name);
    return action.kind === "move" ? [action.from ?? [], action.to ?? []].flat() : [];
  };
  return new Set(model.events.flatMap((event) => event.actions.flatMap(targetsOf)));
}
