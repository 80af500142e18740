/** A number for people to read: so many significant digits, with an exponent only where it saves room. */
export function formatNumber(value: number, digits = 6): string {
  if (!Number.isFinite(value) || value === 0) return String(value);
  const size = Math.abs(value);
  if (size < 1e-4 || size >= 1e12) return Number(value.toPrecision(digits)).toExponential().replace("e+", "e");
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** Drops the rounding that arithmetic on decimals leaves: 0.30000000000000004 becomes 0.3. */
export function tidyDecimal(value: number, scale: number = value): number {
  if (scale === 0 || Number.isInteger(value)) return value;
  const places = 14 - Math.floor(Math.log10(Math.abs(scale)));
  return places >= 0 && places <= 100 ? Number(value.toFixed(places)) + 0 : value;
}

/** A 95% interval reaches this many standard errors either way. */
export const NORMAL_QUANTILE = 1.959963984540054;
