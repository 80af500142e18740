import { listNames } from "../../base/suggest.js";
import { mul, neg, sum } from "../../expression/simplify.js";
import { dependence, type Expr, isNumber, namesIn, num, ref, substitute, TIME_NAME } from "../../expression/tree.js";
import { type Inliner, type Intervention, inliner } from "../../model/dynamics.js";
import { type Flow, type Model, type Named, netChanges } from "../../model/model.js";
import { orderDefinitions } from "../../model/order.js";
import { checkedStart } from "../../model/start.js";
import { dateAt } from "../../model/time.js";
import { Identifiers, type NameRules, oneLine } from "./identifiers.js";
import { timelineOf } from "./timeline.js";

export interface Definition extends Named {
  value: Expr;
}

/** Each after those that it uses. */
export function inOrder<T extends Definition>(definitions: readonly T[]): T[] {
  return orderDefinitions(
    definitions,
    ({ name }) => [name],
    ({ value }) => namesIn([value]),
  ).order;
}

/** A model in the few terms that other languages share: constants, states, formulas, flows and plain events. */
export class Outline {
  readonly names: Identifiers;
  readonly inline: Inliner;
  readonly start: (name: string) => number;
  /** Whether a formula uses anything but constants. */
  readonly varies: (expr: Expr) => boolean;
  /** They use only each other. */
  readonly constants: Definition[];
  /** With their start values, which use constants and each other. */
  readonly compartments: Definition[];
  /** Likewise: the parameters that events set. */
  readonly switched: Definition[];
  /** Derived values, and the parameters that follow switched ones. */
  readonly formulas: Definition[];
  /** The derivatives of those compartments that flows do not account for. */
  readonly equations: Map<string, Expr>;
  readonly flows: Flow[];
  readonly events: Intervention[];

  constructor(
    readonly model: Model,
    rules: NameRules,
  ) {
    const { parameters, compartments, derived, tallies } = model;
    const named = [...compartments, ...parameters, ...derived, ...model.flows, ...tallies];
    this.names = new Identifiers(
      named.flatMap(({ name }) => name ?? []),
      rules,
    );
    this.inline = inliner(model);
    this.start = checkedStart(model);
    const { events, inForce } = timelineOf(model, this.inline, this.start);
    this.events = events;

    const targets = new Set(events.flatMap(({ assignments }) => assignments.flat().map(({ name }) => name)));
    const follows = ({ name }: Named): boolean => !namesIn(this.inline([ref(name)])).has(name);
    const constants = parameters.filter((parameter) => !targets.has(parameter.name) && !follows(parameter));
    this.formulas = inOrder<Definition>([...derived, ...parameters.filter(follows)]);

    const isConstant = new Set(constants.map(({ name }) => name));
    this.varies = dependence((name) => !isConstant.has(name));
    const isFormula = new Set(this.formulas.map(({ name }) => name));
    const solved = new Set(model.startEquations.flatMap(({ unknowns }) => unknowns));
    const atStart = (item: Definition, mayUse: (name: string) => boolean): Definition => {
      const known = inForce.get(item.name) ?? (solved.has(item.name) ? this.start(item.name) : undefined);
      if (known !== undefined) return { ...item, value: num(known) };
      const usesFormula = [...namesIn([item.value])].some((name) => isFormula.has(name));
      const plain = usesFormula ? this.inline([item.value]) : [item.value];
      return { ...item, value: substitute(plain, (name) => (mayUse(name) ? undefined : num(this.start(name))))[0] };
    };
    const state = (item: Definition): Definition => atStart(item, (name) => name !== TIME_NAME && !inForce.has(name));
    this.constants = inOrder(
      constants.map((item) => atStart(item, (name) => isConstant.has(name) && !inForce.has(name))),
    );
    this.switched = parameters.filter(({ name }) => targets.has(name)).map(state);
    this.compartments = compartments.map((item) => state({ ...item, value: item.start }));

    const flows = model.flows.filter(({ name, rate }) => name !== undefined || !isNumber(this.inline([rate])[0], 0));
    const flowing = new Set(flows.flatMap((flow) => [...netChanges(flow).keys()]));
    this.equations = new Map(
      compartments.flatMap(({ name, rate }) => (rate && !flowing.has(name) ? [[name, rate]] : [])),
    );
    this.flows = flows;
  }

  /** The compartments' derivatives, with a formula for each flow that is named or appears in more than one. */
  derivatives(rateName: (flow: string) => string): { rates: Definition[]; derivatives: Expr[] } {
    const terms = new Map<string, Expr[]>(this.compartments.map(({ name }) => [name, []]));
    const rates = this.flows.flatMap((flow) => {
      const changes = netChanges(flow);
      const isShort = flow.name === undefined && changes.size < 2;
      const name = flow.name === undefined ? this.names.invent(flowName(flow)) : rateName(flow.name);
      for (const [compartment, change] of changes) {
        const size = mul(num(Math.abs(change)), isShort ? flow.rate : ref(name));
        terms.get(compartment)?.push(change < 0 ? neg(size) : size);
      }
      return isShort ? [] : [{ name, value: flow.rate }];
    });
    return {
      rates,
      derivatives: this.compartments.map(({ name }) => this.equations.get(name) ?? sum(terms.get(name) ?? [])),
    };
  }

  /** Sentences for the head of a file. `tallies` are those that the target leaves out. */
  remarks(tallies: readonly Named[]): string[] {
    const { calendar, time, observations, priors, startEquations } = this.model;
    const list = (items: readonly Named[]): string => listNames(items.map(({ name }) => name));
    const left = [
      tallies.length > 0 ? `the counts between outputs (${list(tallies)})` : [],
      observations.length > 0 ? `the observations (${list(observations)})` : [],
      priors.length > 0 ? `the priors (${list(priors)})` : [],
    ].flat();
    const solved = listNames(startEquations.flatMap(({ unknowns }) => unknowns));
    return [
      calendar ? `Time is in days, and time ${time.from} is ${dateAt(calendar, time.from)}.` : [],
      solved ? `Solved from the initial equations, and written as numbers: ${solved}.` : [],
      left.length > 0 ? `Left out, with no effect on the solution: ${left.join("; ")}.` : [],
    ]
      .flat()
      .map(oneLine);
  }
}

/** Such as `S_to_I`, for a flow with no name of its own. */
export function flowName({ from, to }: Flow): string {
  const [sources, targets] = [from, to].map((side) => side.map(({ compartment }) => compartment).join(" "));
  return sources && targets ? `${sources} to ${targets}` : sources ? `out of ${sources}` : `into ${targets}`;
}

/** The model's name, and its title where it has one. */
export function heading({ name, title }: Model): string {
  return oneLine(title ? `${name}: ${title}` : name);
}

/** Blocks of lines, with an empty line between them. */
export function paragraphs(blocks: readonly (readonly string[])[]): string[] {
  return blocks.filter((lines) => lines.length > 0).flatMap((lines, i) => (i > 0 ? ["", ...lines] : lines));
}

export function indented(lines: readonly string[], indent = "  "): string[] {
  return lines.flatMap((line) => line.split("\n")).map((line) => line && indent + line);
}
