import type { JSX } from "preact";
import type { Analysis } from "../../../analysis/analyze.js";
import { largestElasticities } from "../../../report/analysis-text.js";
import { DataTable } from "../../components/data-table.js";
import { readable } from "../../state/wording.js";

export function ElasticityTable({ analysis }: { analysis: Analysis }): JSX.Element | null {
  const rows = largestElasticities(analysis).map(([name, value]) => [
    name,
    `${value > 0 ? "+" : ""}${readable(value, 3)}%`,
  ]);
  return rows.length > 0 ? (
    <DataTable label="Elasticities" header={["1% more of", "changes R₀ by"]} rows={rows} />
  ) : null;
}
