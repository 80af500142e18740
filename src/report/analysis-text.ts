import type { Analysis } from "../analysis/analyze.js";
import type { Stability } from "../analysis/stability.js";
import type { Cell } from "../base/csv.js";
import { formatNumber } from "../base/numbers.js";
import { baseName, type Model } from "../model/model.js";
import { type Block, columns, facts, plainBlocks } from "./blocks.js";
import { describeTime } from "./solution-text.js";

const MOST_EIGENVALUES = 6;
const MOST_ROWS = 20;

const brief = (value: number): string => formatNumber(value, 4);

function describeGrowth({ growthRate, doublingTime }: Analysis, { calendar }: Model): string | undefined {
  if (growthRate === null) return undefined;
  const [per, units] = calendar ? ["a day", " days"] : ["per unit of time", ""];
  if (growthRate === 0) return "0";
  const change =
    doublingTime === null ? `halve in ${brief(-Math.LN2 / growthRate)}` : `double in ${brief(doublingTime)}`;
  return `${brief(growthRate)} ${per}; cases ${change}${units}`;
}

function describeEffective({ effective }: Analysis, model: Model): string | undefined {
  if (!effective) return undefined;
  const { time, R } = effective;
  const fall = R.findIndex((value, row) => value < 1 && R[row - 1] >= 1);
  return [
    ...(Number.isNaN(R[0]) ? [] : [`${brief(R[0])} at the start`]),
    ...(fall > 0 ? [`first below 1 by ${describeTime(model, time[fall])}`] : []),
    ...(Number.isNaN(R[R.length - 1]) ? [] : [`${brief(R[R.length - 1])} at the end`]),
  ].join(", ");
}

function describeStability(stability?: Stability): string {
  if (!stability) return "stability not worked out";
  const { verdict, eigenvalues, period } = stability;
  const distinct = eigenvalues.filter(({ im }) => im >= 0);
  const listed = distinct
    .slice(0, MOST_EIGENVALUES)
    .map(({ re, im }) => (im > 0 ? `${brief(re)} ± ${brief(im)}i` : brief(re)));
  if (distinct.length > listed.length) listed.push("…");
  const waves = period === undefined ? "" : `, with waves of period ${brief(period)}`;
  return `${verdict}${waves}${listed.length > 0 ? `; eigenvalues ${listed.join(", ")}` : ""}`;
}

function summary(model: Model, analysis: Analysis): Cell[][] {
  const { R0, formula, herdImmunity, peak, finalSize, stability, reasons } = analysis;
  const said = new Set<string | undefined>();
  const line = (label: string, key: keyof Analysis["reasons"], text: string | false | null | undefined): Cell[][] => {
    if (text) return [[label, text]];
    const isNew = !said.has(reasons[key]);
    said.add(reasons[key]);
    return [
      [label, isNew ? `${key === "endemic" ? "none found" : "none"}: ${reasons[key]}` : "none, for the same reason"],
    ];
  };
  const critical = Object.entries(analysis.critical).map(([name, { value, safe, reason }]) => [
    `Critical ${name}`,
    value === null ? `none: ${reason}` : `${formatNumber(value)}; R0 < 1 ${safe} it`,
  ]);
  const end = analysis.effective?.time.at(-1) ?? model.time.to;
  const immunity = herdImmunity === 0 ? "not needed" : `${brief(100 * (herdImmunity ?? 0))}% of the susceptible`;
  return [
    ...line("R0", "R0", R0 !== null && `${formatNumber(R0)}${formula ? ` = ${formula}` : ""}`),
    ...line("Growth rate", "growthRate", describeGrowth(analysis, model)),
    ...line("Herd immunity", "herdImmunity", herdImmunity !== null && immunity),
    ...critical,
    ...line("Effective R", "effective", describeEffective(analysis, model)),
    ...line(
      "Peak",
      "peak",
      peak &&
        `${brief(peak.value)} infected at ${describeTime(model, peak.time)}${peak.time === end ? ", and still rising" : ""}`,
    ),
    ...line(
      "Final size",
      "finalSize",
      finalSize !== null && `${brief(finalSize)} new infections by ${describeTime(model, end)}`,
    ),
    ...line("Disease-free state", "diseaseFree", analysis.diseaseFree && describeStability(stability.diseaseFree)),
    ...line("Endemic state", "endemic", analysis.endemic && describeStability(stability.endemic)),
  ];
}

/** Many groups show as their totals. */
function equilibriumTable(model: Model, { diseaseFree, endemic }: Analysis): Block[] {
  const states = Object.entries({ "Disease-free": diseaseFree, Endemic: endemic }).flatMap(([title, values]) =>
    values ? [{ title, values }] : [],
  );
  if (states.length === 0) return [];
  const all = model.compartments.map(({ name }) => name);
  const totalOf = (name: string): string => (Object.hasOwn(states[0].values, baseName(name)) ? baseName(name) : name);
  const names = all.length > MOST_ROWS ? [...new Set(all.map(totalOf))] : all;
  const rows = names
    .slice(0, MOST_ROWS)
    .map((name) => [name, ...states.map(({ values }) => values[name] ?? "collects")]);
  const rest =
    names.length > rows.length ? `and ${names.length - rows.length} more; --format csv gives everything.` : undefined;
  return [columns([["", ...states.map(({ title }) => title)], ...rows], undefined, rest)];
}

/** The names that move R0 most, with their elasticities. */
export function largestElasticities({ elasticities }: Analysis): [string, number][] {
  return Object.entries(elasticities ?? {})
    .filter(([, value]) => Math.abs(value) > 0)
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .slice(0, MOST_ROWS);
}

function elasticityTable(analysis: Analysis): Block[] {
  const rows = largestElasticities(analysis);
  return rows.length > 0 ? [columns([["1% more", "changes R0 by %"], ...rows], 4)] : [];
}

export function analysisBlocks(model: Model, analysis: Analysis): Block[] {
  const starred = /\S\*/.test(analysis.formula ?? "")
    ? ["In the formula, a star marks a size at the disease-free state."]
    : [];
  const notes = [...starred, ...analysis.notes];
  return [
    facts(summary(model, analysis)),
    ...equilibriumTable(model, analysis),
    ...elasticityTable(analysis),
    ...(notes.length > 0 ? [notes.join("\n")] : []),
  ];
}

export function analysisText(model: Model, analysis: Analysis): string {
  return plainBlocks([model.title ?? model.name, ...analysisBlocks(model, analysis)]);
}

/** One figure a row, with the reason where there is none. */
export function* analysisRows(analysis: Analysis): Generator<Cell[]> {
  const { reasons, peak, effective } = analysis;
  yield ["quantity", "of", "value", "reason"];
  for (const key of ["R0", "formula", "growthRate", "doublingTime", "herdImmunity", "finalSize"] as const)
    yield [key, "", analysis[key], reasons[key]];
  for (const part of ["time", "value"] as const) yield ["peak", part, peak?.[part], reasons.peak];
  for (const [name, { value, reason }] of Object.entries(analysis.critical)) yield ["critical", name, value, reason];
  for (const key of ["elasticities", "diseaseFree", "endemic"] as const) {
    if (!analysis[key]) yield [key, "", null, reasons[key]];
    for (const [name, value] of Object.entries(analysis[key] ?? {})) yield [key, name, value, ""];
  }
  for (const [state, stability] of Object.entries(analysis.stability))
    if (stability) yield ["stability", state, stability.verdict, ""];
  if (!effective) yield ["effective", "", null, reasons.effective];
  for (const [row, time] of effective?.time.entries() ?? [])
    yield ["effective", effective?.dates?.[row] ?? time, effective?.R[row], ""];
}
