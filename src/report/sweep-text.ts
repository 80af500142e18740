import type { ScenarioComparison } from "../analysis/sweep/scenarios.js";
import type { Share, SobolIndices } from "../analysis/sweep/sobol-indices.js";
import type { Cell } from "../base/csv.js";
import { textTable } from "../base/text-table.js";

function listIndices({ indices }: SobolIndices): { measure: string; name: string; shares: Share[] }[] {
  return Object.entries(indices).flatMap(([measure, byName]) =>
    Object.entries(byName).map(([name, { first, total }]) => ({ measure, name, shares: [first, total] })),
  );
}

function describeShare({ value, low, high }: Share): string {
  const shown = (Math.abs(value) < 5e-4 ? 0 : value).toFixed(3).padStart(6);
  return Number.isNaN(value) ? "" : `${shown} ± ${((high - low) / 2).toFixed(3)}`;
}

export function indicesText(result: SobolIndices): string {
  const rows = listIndices(result).map(({ measure, name, shares }, i, all) => [
    measure === all[i - 1]?.measure ? "" : measure,
    name,
    ...shares.map(describeShare),
  ]);
  const table = textTable([["Measure", "Name", " First order", " Total"], ...rows]);
  return `${table}\n\nShares of the variance, alone and with others, with 95% intervals, from ${result.samples} samples.`;
}

export function indicesRows(result: SobolIndices): Cell[][] {
  return [
    ["measure", "name", "first", "firstLow", "firstHigh", "total", "totalLow", "totalHigh"],
    ...listIndices(result).map(({ measure, name, shares }) => [
      measure,
      name,
      ...shares.flatMap(({ value, low, high }) => [value, low, high]),
    ]),
  ];
}

export function scenarioRows({ columns, scenarios }: ScenarioComparison, inPercent = false): Cell[][] {
  return [
    ["scenario", ...columns, "averted", inPercent ? "% averted" : "avertedShare"],
    ...scenarios.map(({ name, values, averted, avertedShare }) => [
      name,
      ...columns.map((column) => values[column]),
      averted,
      avertedShare * (inPercent ? 100 : 1),
    ]),
  ];
}

export function scenarioText(result: ScenarioComparison): string {
  return `${textTable(scenarioRows(result, true), 4)}\n\nAverted: the fall in ${result.cases} from ${result.baseline}.`;
}
