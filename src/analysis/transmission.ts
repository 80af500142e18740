import { evaluate } from "../expression/evaluate.js";
import { dependence, type Expr, namesIn } from "../expression/tree.js";
import { inliner } from "../model/dynamics.js";
import { infectedCompartments } from "../model/infected.js";
import { type Model, netChanges } from "../model/model.js";
import type { StartValues } from "../model/start.js";
import { append, numbered, Vanishing } from "./slopes.js";

/** A flow, with its rate inlined. */
export interface Step {
  rate: Expr;
  changes: Map<string, number>;
  from: string[];
  to: string[];
}

/** How infection moves through a model. */
export interface Transmission {
  steps: Step[];
  infected: string[];
  /** The infected, and whatever else hands infection from them back to them: vectors, water, people who relapse. */
  carriers: string[];
  /** The steps that make new cases. All others only move, remove or shed. */
  infections: Set<Step>;
  /** The infections that can happen with nobody infected. */
  imports: Set<Step>;
  /** For each carrier that is a person, the susceptible compartment that they came from. */
  origins: Map<string, string>;
}

export type Links<Node> = Map<Node, Node[]>;

export function reach<Node>(from: Iterable<Node>, links: Links<Node>): Set<Node> {
  const reached = new Set(from);
  for (const node of reached) for (const next of links.get(node) ?? []) reached.add(next);
  return reached;
}

/** Values with all compartments alike and no rate switched off, at which a model shows its structure. */
function probe(model: Model, start: StartValues): (name: string) => number {
  const compartments = new Set(model.compartments.map(({ name }) => name));
  const mean = [...compartments].reduce((total, name) => total + Math.abs(start.get(name)), 0) / compartments.size;
  return (name) => (compartments.has(name) ? mean || 1 : start.get(name) || 0.01);
}

function findCarriers(model: Model, steps: Step[], infected: string[], lookUp: (name: string) => number): string[] {
  const all = model.compartments.map(({ name }) => name);
  const [isCompartment, isInfected] = [new Set(all), new Set(infected)];
  const usesInfected = dependence((name) => isInfected.has(name));
  const usesCompartments = dependence((name) => isCompartment.has(name));
  const isDriven = ({ rate, from }: Step): boolean =>
    usesInfected(rate) || [...namesIn([rate])].some((name) => isCompartment.has(name) && !from.includes(name));
  const susceptible = new Set(
    steps.flatMap((step) => (step.to.some((name) => isInfected.has(name)) && isDriven(step) ? step.from : [])),
  );
  const drained = new Set(steps.flatMap(({ from }) => from));
  const candidates = all.filter((name) => isInfected.has(name) || (drained.has(name) && !susceptible.has(name)));
  if (candidates.length === infected.length) return infected;
  const columns = numbered(candidates);
  const feeding = steps.filter(({ rate, to }) => to.some((name) => columns.has(name)) && usesCompartments(rate));
  const slopes = new Vanishing(infected).slopes(
    feeding.map(({ rate }) => rate),
    columns,
  );
  const sizes = evaluate(
    slopes.flatMap((row) => [...row.values()]),
    lookUp,
  );
  const [forward, backward]: Links<string>[] = [new Map(), new Map()];
  let entry = 0;
  for (const [index, row] of slopes.entries()) {
    for (const column of row.keys()) {
      if (!(sizes[entry++] > 0)) continue;
      for (const target of feeding[index].to) {
        append(forward, candidates[column], target);
        append(backward, target, candidates[column]);
      }
    }
  }
  const [after, before] = [reach(infected, forward), reach(infected, backward)];
  return candidates.filter((name) => after.has(name) && before.has(name));
}

/** Each carrier goes back the shortest way, which keeps them in their group, to those who are most readily infected. */
function findOrigins(steps: Step[], carriers: Set<string>, lookUp: (name: string) => number): Map<string, string> {
  const entering = steps.filter(({ to }) => to.some((name) => carriers.has(name)));
  const rates = evaluate(
    entering.map(({ rate }) => rate),
    lookUp,
  );
  const risks = new Map<string, number>();
  const sources: Links<string> = new Map();
  const onward: Links<string> = new Map();
  for (const [index, { from, to }] of entering.entries()) {
    for (const source of from) {
      risks.set(source, (risks.get(source) ?? 0) + rates[index]);
      for (const target of to.filter((name) => carriers.has(name))) {
        if (carriers.has(source)) append(onward, source, target);
        else append(sources, target, source);
      }
    }
  }
  const riskier = (a: string, b: string): string => ((risks.get(b) ?? 0) > (risks.get(a) ?? 0) ? b : a);
  const origins = new Map([...sources].map(([target, list]) => [target, list.reduce(riskier)]));
  for (const [carrier, origin] of origins)
    for (const next of onward.get(carrier) ?? []) if (!origins.has(next)) origins.set(next, origin);
  return origins;
}

/** The one compartment of a model like I′ = β I (N − I) / N − γ I, whose susceptible are only implied. */
function selfSpreading({ compartments, flows }: Model, rates: Expr[]): string[] {
  if (compartments.length !== 1) return [];
  const { name } = compartments[0];
  const spreads = flows.some((flow, i) => (netChanges(flow).get(name) ?? 0) > 0 && namesIn([rates[i]]).has(name));
  return spreads ? [name] : [];
}

/** Or the reason why the model shows none. */
export function transmission(model: Model, start: StartValues): Transmission | string {
  if (model.flows.length === 0)
    return `the model has no flows that tell new infections from other changes${model.whyNoFlows ? `: ${model.whyNoFlows}` : ""}`;
  const rates = inliner(model)(model.flows.map(({ rate }) => rate));
  const shown = infectedCompartments(model);
  const infected = shown.length > 0 ? shown : selfSpreading(model, rates);
  const mend = model.source.format === "epi" ? '; name them in a line like "infected E, I"' : "";
  if (infected.length === 0) return `the flows do not show which compartments are infected${mend}`;
  const steps = model.flows.map((flow, index): Step => {
    const changes = netChanges(flow);
    const ends = (sign: number): string[] => [...changes.keys()].filter((name) => sign * (changes.get(name) ?? 0) > 0);
    return { rate: rates[index], changes, from: ends(-1), to: ends(1) };
  });
  const lookUp = probe(model, start);
  const carriers = findCarriers(model, steps, infected, lookUp);
  const isCarrier = new Set(carriers);
  const origins = findOrigins(steps, isCarrier, lookUp);
  // A flow from nowhere makes a case where it makes a person, as at birth; otherwise it sheds a pathogen.
  const isCase = (name: string): boolean => (origins.size > 0 ? origins.has(name) : isCarrier.has(name));
  const infections = steps.filter(({ from, to }) => to.some(isCase) && !from.some((name) => isCarrier.has(name)));
  const { limit } = new Vanishing(carriers);
  const unaided = evaluate(
    infections.map(({ rate }) => limit(rate)),
    lookUp,
  );
  const imports = new Set(infections.filter((_, index) => unaided[index] > 0));
  return { steps, infected, carriers, infections: new Set(infections), imports, origins };
}
