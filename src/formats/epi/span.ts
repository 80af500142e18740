import type { Calendar, Model } from "../../model/model.js";
import { timeOfDate } from "../../model/time.js";
import { fail } from "../problems.js";
import type { Formulas } from "./formulas.js";
import type { Moment, StatementOf } from "./syntax.js";

export const ASSUMED_SPAN = { from: 0, to: 100, assumed: true } as const;

/** The calendar gives the date at the start; where the start is itself a date, it gives the date at time 0. */
export function readSpan(
  formulas: Formulas,
  line: StatementOf<"time"> | undefined,
  date: string | undefined,
): Pick<Model, "time" | "calendar"> {
  if (!line) return { time: { ...ASSUMED_SPAN }, calendar: date === undefined ? undefined : { date, time: 0 } };
  let calendar: Calendar | undefined;
  if (line.from.kind === "date") calendar = { date: date ?? line.from.date, time: 0 };
  else if (date !== undefined) calendar = { date, time: formulas.constant(line.from, "the start time") };
  const timeOf = (moment: Moment, role: string): number => {
    if (moment.kind !== "date") return formulas.constant(moment, role);
    if (calendar) return timeOfDate(calendar, moment.date);
    return fail("a date is used, but the model has no calendar", moment.at, "Give the start as a date too.");
  };
  const [from, to] = [timeOf(line.from, "the start time"), timeOf(line.to, "the end time")];
  if (!(to > from)) fail(`the end time, ${to}, is not after the start, ${from}`, line.to.at);
  const step = line.step && formulas.constant(line.step, "the output step");
  if (step !== undefined && !(step > 0)) fail(`the output step must be positive, not ${step}`, line.step?.at);
  return { time: { from, to, step }, calendar };
}
