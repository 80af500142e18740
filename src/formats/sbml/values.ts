import { mul } from "../../expression/simplify.js";
import { type Expr, num, ONE } from "../../expression/tree.js";
import { fail } from "../problems.js";
import { descriptionOf, type Reading } from "./reading.js";
import type { Entry } from "./symbols.js";
import { childOf, flag, numberIn, required } from "./xml.js";

/** Whether reactions leave the species as it is. */
export function isHeld({ tag }: Entry): boolean {
  return flag(tag, "boundaryCondition", false) || flag(tag, "constant", false);
}

function startOf(reading: Reading, entry: Entry): Expr | undefined {
  const { tag, id, initialAssignment } = entry;
  if (initialAssignment) return reading.symbols.stored(entry, reading.formula(initialAssignment));
  if (tag.name === "speciesReference") return num(numberIn(tag, "stoichiometry") ?? 1);
  const [value, concentration] = [
    numberIn(tag, tag.name === "species" ? "initialAmount" : tag.name === "compartment" ? "size" : "value"),
    numberIn(tag, "initialConcentration"),
  ];
  if (concentration === undefined) return value === undefined ? undefined : num(value);
  if (value !== undefined) fail(`${id} has both an initialAmount and an initialConcentration`, tag.at);
  return mul(num(concentration), reading.symbols.sizeFor(entry));
}

function noValue({ id, tag }: Entry): never {
  const attribute = tag.name === "species" ? "an initialAmount" : "a value";
  return fail(`${id} has no value at the start`, tag.at, `Give it ${attribute} or an initial assignment.`);
}

/** Gives the entry back where it has no value, which matters only if a formula uses it. */
function addValue(reading: Reading, entry: Entry): Entry | undefined {
  const { model, symbols } = reading;
  const { id, tag, assignmentRule, rateRule, eventAssignment } = entry;
  const named = { name: id, description: descriptionOf(tag), at: tag.at };
  const isSpecies = tag.name === "species";
  if (isSpecies) symbols.find(required(tag, "compartment"), tag.at, "compartment");
  const varying = assignmentRule ?? childOf(tag, "stoichiometryMath");
  if (varying) {
    model.derived.push({ ...named, value: symbols.stored(entry, reading.formula(varying)), at: varying.at });
    return undefined;
  }
  const start = startOf(reading, entry);
  if (!start) return isSpecies || rateRule || eventAssignment ? noValue(entry) : entry;
  if (rateRule)
    model.compartments.push({ ...named, start, rate: symbols.stored(entry, reading.formula(rateRule)), signed: true });
  else if (isSpecies && !isHeld(entry)) model.compartments.push({ ...named, start });
  else model.parameters.push({ ...named, value: start, reported: isSpecies || eventAssignment !== undefined });
  return undefined;
}

/** Adds species, compartments and parameters. Returns the check to make once every formula has been read. */
export function addValues(reading: Reading): () => void {
  const entries = [...reading.symbols.entries.values()].filter(({ tag }) => tag.name !== "reaction");
  const valueless = reading.each(entries, (entry) => addValue(reading, entry));
  return () =>
    reading.each(valueless, (entry) => {
      const { id, tag, usedAt } = entry;
      if (!usedAt) return;
      if (tag.name !== "compartment") noValue(entry);
      reading.warn(`the compartment ${id} has no size, so it is taken as 1`, tag.at);
      reading.model.parameters.push({ name: id, description: descriptionOf(tag), value: ONE, at: tag.at });
    });
}
