import type { Position } from "../../base/errors.js";
import { suggestName } from "../../base/suggest.js";
import { div, mul } from "../../expression/simplify.js";
import { type Expr, ONE, ref, ZERO } from "../../expression/tree.js";
import { fail, type Problems } from "../problems.js";
import type { Scope } from "./mathml.js";
import { idOf, listed, mathOf } from "./structure.js";
import { childOf, flag, numberIn, required, type Tag } from "./xml.js";

/** Something with an id that a formula can use, and all that gives it a value. */
export interface Entry {
  id: string;
  tag: Tag;
  initialAssignment?: Tag;
  assignmentRule?: Tag;
  rateRule?: Tag;
  /** The first event assignment to it. */
  eventAssignment?: Tag;
  /** Where a formula first uses it. */
  usedAt?: Position;
}

/** No id has brackets or a dot, so these names are free. */
export const rateName = (id: string): string => `rate(${id})`;
export const partName = (reaction: string, part: string): string => `${reaction}.${part}`;

function referencesOf(reaction: Tag): Tag[] {
  return [...listed(reaction, "Reactants"), ...listed(reaction, "Products")];
}

/** The ids of a model. Species are kept as amounts, so a formula that means a concentration gets a quotient. */
export class Symbols implements Scope {
  readonly entries = new Map<string, Entry>();
  /** Those whose rate a formula uses: a reaction's own, or another's rate of change. */
  readonly rated = new Set<Entry>();

  constructor(model: Tag, problems: Problems) {
    const reactions = listed(model, "Reactions");
    const references = reactions.flatMap(referencesOf).filter(({ attributes }) => attributes.id !== undefined);
    const declared = ["Compartments", "Species", "Parameters"].flatMap((plural) => listed(model, plural));
    for (const tag of [...declared, ...reactions, ...references]) problems.attempt(() => this.declare(tag));
    const assignments = listed(model, "Events").flatMap((event) => listed(event, "EventAssignments"));
    for (const tag of [...listed(model, "InitialAssignments"), ...listed(model, "Rules"), ...assignments])
      problems.attempt(() => this.attach(tag));
  }

  find(id: string, at: Position, kind?: string): Entry {
    const entry = this.entries.get(id) ?? fail(`${id} is not declared`, at, suggestName(id, [...this.entries.keys()]));
    return kind && entry.tag.name !== kind ? fail(`${id} is a ${entry.tag.name}, not a ${kind}`, at) : entry;
  }

  value(id: string, at: Position): Expr {
    const entry = this.find(id, at);
    entry.usedAt ??= at;
    if (entry.tag.name !== "reaction") return div(ref(id, at), this.scaleOf(entry));
    this.rated.add(entry);
    return ref(rateName(id), at);
  }

  rateOf(id: string, at: Position): Expr {
    const entry = this.find(id, at);
    if (entry.assignmentRule || entry.tag.name === "reaction")
      fail(`rateOf cannot take ${id}, which a formula gives`, at);
    if (!entry.rateRule && entry.tag.name !== "species") return ZERO;
    this.rated.add(entry);
    return div(ref(rateName(id), at), this.scaleOf(entry));
  }

  /** The value to keep, for one that a rule or an assignment gives. */
  stored(entry: Entry, value: Expr): Expr {
    return mul(value, this.scaleOf(entry));
  }

  /** The size of a species' compartment, which is 1 for a point. */
  sizeFor({ tag }: Entry): Expr {
    const place = this.find(required(tag, "compartment"), tag.at, "compartment");
    const hasSize = place.tag.attributes.size !== undefined || place.initialAssignment;
    if (!hasSize && numberIn(place.tag, "spatialDimensions") === 0) return ONE;
    place.usedAt ??= tag.at;
    return ref(place.id);
  }

  private scaleOf(entry: Entry): Expr {
    return entry.tag.name === "species" && !flag(entry.tag, "hasOnlySubstanceUnits", false) ? this.sizeFor(entry) : ONE;
  }

  private declare(tag: Tag): void {
    const id = idOf(tag);
    const earlier = this.entries.get(id);
    if (earlier) fail(`the id ${id} is already used on line ${earlier.tag.at.line}`, tag.at);
    this.entries.set(id, { id, tag });
  }

  private attach(tag: Tag): void {
    const { at } = tag;
    if (!mathOf(tag)) return;
    if (tag.name === "algebraicRule")
      fail("algebraic rules are not supported", at, "Solve it for one variable, and write an assignment rule.");
    const role = tag.name as "initialAssignment" | "assignmentRule" | "rateRule" | "eventAssignment";
    const entry = this.find(required(tag, role === "initialAssignment" ? "symbol" : "variable"), at);
    const { id, tag: declaration } = entry;
    if (declaration.name === "reaction") fail(`${id} is a reaction, so nothing can be assigned to it`, at);
    if (role !== "initialAssignment") {
      if (declaration.name === "compartment")
        fail(`compartments of varying size are not supported, and this changes ${id}`, at);
      if (flag(declaration, "constant", false)) fail(`${id} is constant, so this cannot change it`, at);
    }
    const others = role === "assignmentRule" ? (entry.initialAssignment ?? entry.rateRule) : entry.assignmentRule;
    const rival = others ?? (role === "eventAssignment" ? undefined : entry[role]);
    if (rival) fail(`${id} is already given by the ${rival.name} on line ${rival.at.line}`, at);
    if (childOf(declaration, "stoichiometryMath")) fail(`${id} is already given by its stoichiometryMath`, at);
    entry[role] ??= tag;
  }
}
