const MS_A_DAY = 86_400_000;

/** Days since 1970-01-01, or undefined where the text is not a real date written YYYY-MM-DD. */
export function dayOfIsoDate(text: string): number | undefined {
  if (!/^\d{4}-\d{2}-\d{2}$/.test(text)) return undefined;
  const day = Date.parse(text) / MS_A_DAY;
  return Number.isFinite(day) && isoDateOfDay(day) === text ? day : undefined;
}

/** The date in which a moment falls, given in days since 1970-01-01. */
export function isoDateOfDay(day: number): string {
  const date = new Date(Math.floor(day + 1e-9) * MS_A_DAY);
  return Number.isNaN(date.getTime()) ? "" : date.toISOString().split("T")[0];
}
