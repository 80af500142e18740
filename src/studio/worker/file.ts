import { EXPORT_FORMATS, type ExportFormat, exportModel } from "../../formats/export/export.js";
import { solutionRows } from "../../report/solution-text.js";
import { solve } from "../../solve/solve.js";
import { type Scenario, stem } from "../project/project.js";
import { csvText } from "./csv.js";
import { chosenSeries, type ExploreRequest } from "./explore.js";
import { openScenario } from "./open.js";

export type FileRequest =
  { kind: "solution"; request: ExploreRequest } | { kind: "export"; request: Scenario; format: ExportFormat };

export interface MadeFile {
  name: string;
  text: string;
}

async function solutionFile(request: ExploreRequest): Promise<MadeFile> {
  const model = await openScenario(request);
  const { method, dt } = request.settings;
  const solution = solve(model, { method, dt, series: chosenSeries(model, request.plot) });
  const rows = solutionRows(solution, Object.keys(solution.series), solution.time.keys());
  return { name: `${stem(request.model.file)}.csv`, text: csvText(rows) };
}

export async function makeFile(order: FileRequest): Promise<MadeFile> {
  if (order.kind === "solution") return solutionFile(order.request);
  const name = stem(order.request.model.file) + EXPORT_FORMATS[order.format].ending;
  return { name, text: exportModel(await openScenario(order.request), order.format) };
}
