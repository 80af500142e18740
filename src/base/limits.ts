import { InputError } from "./errors.js";

export const LIMITS = {
  modelBytes: 5_000_000,
  nesting: 200,
  compartments: 100_000,
  dataBytes: 200_000_000,
  resultValues: 100_000_000,
  masterStates: 5_000_000,
} as const;

/** Call before allocating a result. */
export function checkResultSize(values: number, mend = "Take a longer --step, a shorter span or fewer series."): void {
  if (values <= LIMITS.resultValues) return;
  throw new InputError({
    message: `the result would hold ${values.toLocaleString("en-US")} values; the limit is 100 million in memory`,
    mend,
  });
}
