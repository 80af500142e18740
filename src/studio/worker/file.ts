import { masterSummary } from "../../chance/master/master.js";
import { simulate } from "../../chance/simulate.js";
import { EXPORT_FORMATS, type ExportFormat, exportModel } from "../../formats/export/export.js";
import { summaryRows } from "../../report/simulation-text.js";
import { solutionRows } from "../../report/solution-text.js";
import { solve } from "../../solve/solve.js";
import { type Scenario, stem } from "../project/project.js";
import type { ChanceRequest } from "./chance.js";
import { csvText } from "./csv.js";
import { chosenSeries, type ExploreRequest } from "./explore.js";
import { openScenario } from "./open.js";
import type { Reporter } from "./protocol.js";

export type FileRequest =
  | { kind: "solution"; request: ExploreRequest }
  | { kind: "ensemble"; request: ChanceRequest }
  | { kind: "export"; request: Scenario; format: ExportFormat };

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

async function ensembleFile(request: ChanceRequest, onProgress: (done: number) => void): Promise<MadeFile> {
  const model = await openScenario(request);
  const { method, dt, runs, seed } = request.chance;
  const summary = await (method === "master"
    ? masterSummary(model, { onProgress })
    : simulate(model, { method, dt, runs, seed, onProgress }));
  return { name: `${stem(request.model.file)}-chance.csv`, text: csvText(summaryRows(summary)) };
}

export async function makeFile(order: FileRequest, tell: Reporter<MadeFile>): Promise<MadeFile> {
  if (order.kind === "ensemble") return ensembleFile(order.request, tell.progress);
  if (order.kind === "solution") return solutionFile(order.request);
  const name = stem(order.request.model.file) + EXPORT_FORMATS[order.format].ending;
  return { name, text: exportModel(await openScenario(order.request), order.format) };
}
