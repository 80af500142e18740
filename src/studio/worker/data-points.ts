import type { PointsLayer } from "../../charts/figure.js";
import { alignTable } from "../../fit/align.js";
import { isExpected } from "./failure.js";
import { type DataRequest, openData } from "./open.js";

/**
 * The data of the series that are shown, on the model's clock. Counts are left out, since they cover the table's
 * intervals and not the plot's. What is wrong with a table is for the Data view to say.
 */
export async function dataPoints(request: DataRequest, shown: string[]): Promise<PointsLayer[]> {
  try {
    const { model, table, alignment } = await openData(request);
    const { times, series } = alignTable(model, table, alignment);
    const isWithin = (_: unknown, row: number): boolean => times[row] <= (request.settings.to ?? model.time.to);
    return series
      .filter(({ name, kind }) => kind === "level" && shown.includes(name))
      .map(({ name, column, observed }) => ({
        kind: "points",
        x: times.filter(isWithin),
        y: observed.filter(isWithin),
        colour: name,
        label: `${column}: data`,
      }));
  } catch (error) {
    if (isExpected(error)) return [];
    throw error;
  }
}
