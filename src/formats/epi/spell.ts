import { InputError } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import { printExpr } from "../../expression/print.js";
import { type Expr, TIME_NAME, writtenSizes } from "../../expression/tree.js";
import type { Model, Trigger } from "../../model/model.js";
import { dateAt, outputStep } from "../../model/time.js";

export function cannotWrite(what: string): never {
  throw new InputError(`the model cannot be written as .epi: ${what}`);
}

export function quoted(text: string): string {
  return `"${text.replace(/[\r\n]+/g, " ").replaceAll('"', '""')}"`;
}

function spellNumber(value: number): string {
  if (Number.isFinite(value)) return value === Math.PI ? "pi" : String(value);
  return Number.isNaN(value) ? "(0 / 0)" : "(1 / 0)";
}

export function spellExpr(expr: Expr, spellName: (name: string) => string): string {
  // A part that is shared is written out at each use, which can take more room than there is.
  const [size] = writtenSizes([expr]);
  if (size > LIMITS.modelBytes) cannotWrite("a formula would pass the limit of 5 MB");
  return printExpr(expr, { name: (name) => (name === TIME_NAME ? "t" : spellName(name)), number: spellNumber });
}

export function spellMoment(trigger: Trigger & { kind: "time" | "date" }, spell: (expr: Expr) => string): string {
  return trigger.kind === "date" ? trigger.date : spell(trigger.time);
}

export function timeLine({ time }: Model): string {
  const step = time.step === undefined && !time.intervals ? "" : ` step ${outputStep(time)}`;
  return `time ${time.from} to ${time.to}${step}`;
}

export function calendarLine({ calendar, time }: Model): string | undefined {
  if (!calendar) return undefined;
  if (!Number.isInteger(time.from - calendar.time))
    cannotWrite(`its calendar needs the start, ${time.from}, to be the beginning of a day`);
  return `calendar ${dateAt(calendar, time.from)}`;
}
