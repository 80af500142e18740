import { ComputationError, describePlace, InputError, type Position, type Problem } from "../base/errors.js";
import { listNames } from "../base/suggest.js";
import { differentiate } from "../expression/derivative.js";
import { evaluate, Slots, Tape } from "../expression/evaluate.js";
import { type Expr, isNumber, namesIn, ONE, ref, substitute, TIME_NAME, ZERO } from "../expression/tree.js";
import type { Model } from "./model.js";
import { type Ordered, orderDefinitions } from "./order.js";
import { findRoots, jacobianOf, MOST_UNKNOWNS } from "./roots.js";

/** Values taken at the start: outright, or as first guesses for the roots of `residuals`. */
interface StartStep {
  names: string[];
  values: Expr[];
  residuals?: Expr[];
  at?: Position;
}

/** Each copy of a model is ordered anew, from mostly the same expressions. */
const usedBy = new WeakMap<Expr, string[]>();

function namesUsed({ names, values, residuals }: StartStep): string[] {
  if (!residuals) {
    const used = usedBy.get(values[0]) ?? [...namesIn(values)];
    usedBy.set(values[0], used);
    return used;
  }
  return [...namesIn([...values, ...residuals])].filter((name) => !names.includes(name));
}

function orderSteps(model: Model): Ordered<StartStep> {
  const steps = new Map<string, StartStep>();
  for (const { name, value, at } of model.parameters) steps.set(name, { names: [name], values: [value], at });
  for (const { name, start, at } of model.compartments) steps.set(name, { names: [name], values: [start], at });
  for (const { name, value, at } of model.derived) steps.set(name, { names: [name], values: [value], at });
  for (const { unknowns, residuals, at } of model.startEquations) {
    const values = unknowns.map((name) => steps.get(name)?.values[0] ?? ZERO);
    for (const name of unknowns) steps.delete(name);
    steps.set(unknowns[0], { names: unknowns, values, residuals, at });
  }
  const isPlain = (step: StartStep): boolean => step.values[0].kind === "number" && !step.residuals;
  const all = [...steps.values()];
  const { order, cycles } = orderDefinitions(
    all.filter((step) => !isPlain(step)),
    (step) => step.names,
    namesUsed,
  );
  return { order: all.filter(isPlain).concat(order), cycles };
}

/** Values that are defined through themselves. Every reader reports these with its other problems. */
export function cycleProblems(model: Model): Problem[] {
  const tallies = model.tallies.map(({ name, value, at }) => ({ names: [name], values: [value], at }));
  const tallyCycles = orderDefinitions<StartStep>(tallies, (step) => step.names, namesUsed).cycles;
  return [...orderSteps(model).cycles, ...tallyCycles].map((cycle) => {
    const names = cycle.flatMap((step) => step.names);
    return {
      message: `${listNames(names)} ${names.length > 1 ? "are defined through each other" : "is defined through itself"}: a cycle`,
      mend: `Give ${names.length > 1 ? "one of them" : "it"} a value that stands alone.`,
      at: cycle[0].at,
    };
  });
}

/** The name under which the derivative of a value by the j-th varied one is kept. */
export function tangentName(name: string, direction: number): string {
  return `#d${direction} ${name}`;
}

interface WorkedOut extends Ordered<StartStep> {
  basis: unknown[];
  values: Float64Array;
}

/** The latest start of each model and its copies: one command asks for it several times. */
const starts = new WeakMap<Model["derived"], WorkedOut>();

function basisOf({ time, parameters, compartments, derived, startEquations }: Model): unknown[] {
  const basis: unknown[] = [time.from, ...startEquations];
  for (const { name, value } of parameters) basis.push(name, value);
  for (const { name, value } of derived) basis.push(name, value);
  for (const { name, start } of compartments) basis.push(name, start);
  return basis;
}

function workedOut(model: Model): WorkedOut | undefined {
  const known = starts.get(model.derived);
  const basis = known ? basisOf(model) : [];
  return known?.basis.length === basis.length && known.basis.every((item, i) => item === basis[i]) ? known : undefined;
}

/**
 * The value of every parameter, compartment and derived value at the start, as a function of a few varied ones.
 * With `tangents`, also their derivatives by each varied one, under `tangentName`, where those are not always zero.
 * The varied names must have plain numbers as their values: see `withVaried`.
 */
export class StartValues {
  readonly slots: Slots;
  /** By slot; overwritten by each `compute`. */
  readonly values: Float64Array;
  /** The slots that `compute` can change. */
  readonly changing: number[];
  private readonly variedSlots: number[];
  private readonly updates: (() => void)[] = [];

  constructor(
    private readonly model: Model,
    varied: readonly string[] = [],
    tangents = false,
  ) {
    const known = workedOut(model);
    const { order, cycles } = known ?? orderSteps(model);
    if (cycles.length > 0) throw new InputError(cycleProblems(model), model.source);
    this.slots = new Slots([TIME_NAME, ...order.flatMap((step) => step.names)]);
    this.variedSlots = varied.map(this.slots.indexOf);
    const affected = new Set(varied);
    const dependents = order.filter((step) => {
      const depends = affected.size > 0 && namesUsed(step).some((name) => affected.has(name));
      if (depends) for (const name of step.names) affected.add(name);
      return depends;
    });
    const tangentSteps = tangents ? varied.flatMap((name, j) => this.tangentSteps(dependents, name, j)) : [];
    this.values = new Float64Array(this.slots.names.length);
    this.values[0] = model.time.from;
    if (known) this.values.set(known.values);
    for (const step of known ? [] : order) {
      const [value] = step.values;
      if (step.residuals) this.prepare(step)();
      else
        this.values[this.slots.indexOf(step.names[0])] =
          value.kind === "number" ? value.value : evaluate([value], this.get)[0];
    }
    const count = order.reduce((total, step) => total + step.names.length, 1);
    starts.set(model.derived, known ?? { basis: basisOf(model), order, cycles, values: this.values.slice(0, count) });
    const recomputed = [...dependents, ...tangentSteps];
    this.updates = recomputed.map((step) => this.prepare(step));
    this.changing = [...varied, ...recomputed.flatMap((step) => step.names)].map(this.slots.indexOf);
  }

  compute(varied: ArrayLike<number>): Float64Array {
    for (let j = 0; j < this.variedSlots.length; j++) this.values[this.variedSlots[j]] = varied[j];
    for (const update of this.updates) update();
    return this.values;
  }

  readonly get = (name: string): number => this.values[this.slots.indexOf(name)];

  private tangentSteps(dependents: StartStep[], varied: string, direction: number): StartStep[] {
    const changeIn = (name: string): Expr | undefined => {
      const tangent = tangentName(name, direction);
      return this.slots.has(tangent) ? ref(tangent) : undefined;
    };
    const steps: StartStep[] = [{ names: [tangentName(varied, direction)], values: [ONE] }];
    this.slots.add(steps[0].names[0]);
    for (const step of dependents) {
      const names = step.names.map((name) => tangentName(name, direction));
      const values = step.residuals ? names.map(() => ZERO) : differentiate(step.values, changeIn);
      if (!step.residuals && isNumber(values[0], 0)) continue;
      for (const name of names) this.slots.add(name);
      steps.push({ names, values, residuals: step.residuals && differentiate(step.residuals, changeIn), at: step.at });
    }
    return steps;
  }

  private prepare({ names, values: exprs, residuals, at }: StartStep): () => void {
    const { values, slots } = this;
    const targets = names.map(slots.indexOf);
    const guesses = residuals ? substitute(exprs, (name) => (names.includes(name) ? ZERO : undefined)) : exprs;
    const tape = new Tape(guesses, slots.indexOf);
    const assign = (): void => {
      const results = tape.run(values);
      for (let i = 0; i < targets.length; i++) values[targets[i]] = results[i];
    };
    if (!residuals) return assign;
    if (names.length > MOST_UNKNOWNS) {
      const message = `${names.length} start values depend on each other through the initial equations; the limit is ${MOST_UNKNOWNS}`;
      throw new InputError({ message, mend: "Give the start values outright.", at }, this.model.source);
    }
    const jacobian = jacobianOf(residuals, names, slots);
    const residualTape = new Tape(residuals, slots.indexOf);
    return () => {
      assign();
      if (findRoots(values, targets, residualTape, jacobian)) return;
      throw new ComputationError(
        `${describePlace(this.model.source, at)}: no start value of ${listNames(names)} was found that meets the initial equations at t = ${values[0]}. Give a nearer guess with start=.`,
      );
    };
  }
}

/** The start values by name, refusing any that is not finite and any compartment of people that is negative. */
export function checkedStart(model: Model, start = new StartValues(model)): (name: string) => number {
  const problems: Problem[] = [];
  for (const { name, at } of [...model.parameters, ...model.compartments]) {
    const value = start.get(name);
    if (!Number.isFinite(value)) {
      problems.push({
        message: `${name} starts as ${value}`,
        mend: "Look for a division by zero, or a root or logarithm of a negative number.",
        at,
      });
    }
  }
  for (const { name, signed, at } of model.compartments) {
    const value = start.get(name);
    // Shares such as 1 - 0.9 - 0.1 come out a rounding below zero.
    if (!signed && value < -1e-12)
      problems.push({ message: `${name} starts at ${value}, but a compartment cannot be negative`, at });
  }
  if (problems.length > 0) throw new InputError(problems, model.source);
  return start.get;
}
