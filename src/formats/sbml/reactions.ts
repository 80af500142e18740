import type { Position } from "../../base/errors.js";
import { evaluate } from "../../expression/evaluate.js";
import { mul, neg, sum } from "../../expression/simplify.js";
import { type Expr, namesIn, num, ONE, ref, ZERO } from "../../expression/tree.js";
import type { Flow, Participant } from "../../model/model.js";
import { fail } from "../problems.js";
import type { Scope } from "./mathml.js";
import { descriptionOf, type Reading } from "./reading.js";
import { idOf, listed, mathOf } from "./structure.js";
import { partName, rateName } from "./symbols.js";
import { isHeld } from "./values.js";
import { childOf, flag, numberIn, required, type Tag } from "./xml.js";

interface Share {
  species: string;
  /** Its stoichiometry times its conversion factor. */
  count: Expr;
  at: Position;
}

export interface Reaction {
  id: string;
  from: Share[];
  to: Share[];
  rate: Expr;
  reversible: boolean;
  at: Position;
}

/** A law's own parameters hide any others with their ids. A user sets one as `reaction.id`. */
function localScope({ model, symbols }: Reading, reaction: string, law: Tag): Scope {
  const locals = new Map<string, string>();
  for (const tag of [...listed(law, "Parameters"), ...listed(law, "LocalParameters")]) {
    const id = idOf(tag);
    const name = partName(reaction, id);
    if (locals.has(id)) fail(`${reaction} has two parameters called ${id}`, tag.at);
    const value = numberIn(tag, "value") ?? fail(`the local parameter ${id} has no value`, tag.at);
    locals.set(id, name);
    model.parameters.push({ name, description: descriptionOf(tag), value: num(value), at: tag.at });
  }
  return {
    value: (id, at) => (locals.has(id) ? ref(partName(reaction, id), at) : symbols.value(id, at)),
    rateOf: (id, at) => (locals.has(id) ? ZERO : symbols.rateOf(id, at)),
  };
}

function shareOf(reading: Reading, tag: Tag): Share[] {
  const { symbols } = reading;
  const { at } = tag;
  const species = symbols.find(required(tag, "species"), at, "species");
  if (isHeld(species)) return [];
  if (species.assignmentRule ?? species.rateRule)
    fail(`a rule gives ${species.id}, so a reaction cannot change it`, at, 'Mark it boundaryCondition="true".');
  const formula = childOf(tag, "stoichiometryMath");
  const written = formula ? reading.formula(formula) : num(numberIn(tag, "stoichiometry") ?? 1);
  const converter = [species.tag, reading.tag].find(({ attributes }) => attributes.conversionFactor !== undefined);
  const factor = converter ? symbols.value(required(converter, "conversionFactor"), converter.at) : ONE;
  return [{ species: species.id, count: mul(tag.attributes.id ? ref(idOf(tag)) : written, factor), at }];
}

export function readReaction(reading: Reading, tag: Tag): Reaction {
  const id = idOf(tag);
  if (flag(tag, "fast", false))
    fail(
      `fast reactions are not supported, and ${id} is one`,
      tag.at,
      'Give it large rate constants and fast="false".',
    );
  const law = childOf(tag, "kineticLaw");
  if (!law || !mathOf(law)) fail(`the reaction ${id} has no kinetic law, so its rate is unknown`, tag.at);
  const [from, to] = ["Reactants", "Products"].map((side) =>
    listed(tag, side).flatMap((reference) => shareOf(reading, reference)),
  );
  const rate = reading.formula(law, localScope(reading, id, law));
  return { id, from, to, rate, reversible: flag(tag, "reversible", true), at: tag.at };
}

/** Defines the rates that formulas use: a reaction's id, and `rateOf`. */
export function addRates({ model, symbols }: Reading, reactions: Reaction[]): void {
  const terms = new Map<string, Expr[]>([...symbols.rated].map(({ id }) => [id, []]));
  for (const { name, rate } of model.compartments) if (rate) terms.get(name)?.push(rate);
  for (const { id, from, to, rate } of reactions) {
    terms.get(id)?.push(rate);
    for (const { species, count } of from) terms.get(species)?.push(neg(mul(count, rate)));
    for (const { species, count } of to) terms.get(species)?.push(mul(count, rate));
  }
  for (const { id, tag } of symbols.rated)
    model.derived.push({ name: rateName(id), value: sum(terms.get(id) ?? []), hidden: true, at: tag.at });
}

/** A flow moves fixed numbers, so the parameters that give them are fixed too. */
export function flowMaker({ model, symbols }: Reading, start: (name: string) => number): (reaction: Reaction) => Flow {
  const sources = new Map([...model.parameters, ...model.derived].map((item) => [item.name, item]));
  const parameters = new Map(model.parameters.map((parameter) => [parameter.name, parameter]));
  const checked = new Set<string>();
  const participant = ({ species, count, at }: Share): Participant => {
    const used = namesIn([count]);
    for (const name of used) {
      if (checked.has(name)) continue;
      checked.add(name);
      const source = sources.get(name);
      if (!source || symbols.entries.get(name)?.eventAssignment)
        fail(`varying stoichiometry is not supported, and that of ${species} depends on ${name.replace("#", "")}`, at);
      for (const other of namesIn([source.value])) used.add(other);
      const parameter = parameters.get(name);
      if (parameter) parameter.whyFixed = `it gives the stoichiometry of ${species}; change it in the file`;
    }
    const [value] = evaluate([count], start);
    if (!Number.isFinite(value)) fail(`the stoichiometry of ${species} is ${value}`, at);
    return { compartment: species, count: value };
  };
  return ({ id, from, to, rate, at }) => ({ name: id, from: from.map(participant), to: to.map(participant), rate, at });
}
