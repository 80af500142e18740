import { dayOfIsoDate, isoDateOfDay } from "../base/dates.js";
import { InputError } from "../base/errors.js";
import { checkResultSize } from "../base/limits.js";
import { tidyDecimal } from "../base/numbers.js";
import type { Calendar, Model, TimeSpan } from "./model.js";

/** 1, 2 or 5 times a power of ten, giving 100 to 250 outputs. */
function roundStep(length: number): number {
  const unit = 10 ** Math.floor(Math.log10(length / 100));
  return unit * ([5, 2].find((factor) => factor * unit * 100 <= length) ?? 1);
}

export function outputStep({ from, to, step, intervals }: TimeSpan): number {
  return step ?? (intervals ? (to - from) / intervals : roundStep(to - from));
}

/** The output grid, as the decimals that a person expects. It ends on `to` even where the step does not divide the span. */
export function outputTimes(span: TimeSpan): number[] {
  const { from, to } = span;
  const step = outputStep(span);
  const intervals = Math.max(1, Math.ceil(((to - from) / step) * (1 - 1e-12)));
  checkResultSize(intervals + 1);
  const scale = Math.max(Math.abs(from), Math.abs(to));
  const times = Array.from({ length: intervals }, (_, i) => (i === 0 ? from : tidyDecimal(from + i * step, scale)));
  times.push(to);
  return times;
}

/** How many outputs there are, near enough to check a limit before making them. */
export function outputCount(span: TimeSpan): number {
  return Math.ceil((span.to - span.from) / outputStep(span)) + 1;
}

export function checkedDay(date: string): number {
  const day = dayOfIsoDate(date);
  if (day === undefined)
    throw new InputError({ message: `"${date}" is not a date`, mend: "Write it like 2020-03-01." });
  return day;
}

export function dateAt(calendar: Calendar, time: number): string {
  return isoDateOfDay(checkedDay(calendar.date) + time - calendar.time);
}

/** The date of each time, where the model has a calendar. */
export function datesAt({ calendar }: Model, times: ArrayLike<number>): string[] | undefined {
  return calendar && Array.from(times, (time) => dateAt(calendar, time));
}

export function timeOfDate(calendar: Calendar, date: string): number {
  return checkedDay(date) - checkedDay(calendar.date) + calendar.time;
}
