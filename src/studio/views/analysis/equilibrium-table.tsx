import type { JSX } from "preact";
import type { Analysis } from "../../../analysis/analyze.js";
import { DataTable } from "../../components/data-table.js";
import { readable } from "../../state/wording.js";

const MOST_ROWS = 100;
const STATES = [
  ["diseaseFree", "Disease-free"],
  ["endemic", "Endemic"],
] as const;

export function EquilibriumTable({ analysis }: { analysis: Analysis }): JSX.Element | null {
  const states = STATES.flatMap(([key, title]) => {
    const values = analysis[key];
    return values ? [{ title, values, stability: analysis.stability[key] }] : [];
  });
  if (states.length === 0) return null;
  const names = Object.keys(states[0].values);
  const show = (value: number | null): string => (value === null ? "collects" : readable(value));
  const periods = states.map(({ stability }) => stability?.period ?? Number.NaN);
  const rows = [
    ["Stability", ...states.map(({ stability }) => stability?.verdict ?? "–")],
    ...(periods.some(Number.isFinite) ? [["Period of waves", ...periods.map((period) => readable(period))]] : []),
    ...names.slice(0, MOST_ROWS).map((name) => [name, ...states.map(({ values }) => show(values[name]))]),
    ...(names.length > MOST_ROWS ? [[`and ${names.length - MOST_ROWS} more in the CSV`]] : []),
  ];
  return <DataTable label="Equilibria" header={["Equilibrium", ...states.map(({ title }) => title)]} rows={rows} />;
}
