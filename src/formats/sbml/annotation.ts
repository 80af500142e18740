import { dayOfIsoDate } from "../../base/dates.js";
import { fail } from "../problems.js";
import type { Reading } from "./reading.js";
import { childOf, numberIn } from "./xml.js";

/** SBML has no place for a span, a calendar or the infected compartments, so exports keep them in an annotation. */
export const SETTINGS_NAMESPACE = "urn:kermack:settings:1";

export function applySettings({ tag: modelTag, model, symbols }: Reading): void {
  const tag = childOf(modelTag, "annotation")?.children.find(({ namespace }) => namespace === SETTINGS_NAMESPACE);
  if (!tag) return;
  const [from = 0, to = Number.NaN, step, dated = from] = ["from", "to", "step", "dated"].map((key) =>
    numberIn(tag, key),
  );
  if (!(to > from && Number.isFinite(to - from + dated + (step ?? 0)) && (step === undefined || step > 0)))
    fail("this span needs a start, a later end and a positive step", tag.at);
  model.time = { from, to, step };
  const { date, infected } = tag.attributes;
  if (date !== undefined && dayOfIsoDate(date) === undefined) fail(`"${date}" is not a date`, tag.at);
  if (date) model.calendar = { date, time: dated };
  const compartments = new Set(model.compartments.map(({ name }) => name));
  model.infected = infected?.match(/\S+/g)?.map((id) => symbols.find(id, tag.at, "species").id);
  const stray = model.infected?.find((id) => !compartments.has(id));
  if (stray) fail(`${stray} is listed as infected, but nothing flows through it`, tag.at);
}
