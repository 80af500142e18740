import type { Comparison } from "../analysis/compare/compare.js";
import type { ComparisonMap } from "../analysis/compare/map.js";
import type { Terms } from "../analysis/compare/plan.js";
import type { Share } from "../analysis/compare/share.js";
import { plainPercent } from "../analysis/compare/verdict.js";
import type { Cell } from "../base/csv.js";
import { formatNumber } from "../base/numbers.js";
import { textTable } from "../base/text-table.js";
import { DEFAULT_QUANTILES } from "../chance/summary.js";
import type { Model } from "../model/model.js";
import { type Block, columns, facts, plainBlocks } from "./blocks.js";
import { describeRuns } from "./simulation-text.js";

const OUTCOME_LABELS = [
  ["peak", "Peak infected"],
  ["peakTime", "Peak time"],
  ["finalSize", "New infections"],
] as const;
const MOST_COLUMNS = 12;

export function describeTerms({ method, runs, dt, seed }: Terms): string {
  if (method === "master" || runs === undefined || seed === undefined)
    return "Exact probabilities, from the master equation";
  return describeRuns({ method, runs, dt, seed });
}

/** An exact share has no interval worth showing, unless much was lost. */
function intervalOf({ low, high }: Share): string {
  return high - low < 1e-6 ? "" : `(${plainPercent(low)} to ${plainPercent(high)})`;
}

function sharesTable({ minorOutbreak, extinction, described, tolerance, runs, method }: Comparison): Block {
  const row = (label: string, share: Share, meaning: string): string[] => [
    label,
    `${plainPercent(share.probability)} ${intervalOf(share)}`.trim(),
    meaning,
  ];
  const rows = [
    row(
      "Described",
      described,
      `every compartment stays within ${formatNumber(described.within, 4)} of the equations (${plainPercent(tolerance)} of the population)`,
    ),
  ];
  if (minorOutbreak)
    rows.push(row("Minor outbreak", minorOutbreak, `fewer than ${minorOutbreak.fewerThan} new infections by the end`));
  if (typeof extinction?.probability === "number")
    rows.push([
      "Early extinction",
      plainPercent(extinction.probability),
      "by the branching process, as in an endless population",
    ]);
  const notes = [
    ...(runs ? ["Brackets hold 95% intervals."] : []),
    ...(runs && method !== "exact"
      ? [`The ${method} steps are themselves off the equations; --method exact shows chance alone.`]
      : []),
    ...(extinction?.reason ? [`There is no branching-process chance of extinction: ${extinction.reason}.`] : []),
    ...(extinction?.notes ?? []),
  ];
  return { ...facts(rows), note: notes.join("\n") };
}

function outcomesTable({ major, equations, method, minorOutbreak }: Comparison): Block {
  if (!minorOutbreak) return "No flow of this model infects, so it has no outbreaks to tell apart.";
  const header = major
    ? ["Major outbreaks", "equations", "mean", "sd", ...DEFAULT_QUANTILES.map(plainPercent)]
    : ["", "equations"];
  const rows = OUTCOME_LABELS.map(([name, label]): Cell[] => {
    const found = major?.[name];
    return [
      label,
      equations[name],
      found?.mean,
      found?.sd,
      ...DEFAULT_QUANTILES.map((share) => found?.quantiles[share]),
    ];
  });
  const table = (note?: string): Block => columns([header, ...rows], 4, note);
  if (method !== "master") return table(major ? undefined : "No run had a major outbreak.");
  if (!major && minorOutbreak.probability > 1 - 1e-6) return table("A major outbreak has next to no chance.");
  return table(
    `The master equation leaves out the spread of the peak${major ? " and its time" : ", its time and, here, the final size"}; --method exact gives them.`,
  );
}

export function comparisonBlocks(result: Comparison): Block[] {
  return [describeTerms(result), result.verdict, sharesTable(result), outcomesTable(result)];
}

export function comparisonText(model: Model, result: Comparison): string {
  return `${model.title ?? model.name}
${plainBlocks(comparisonBlocks(result))}`;
}

export function* comparisonRows({
  described,
  minorOutbreak,
  extinction,
  equations,
  major,
}: Comparison): Generator<Cell[]> {
  const blanks = DEFAULT_QUANTILES.map(() => null);
  yield ["quantity", "equations", "value", "low", "high", "sd", ...DEFAULT_QUANTILES.map((share) => `q${share}`)];
  for (const [name, share] of Object.entries({ described, minorOutbreak }))
    if (share) yield [name, null, share.probability, share.low, share.high, null, ...blanks];
  if (!minorOutbreak) return;
  yield ["extinction", null, extinction?.probability, null, null, null, ...blanks];
  for (const [name] of OUTCOME_LABELS) {
    const found = major?.[name];
    yield [
      name,
      equations[name],
      found?.mean,
      null,
      null,
      found?.sd,
      ...DEFAULT_QUANTILES.map((share) => found?.quantiles[share]),
    ];
  }
}

function curveTable({ axes, points }: ComparisonMap): string {
  const cells = (share?: Share): Cell[] => [
    share && Math.round(1000 * share.probability) / 10,
    share && intervalOf(share),
  ];
  const infects = points.some(({ minorOutbreak }) => minorOutbreak);
  const header = [axes[0].name, "described, %", "", ...(infects ? ["minor, %", ""] : [])];
  return textTable(
    [
      header,
      ...points.map(({ values, described, minorOutbreak }) => [
        values[0],
        ...cells(described),
        ...cells(minorOutbreak),
      ]),
    ],
    4,
  );
}

function gridTable({ axes: [down, across], points }: ComparisonMap): string {
  const stride = Math.ceil(across.values.length / MOST_COLUMNS);
  const shown = [...across.values.keys()].filter((j) => j % stride === 0);
  const rows = down.values.map((value, i) => [
    value,
    ...shown.map((j) => Math.round(100 * (points[i * across.values.length + j].described?.probability ?? Number.NaN))),
  ]);
  const table = textTable([[`${down.name} \\ ${across.name}`, ...shown.map((j) => across.values[j])], ...rows], 3);
  return `Runs described, %:\n${table}${stride > 1 ? "\nSome columns are left out; --format csv gives every point." : ""}`;
}

function boundaryTable({ axes, boundary, runs, level }: ComparisonMap): string {
  const { name } = boundary[0];
  const header = [axes.find((axis) => axis.name !== name)?.name, "trusted", name, ...(runs ? ["95% interval"] : [])];
  const end = (value: number | null): string => (value === null ? "beyond the map" : formatNumber(value, 3));
  const rows = boundary.map(({ at, rising, value, low, high }) => [
    at,
    rising ? "above" : "below",
    value,
    `${end(low)} to ${end(high)}`,
  ]);
  return `The boundary, where ${plainPercent(level)} are described:\n${textTable([header, ...rows], 3)}`;
}

export function mapText(model: Model, map: ComparisonMap): string {
  const { axes, runs, tolerance, boundary } = map;
  return [
    `${model.title ?? model.name}\n${describeTerms(map)}${runs ? ", at each point" : ""}`,
    `${map.verdict}\nA run is described if no compartment strays from the equations by more than ${plainPercent(tolerance)} of the population.`,
    axes.length === 1 ? curveTable(map) : gridTable(map),
    ...(axes.length > 1 && boundary.length > 0 ? [boundaryTable(map)] : []),
  ].join("\n\n");
}

export function* mapRows({ axes, points }: ComparisonMap): Generator<Cell[]> {
  yield [
    ...axes.map(({ name }) => name),
    ...["described", "minorOutbreak"].flatMap((name) => [name, `${name}Low`, `${name}High`]),
  ];
  for (const { values, described, minorOutbreak } of points)
    yield [...values, ...[described, minorOutbreak].flatMap((share) => [share?.probability, share?.low, share?.high])];
}
