import { InputError } from "../../base/errors.js";
import { parseNumber } from "../../formats/epi/expression.js";

/** A number or a formula for one, with a decimal point or comma. 10,000 means two things, and so is neither. */
export function typedNumber(text: string): number | undefined {
  const compact = text.replace(/(?<=\d)\s(?=\d{3}\b)/g, "").trim();
  if (/^-?[1-9]\d{0,2},\d{3}$/.test(compact)) return undefined;
  try {
    const value = parseNumber(/^-?\d+,\d*$/.test(compact) ? compact.replace(",", ".") : compact);
    return Number.isFinite(value) ? value : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
