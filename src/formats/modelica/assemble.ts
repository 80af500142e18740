import type { Position } from "../../base/errors.js";
import { dependence, type Expr, namesIn, ONE, ref, TIME_NAME, ZERO } from "../../expression/tree.js";
import type { Model, Parameter } from "../../model/model.js";
import { orderDefinitions } from "../../model/order.js";
import { cycleProblems } from "../../model/start.js";
import { EventWriter } from "./events.js";
import type { Findings } from "./findings.js";
import { type Equation, targetOf } from "./flat.js";
import { checkSurplus, type Free, solveInitial } from "./initial.js";
import { INITIAL, marked, underived, unmarked } from "./markers.js";
import { Memory } from "./memory.js";
import { expander, replacer } from "./replacer.js";
import type { SolvedSystem } from "./system.js";
import type { ModelTranslator } from "./translate.js";
import { type Surroundings, Triggers } from "./triggers.js";
import type { Variable } from "./variables.js";

function rangeOf({ min, max }: Variable): Pick<Parameter, "range"> {
  return min?.kind === "number" && max?.kind === "number" && min.value < max.value
    ? { range: [min.value, max.value] }
    : {};
}

/** Fills a model from solved equations. */
export class Assembly {
  private readonly findings: Findings;
  /** The values of parameters, and of variables that never change. */
  private readonly constants = new Map<string, Expr>();
  /** The other variables that equations give, each after those that it uses. */
  private readonly varying = new Map<string, Expr>();
  private readonly around: Surroundings;
  private readonly triggers: Triggers;
  private readonly writer: EventWriter;
  private readonly memory: Memory;

  constructor(
    private readonly system: SolvedSystem,
    private readonly translator: ModelTranslator,
    private readonly model: Model,
  ) {
    this.findings = translator.findings;
    for (const { name, role, binding, start } of system.variables) {
      if (role !== "variable") this.constants.set(name, binding ?? start ?? ZERO);
    }
    const isConstant = (name: string): boolean => this.constants.has(name);
    const varies = dependence((name) => !isConstant(name));
    for (const [name, value] of system.definitions) (varies(value) ? this.varying : this.constants).set(name, value);
    this.memory = new Memory(this.varying, (name) => this.variable(name));
    for (const name of this.memory.latched.keys()) this.varying.delete(name);
    const { samples } = translator.operators;
    this.around = {
      expand: this.memory.expand,
      isConstant,
      samples,
      startTime: model.time.from,
      findings: this.findings,
    };
    this.triggers = new Triggers(this.around);
    this.writer = new EventWriter(this.around, this.triggers, (name) =>
      system.definitions.has(name) && this.variable(name).discrete ? this.memory.recall(name) : ref(name),
    );
  }

  build(): void {
    const { model, findings } = this;
    this.checkVariables();
    this.addEvents();
    findings.stopIfFaulty();
    const { values, roots, surplus } = solveInitial(
      this.initialEquations(),
      this.freeValues(),
      this.system.initialSubjects,
      findings,
    );
    model.startEquations = roots;
    const found = new Set([...values.keys(), ...roots.flatMap(({ unknowns }) => unknowns)]);
    for (const variable of this.system.variables) this.addVariable(variable, values, found);
    for (const parameter of [...this.memory.parameters(), ...this.writer.parameters]) model.parameters.push(parameter);
    for (const problem of cycleProblems(model)) findings.report(problem);
    findings.stopIfFaulty();
    checkSurplus(model, surplus, findings);
    findings.stopIfFaulty();
  }

  private variable(name: string): Variable {
    return this.translator.variables.get(underived(name)) as Variable;
  }

  private checkVariables(): void {
    const { variables, rates, running } = this.system;
    const { findings } = this;
    for (const { name, role, binding, start, at } of variables) {
      const value = role === "variable" ? undefined : (binding ?? start);
      const moving = value && [...namesIn([value])].find((used) => !this.constants.has(used));
      const odd =
        start && [...namesIn([start])].find((used) => used !== TIME_NAME && !this.translator.variables.get(used));
      if (moving !== undefined) {
        const message = `the ${role} ${name} depends on ${moving === TIME_NAME ? "time" : moving}, which changes during the run`;
        findings.report({ message, mend: `Declare it as plain "Real ${name} = …;".`, at });
      } else if (odd !== undefined)
        findings.report({ message: `the start value of ${name} cannot use der, pre, sample or initial`, at });
    }
    for (const reset of running.whens.flatMap(({ branches }) => branches.flatMap(({ body }) => body.resets))) {
      if (reset.left.kind === "name" && rates.has(targetOf(reset))) continue;
      const mend = "Set a discrete variable with = instead.";
      findings.report({ message: "reinit takes a state: a variable with a der equation", mend, at: reset.at });
    }
    findings.stopIfFaulty();
  }

  private addEvents(): void {
    const { system, writer, model, findings } = this;
    const conditions = system.running.whens.flatMap(({ branches }) => branches.flatMap((branch) => branch.conditions));
    const stops = [...system.running.stops, ...system.initial.stops];
    const outsideWhens = [
      ...system.definitions.values(),
      ...system.rates.values(),
      ...conditions,
      ...stops.map(({ condition }) => condition),
    ];
    for (const used of namesIn(outsideWhens)) {
      const name = unmarked("pre", used);
      if (name === undefined) continue;
      const { discrete, at } = this.variable(name);
      if (!discrete)
        findings.report({ message: `${name} is continuous, so pre(${name}) can stand only inside a when`, at });
      this.memory.recall(name);
    }
    writer.addWhens(system.running.whens);
    for (const stop of system.running.stops)
      writer.addStop({ ...stop, condition: this.lasting(stop.condition, stop.at) });
    for (const stop of system.initial.stops)
      writer.addAtStartOnly({ ...stop, condition: this.lasting(stop.condition, stop.at) });
    model.events = [...writer.events, ...this.memory.events((expr, at) => this.lasting(expr, at))];
  }

  /** The expression between events. */
  private lasting(expr: Expr, at: Position): Expr {
    if (this.triggers.usesSample(this.around.expand(expr)))
      this.findings.report({ message: "sample can act only through the condition of a when", at });
    return this.triggers.afterInitial(expr);
  }

  private freeValues(): Free[] {
    const { variables, rates, switched } = this.system;
    const setAtStart = new Set(this.writer.atStart.map(targetOf));
    const own = variables.flatMap(({ name, role, binding, start, fixed, at }): Free[] => {
      if (role === "parameter")
        return binding || (start && fixed !== false) ? [] : [{ name, start, at, required: fixed === false }];
      return (rates.has(name) || switched.has(name) || this.memory.latched.has(name)) &&
        (!fixed || setAtStart.has(name))
        ? [{ name, start, at }]
        : [];
    });
    const derivatives = [...rates.keys()]
      .filter((name) => underived(name) !== name)
      .map((name) => ({ name, at: this.variable(name).at }));
    return [...own, ...derivatives];
  }

  /** The initial equations, in terms of free values and of constants that do not depend on those. */
  private initialEquations(): Equation[] {
    const { system, constants, varying } = this;
    const free = new Set(this.freeValues().map(({ name }) => name));
    const dependent = new Map<string, Expr>();
    const depends = dependence((name) => free.has(name) || dependent.has(name));
    const { order } = orderDefinitions(
      [...constants],
      ([name]) => [name],
      ([, value]) => namesIn([value]),
    );
    for (const [name, value] of order) if (!free.has(name) && depends(value)) dependent.set(name, value);
    const expand = expander([...dependent, ...varying], (name) => {
      if (name === INITIAL || this.around.samples.has(name)) return name === INITIAL ? ONE : ZERO;
      const variable = unmarked("pre", name);
      return variable === undefined ? undefined : ref(variable);
    });
    const beforeStart = replacer((name) => {
      const variable = unmarked("pre", name);
      return variable === undefined ? undefined : (this.variable(variable).start ?? ZERO);
    });
    const fixed = system.variables.filter(
      ({ name, fixed, discrete }) => fixed && !discrete && system.definitions.has(name),
    );
    return [
      ...this.writer.atStart.map((equation) => ({ ...equation, right: beforeStart(equation.right) })),
      ...system.initial.equations,
      ...fixed.map(({ name, start = ZERO, at }) => ({ left: ref(name), right: start, at })),
    ].map(({ left, right, at }) => ({ left: expand(left), right: expand(right), at }));
  }

  private addVariable(variable: Variable, starts: Map<string, Expr>, found: Set<string>): void {
    const { model, system } = this;
    const { name, role, description, whyFixed, at } = variable;
    const named = { name, description, at };
    const start =
      starts.get(name) ?? this.constants.get(name) ?? this.memory.latched.get(name) ?? variable.start ?? ZERO;
    const definition = this.varying.get(name);
    if (definition) {
      const pulse = variable.type === "Boolean" && this.triggers.usesSample(this.around.expand(definition));
      model.derived.push({ ...named, value: pulse ? ZERO : this.lasting(definition, at) });
    } else if (!system.rates.has(name)) {
      if (role !== "variable" && !variable.binding && !variable.start && !found.has(name))
        this.findings.warn(`the ${role} ${name} has no value, so it is 0`, at);
      model.parameters.push({ ...named, value: start, ...rangeOf(variable), reported: role !== "parameter", whyFixed });
    }
    for (let state = name; system.rates.has(state); state = marked("der", state)) {
      const rate = this.lasting(system.rates.get(state) as Expr, at);
      const own = state === name ? { ...named, start } : { name: state, at, start: starts.get(state) ?? ZERO };
      model.compartments.push({ ...own, rate, signed: true });
    }
  }
}
