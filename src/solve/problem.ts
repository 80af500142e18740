import { differentiate } from "../expression/derivative.js";
import { sub } from "../expression/simplify.js";
import { type Expr, namesIn, ONE, ref, substitute, TIME_NAME } from "../expression/tree.js";
import type { StateCounts } from "../kernel/ode/runge-kutta.js";
import { compartmentRates, type Intervention, inliner, interventions } from "../model/dynamics.js";
import { infectedCompartments } from "../model/infected.js";
import { eventTargets, type Model } from "../model/model.js";
import { checkReadable, separateRunningTotals } from "../model/readings.js";
import { withVaried } from "../model/settings.js";
import { StartValues, tangentName } from "../model/start.js";
import { outputTimes } from "../model/time.js";
import { checkedSettings, type SolverOptions, type SolverSettings } from "./options.js";

export interface SolverRequest extends SolverOptions {
  /** What to read at each output time: any expressions over the model's series and parameters. */
  readings: readonly Expr[];
  /** Increasing, and none before the model's start; by default its grid. A flow's first count runs from the start. */
  times?: readonly number[];
  /** The parameters and start values that each solve is given. */
  vary?: readonly string[];
  /** Also find each reading's derivative by each varied name, from forward sensitivities. */
  gradients?: boolean;
  /** Expressions whose greatest value is wanted, wherever it lies between outputs. They cannot use flow counts. */
  peaks?: readonly Expr[];
  /** Warn when a compartment goes negative. */
  watchSigns?: boolean;
  /** Give up after trying about so many explicit steps, for searches that visit absurd values. */
  mostSteps?: number;
}

/** The equations of a run, over its states, parameters and time. */
export interface System {
  rates: Expr[];
  /** The requested readings, then what each remembered value becomes after a row. */
  rows: Expr[];
  peaks: Expr[];
  /** Of the interventions that wait for one, in order. */
  conditions: Expr[];
}

/** Steps times states: about a minute of work. */
const MOST_STATE_STEPS = 2e9;

/** A request turned into equations. A flow that is counted gets a state of its own: its total so far. */
export class Problem {
  readonly model: Model;
  readonly settings: SolverSettings;
  readonly times: readonly number[];
  readonly start: StartValues;
  /** Without the sensitivities. */
  readonly states: string[];
  readonly counts: StateCounts;
  readonly system: System;
  readonly interventions: Intervention[];
  readonly readingCount: number;
  readonly mostSteps: number;
  /** Values that pass from one row to the next, and are zero before the first. */
  readonly remembered: string[];
  /** One for each varied name, where gradients are wanted. */
  readonly directions: number[];
  /** The parameters and compartments that events change. */
  readonly targets: Set<string>;
  private readonly varied: readonly string[];
  private readonly alwaysTangent: Set<string>;

  constructor(source: Model, request: SolverRequest) {
    const { readings, peaks = [], vary = [], gradients = false } = request;
    checkReadable(source, [...readings, ...peaks]);
    const model = withVaried(source, vary);
    this.model = model;
    this.varied = vary;
    this.settings = checkedSettings(model, request);
    this.times = request.times ?? outputTimes(model.time);
    this.start = new StartValues(model, vary, gradients);
    this.directions = gradients ? vary.map((_, j) => j) : [];
    this.targets = eventTargets(model);
    this.readingCount = readings.length;

    const inline = inliner(model);
    const inlined = inline(readings);
    // Compartments and lets hold no counts, and in a large model they are nearly all there is to search.
    const levels = new Set([...model.compartments, ...model.derived].map(({ name }) => name));
    const countingPlaces = readings.flatMap((reading, i) =>
      reading.kind === "name" && levels.has(reading.name) ? [] : [i],
    );
    const counting = countingPlaces.map((i) => inlined[i]);
    const used = namesIn(counting);
    const counted = model.flows.flatMap(({ name, rate }) =>
      name !== undefined && used.has(name) ? [{ name, rate, before: `#before ${name}` }] : [],
    );
    const counts = new Map(counted.map(({ name, before }) => [name, sub(ref(name), ref(before))]));
    const { exprs, totals } = separateRunningTotals(substitute(counting, (name) => counts.get(name)));
    for (const [i, place] of countingPlaces.entries()) inlined[place] = exprs[i];
    const carried = [...totals, ...counted.map(({ name, before }) => ({ name: before, next: ref(name) }))];
    this.remembered = carried.map(({ name }) => name);

    const followsInfected = this.settings.atol === undefined && this.settings.fixedStep === undefined;
    const infected = new Set(followsInfected ? infectedCompartments(model) : []);
    const equations = compartmentRates(model, inline).map((rate, i) => ({ name: model.compartments[i].name, rate }));
    const ordered = [
      ...equations.filter(({ name }) => infected.has(name)),
      ...equations.filter(({ name }) => !infected.has(name)),
      ...counted.map(({ name, rate }) => ({ name, rate: inline([rate])[0] })),
    ];
    this.states = ordered.map(({ name }) => name);
    this.counts = {
      infected: infected.size,
      controlled: ordered.length,
      all: ordered.length * (1 + this.directions.length),
    };
    this.mostSteps = request.mostSteps ?? MOST_STATE_STEPS / Math.max(10, this.counts.all);
    this.alwaysTangent = new Set([...this.states, ...this.remembered, ...this.targets]);
    this.interventions = interventions(model, inline);
    this.system = {
      rates: ordered.map(({ rate }) => rate),
      rows: [...inlined, ...carried.map(({ next }) => next)],
      peaks: inline(peaks),
      conditions: this.interventions.flatMap(({ trigger }) =>
        trigger.kind === "condition" ? [trigger.condition] : [],
      ),
    };
  }

  /** The names, then their derivatives in the first direction, and so on. */
  withTangentNames(names: readonly string[]): string[] {
    return [...names, ...this.directions.flatMap((j) => names.map((name) => tangentName(name, j)))];
  }

  /** The expressions' derivatives in each direction in turn. With `timeShifts`, the moment itself may move. */
  tangents(exprs: readonly Expr[], timeShifts = false): Expr[] {
    return this.directions.flatMap((j) =>
      differentiate(exprs, (name) => {
        const tangent = tangentName(name, j);
        if (this.alwaysTangent.has(name) || (timeShifts && name === TIME_NAME)) return ref(tangent);
        if (name === this.varied[j]) return ONE;
        return this.start.slots.has(tangent) ? ref(tangent) : undefined;
      }),
    );
  }

  withTangents(exprs: readonly Expr[], timeShifts = false): readonly Expr[] {
    return this.directions.length > 0 ? [...exprs, ...this.tangents(exprs, timeShifts)] : exprs;
  }
}
