import { formatNumber } from "../../../base/numbers.js";
import type { Match } from "../../project/project.js";
import type { Control, Outline } from "../../worker/outline.js";

function priorLine({ name, value, range }: Control): string {
  if (value > 0) return `prior ${name} ~ lognormal(log(${formatNumber(value, 3)}), 1)`;
  if (range?.every(Number.isFinite)) return `prior ${name} ~ uniform(${range.join(", ")})`;
  return `prior ${name} ~ normal(${formatNumber(value, 3)}, ${formatNumber(Math.abs(value) || 1, 3)})`;
}

/** The `observe` and `prior` lines that a model lacks, as a first draft from what the Data view fits. */
export function starterLines(
  outline: Outline,
  matches: Match[],
  estimated: string[],
): { lines: string[]; match: Match[] } {
  const taken = new Set([...outline.controls, ...outline.series].map(({ name }) => name));
  const freshName = (series: string): string => {
    const stem = `${series.replace(/[^\p{L}\p{N}]+/gu, "_")}_counted`.replaceAll("__", "_");
    let name = stem;
    for (let count = 2; taken.has(name); count++) name = `${stem}_${count}`;
    taken.add(name);
    return name;
  };
  const isObserved = outline.observed.length > 0;
  const match = isObserved ? matches : matches.map(({ series, column }) => ({ series: freshName(series), column }));
  const observations = isObserved
    ? []
    : match.map(({ series }, i) => `observe ${series} ~ negbin(${matches[i].series}, 10)`);
  const priors = outline.hasPriors
    ? []
    : outline.controls.filter(({ name }) => estimated.includes(name)).map(priorLine);
  return { lines: [...observations, ...priors], match };
}
