import type { JSX } from "preact";
import type { Analysis } from "../../../analysis/analyze.js";
import { DataTable } from "../../components/data-table.js";
import { readable } from "../../state/wording.js";

const MOST_ROWS = 20;

export function ElasticityTable({ analysis }: { analysis: Analysis }): JSX.Element | null {
  const rows = Object.entries(analysis.elasticities ?? {})
    .filter(([, value]) => Math.abs(value) > 0)
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .slice(0, MOST_ROWS)
    .map(([name, value]) => [name, `${value > 0 ? "+" : ""}${readable(value, 3)}%`]);
  return rows.length > 0 ? (
    <DataTable label="Elasticities" header={["1% more of", "changes R₀ by"]} rows={rows} />
  ) : null;
}
