export type WeekKind = "mmwr" | "iso";

/** Days since 1970-01-01, or undefined where there is no such date. */
export function dayOfDate(year: number, month: number, day: number): number | undefined {
  if (!(year >= 1000 && year <= 9999 && month >= 1 && month <= 12)) return undefined;
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCDate() === day && day <= 31 ? date.getTime() / 86_400_000 : undefined;
}

/** In both systems week 1 is the one that holds 4 January. */
function firstWeekStart(year: number, kind: WeekKind): number {
  const fourth = new Date(Date.UTC(year, 0, 4));
  return fourth.getTime() / 86_400_000 - ((fourth.getUTCDay() + (kind === "iso" ? 6 : 0)) % 7);
}

/** A week's first day: a Sunday for MMWR, a Monday for ISO. Undefined where the year has no such week. */
export function dayOfWeek(year: number, week: number, kind: WeekKind): number | undefined {
  if (!(year >= 1000 && year <= 9999 && week >= 1)) return undefined;
  const day = firstWeekStart(year, kind) + 7 * (week - 1);
  return day < firstWeekStart(year + 1, kind) ? day : undefined;
}

/** From a spreadsheet's day number, which counts a 29 February 1900 that never was. */
export function dayOfSerial(serial: number): number {
  return serial - (serial < 60 ? 25_568 : 25_569);
}
