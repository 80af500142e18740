import { Slots, Tape } from "../expression/evaluate.js";
import { TIME_NAME } from "../expression/tree.js";
import { inliner } from "./dynamics.js";
import { impliedInfections } from "./implied.js";
import { baseName, type Flow, type Model, netChanges } from "./model.js";
import { StartValues } from "./start.js";

/** Inference evaluates every rate twice for each kind of compartment. */
const MOST_KINDS_INFERRED = 300;

/** Compartments of one kind, like the age groups of I, are infected or not together. */
type KindOf = (compartment: string) => string;

function ends(flow: Flow, sign: 1 | -1): string[] {
  const names: string[] = [];
  for (const [name, change] of netChanges(flow)) if (change * sign > 0) names.push(name);
  return names;
}

/** For each flow, the kinds of compartment other than its sources whose growth speeds it up. */
function drivers(model: Model, kinds: string[], kindOf: KindOf): string[][] {
  const start = new StartValues(model);
  const slots = new Slots([TIME_NAME, ...[...model.compartments, ...model.parameters].map(({ name }) => name)]);
  const tape = new Tape(inliner(model)(model.flows.map((flow) => flow.rate)), slots.indexOf);
  // A rate that is switched off for now still shows the structure.
  const values = Float64Array.from(slots.names, (name) => start.get(name) || 0.01);
  const scale = model.compartments.reduce((total, { name }) => total + Math.abs(start.get(name)), 0) || 1;
  const ownKinds = model.compartments.map(({ name }) => kindOf(name));
  const ratesWith = (kind: string, size: number): Float64Array => {
    for (const [i, own] of ownKinds.entries()) values[1 + i] = own === kind ? size : scale / 7;
    return tape.run(values).slice();
  };
  const found: string[][] = model.flows.map(() => []);
  const sources = model.flows.map((flow) => ends(flow, -1).map(kindOf));
  for (const kind of kinds) {
    const [few, some, many] = [1e-9, 0.1, 1e3].map((share) => ratesWith(kind, share * scale));
    for (const [i, from] of sources.entries()) {
      const margin = few[i] + 1e-9 * Math.abs(few[i]);
      // Births grow with everyone, but what is shed into the surroundings stops without those who shed it.
      const counts = from.length > 0 ? !from.includes(kind) : few[i] < 1e-6 * some[i];
      if (counts && (some[i] > margin || many[i] > margin)) found[i].push(kind);
    }
  }
  return found;
}

function reachable(from: Iterable<string>, edges: [string, string][]): Set<string> {
  const reached = new Set(from);
  for (const kind of reached) for (const [a, b] of edges) if (a === kind) reached.add(b);
  return reached;
}

const FLOWS_OF_A_KIND = 32;

/** The flows that one line makes over its groups are alike, so an even sample of a great many stands for all. */
function someOfEachKind(flows: Flow[], kindOf: KindOf): Flow[] {
  const byKind = new Map<string, Flow[]>();
  for (const flow of flows) {
    const kind = [
      flow.at?.line,
      ...[flow.from, flow.to].map((side) => side.map(({ compartment }) => kindOf(compartment))),
    ].join(" ");
    if (!byKind.has(kind)) byKind.set(kind, []);
    byKind.get(kind)?.push(flow);
  }
  return [...byKind.values()].flatMap((all) =>
    all.filter((_, i) => i % (2 * Math.floor(all.length / (2 * FLOWS_OF_A_KIND)) + 1) === 0),
  );
}

/** An infection is a flow that another compartment drives. The infected lie on the way from its target to a driver. */
function inferInfected(whole: Model, kindOf: KindOf): string[] {
  const model = { ...whole, flows: someOfEachKind(whole.flows, kindOf) };
  const kinds = [...new Set(model.compartments.map(({ name }) => kindOf(name)))];
  if (kinds.length > MOST_KINDS_INFERRED || model.flows.length === 0) return [];
  const speeding = drivers(model, kinds, kindOf);
  const driving = speeding.map((found, i) => (ends(model.flows[i], -1).length > 0 ? found : []));
  const infections = model.flows.filter((_, i) => driving[i].length > 0);
  const susceptible = new Set(infections.flatMap((flow) => ends(flow, -1).map(kindOf)));
  for (const kind of driving.flat()) susceptible.delete(kind);
  const steps = new Map<string, [string, string]>();
  const shed = new Set<string>();
  for (const [i, flow] of model.flows.entries()) {
    const sources = ends(flow, -1).map(kindOf);
    if (sources.length === 0 && speeding[i].length > 0) for (const to of ends(flow, 1)) shed.add(kindOf(to));
    for (const from of (sources.length > 0 ? sources : speeding[i]).filter((kind) => !susceptible.has(kind))) {
      for (const to of ends(flow, 1).map(kindOf)) steps.set(`${from} ${to}`, [from, to]);
    }
  }
  for (const flow of model.flows)
    if (ends(flow, -1).length > 0) for (const to of ends(flow, 1)) shed.delete(kindOf(to));
  const forward = [...steps.values()];
  const afterInfection = reachable(
    infections.flatMap((flow) => ends(flow, 1).map(kindOf)),
    forward,
  );
  const beforeSpreading = reachable(
    driving.flat(),
    forward.map(([a, b]) => [b, a]),
  );
  const isInfected = (kind: string): boolean =>
    afterInfection.has(kind) && beforeSpreading.has(kind) && !susceptible.has(kind) && !shed.has(kind);
  return model.compartments.map(({ name }) => name).filter((name) => isInfected(kindOf(name)));
}

/** An array is one kind of compartment, unless it holds them all, as y = {S, I, R} does. */
function inferByKindOrMember(model: Model): string[] {
  const found = inferInfected(model, baseName);
  const hasArrays = model.groups.length === 0 && model.compartments.some(({ name }) => baseName(name) !== name);
  return found.length === 0 && hasArrays ? inferInfected(model, (name) => name) : found;
}

/** Course models often infect at a rate that the ill do not drive, like a S. Their names still tell who is ill. */
function infectedByName({ compartments, derived }: Model): string[] {
  const names = compartments.map(({ name }) => name);
  const all = new Set([...compartments, ...derived].map(({ name }) => name));
  const [, exposed, ill] = ["SEI", "sei"].find(([s, , i]) => all.has(s) && names.includes(i)) ?? "";
  return names.filter((name) => name === exposed || name === ill);
}

const inferred = new WeakMap<Model, string[]>();

/** Declared, or inferred from the flows, or else from the usual names. Empty where nothing shows them. */
export function infectedCompartments(model: Model): string[] {
  if (model.infected) return model.infected;
  const found = inferred.get(model) ?? inferByKindOrMember(model);
  inferred.set(model, found);
  return found.length > 0 ? found : infectedByName(model);
}

export interface Contagion {
  infected: string[];
  /** The compartments that infections draw from, or else the formulas that stand for them. */
  susceptible: string[];
  /** Indices of the flows that take someone who is not infected into an infected compartment. */
  infections: number[];
}

export function contagion(model: Model): Contagion {
  const infected = infectedCompartments(model);
  const isInfected = new Set(infected);
  const susceptible = new Set<string>();
  const infections: number[] = [];
  for (const [index, flow] of model.flows.entries()) {
    const sources = ends(flow, -1).filter((name) => !isInfected.has(name));
    if (sources.length === 0 || !ends(flow, 1).some((name) => isInfected.has(name))) continue;
    infections.push(index);
    for (const name of sources) susceptible.add(name);
  }
  if (infections.length === 0) return { infected, ...impliedInfections(model, infected) };
  return { infected, susceptible: [...susceptible], infections };
}
