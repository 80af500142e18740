import type { ScenarioComparison } from "../analysis/sweep/scenarios.js";
import type { Share, SobolIndices } from "../analysis/sweep/sobol-indices.js";
import type { Cell } from "../base/csv.js";
import { type Printable, textTable } from "./output.js";

export function printableIndices(result: SobolIndices): Printable {
  const rows = Object.entries(result.indices).flatMap(([measure, byName]) =>
    Object.entries(byName).map(([name, { first, total }]) => ({ measure, name, shares: [first, total] })),
  );
  const fixed = (value: number): string => (Math.abs(value) < 5e-4 ? 0 : value).toFixed(3).padStart(6);
  const describe = ({ value, low, high }: Share): string =>
    Number.isNaN(value) ? "" : `${fixed(value)} ± ${((high - low) / 2).toFixed(3)}`;
  return {
    table: () =>
      [
        textTable([
          ["Measure", "Name", " Alone", " With others"],
          ...rows.map(({ measure, name, shares }, i) => [
            measure === rows[i - 1]?.measure ? "" : measure,
            name,
            ...shares.map(describe),
          ]),
        ]),
        `Shares of each measure's variance: first-order and total Sobol indices, with 95% intervals, from ${result.samples} samples.`,
      ].join("\n\n"),
    csv: () => [
      ["measure", "name", "first", "firstLow", "firstHigh", "total", "totalLow", "totalHigh"],
      ...rows.map(({ measure, name, shares }) => [
        measure,
        name,
        ...shares.flatMap(({ value, low, high }) => [value, low, high]),
      ]),
    ],
    json: () => result,
  };
}

export function printableScenarios(result: ScenarioComparison): Printable {
  const { columns, scenarios, cases, baseline } = result;
  const rows = (scale: number): Cell[][] =>
    scenarios.map(({ name, values, averted, avertedShare }) => [
      name,
      ...columns.map((column) => values[column]),
      averted,
      scale * avertedShare,
    ]);
  return {
    table: () =>
      `${textTable([["scenario", ...columns, "averted", "% averted"], ...rows(100)], 4)}\n\nAverted: the fall in ${cases} from ${baseline}.`,
    csv: () => [["scenario", ...columns, "averted", "avertedShare"], ...rows(1)],
    json: () => result,
  };
}
