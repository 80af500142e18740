import { InputError } from "../base/errors.js";
import { suggestName } from "../base/suggest.js";
import type { SolverOptions } from "../solve/options.js";
import type { AlignOptions } from "./align.js";
import type { Ranges } from "./unknowns.js";

export const LOSSES = ["least-squares", "poisson", "negbin"] as const;
export const OPTIMIZERS = ["auto", "steepest"] as const;

export interface FitOptions extends AlignOptions, SolverOptions {
  /** Parameters and start values. By default those with priors, or else the rates. Their present values are the first guess. */
  estimate?: readonly string[];
  /** Bounds, in place of the model's own. */
  ranges?: Ranges;
  /** By default the model's `observe` lines, or else least squares. `negbin` also estimates one size for all series. */
  loss?: (typeof LOSSES)[number];
  /** `auto` is Levenberg–Marquardt from several starts. */
  optimizer?: (typeof OPTIMIZERS)[number];
  /** How many descents a round of the search makes. 1 is the first guess alone. */
  starts?: number;
  /** False skips the profiles, which take most of the time, and so the intervals. */
  profiles?: boolean;
  /** Keep the iterates. */
  trace?: boolean;
}

export function checkOptions({ loss, optimizer, starts = 1 }: FitOptions): void {
  if (loss !== undefined && !LOSSES.includes(loss))
    throw new InputError({ message: `there is no loss called ${loss}`, mend: suggestName(String(loss), LOSSES) });
  if (optimizer !== undefined && !OPTIMIZERS.includes(optimizer)) {
    const mend = suggestName(String(optimizer), OPTIMIZERS);
    throw new InputError({ message: `there is no optimizer called ${optimizer}`, mend });
  }
  if (!(Number.isInteger(starts) && starts >= 1 && starts <= 10_000))
    throw new InputError(`starts must be a whole number from 1 to 10,000, not ${starts}`);
}
