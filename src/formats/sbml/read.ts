import type { SourceText } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { inliner } from "../../model/dynamics.js";
import { emptyModel, type Model, seriesNames } from "../../model/model.js";
import { withRecoveredFlows } from "../../model/recover-flows.js";
import { cycleProblems, StartValues } from "../../model/start.js";
import { Problems } from "../problems.js";
import { applySettings } from "./annotation.js";
import { readEvent, type SbmlEvent } from "./events.js";
import { EventOrder } from "./ordering.js";
import { addRates, flowMaker, type Reaction, readReaction } from "./reactions.js";
import { descriptionOf, Reading } from "./reading.js";
import { addReversible } from "./reversible.js";
import { listed, modelElement } from "./structure.js";
import { addValues } from "./values.js";
import { readXml, type Tag } from "./xml.js";

function readFormulas(reading: Reading): { reactions: Reaction[]; events: SbmlEvent[] } {
  const { tag, problems, model } = reading;
  const checkValueless = addValues(reading);
  const reactions = reading.each(listed(tag, "Reactions"), (reaction) => readReaction(reading, reaction));
  const events = reading.each(listed(tag, "Events"), (event) => readEvent(reading, event));
  checkValueless();
  problems.throwIfAny();
  problems.attempt(() => applySettings(reading));
  addRates(reading, reactions);
  for (const problem of cycleProblems(model)) problems.add(problem);
  problems.throwIfAny();
  for (const { at } of listed(tag, "Constraints"))
    reading.warn("this constraint is not checked, so the run goes on even where it fails", at);
  return { reactions, events };
}

/** What needs the values at the start. */
function addDynamics(reading: Reading, reactions: Reaction[], events: SbmlEvent[]): void {
  const { model } = reading;
  const start = new StartValues(model).get;
  const inline = inliner(model);
  const flowOf = flowMaker(reading, start);
  model.tallies = reading.each(reactions, (reaction) => {
    if (reaction.reversible) return addReversible(model, flowOf(reaction), inline);
    model.flows.push(flowOf(reaction));
    return undefined;
  });
  model.events = new EventOrder(reading, events, inline, start).events();
  for (const compartment of model.compartments) if (start(compartment.name) < 0) compartment.signed = true;
  // A model of constants alone still has those to show.
  if (seriesNames(model).length === 0) for (const parameter of model.parameters) parameter.reported = true;
}

/** Reads SBML core, levels 2 and 3. Species become amounts. What would change the result and is not supported is refused. */
export function readSbml(source: SourceText): Model {
  const problems = new Problems(source);
  const root = readXml(source);
  const tag = problems.attempt(() => modelElement(root, problems)) as Tag;
  problems.throwIfAny();
  const name = tag.attributes.id?.trim() || source.file.replace(/^.*[\\/]/s, "").replace(/\.\w+$/, "");
  const model = emptyModel(name, { ...source, format: "sbml" }, { from: 0, to: 100, assumed: true });
  model.title = descriptionOf(tag);
  const reading = new Reading(tag, model, problems);
  const { reactions, events } = readFormulas(reading);
  if (model.compartments.length > LIMITS.compartments) problems.giveUp({ message: "the limit is 100,000 species" });
  addDynamics(reading, reactions, events);
  problems.throwIfAny();
  if (seriesNames(model).length === 0)
    problems.giveUp({ message: "the model has no species or parameters", at: tag.at });
  return model.flows.length > 0 ? model : withRecoveredFlows(model);
}
