import type { Cell } from "../../base/csv.js";
import type { Figure } from "../../charts/figure.js";
import { fanFigure, pairFigure, traceFigure } from "../../charts/inference.js";
import { infer } from "../../infer/infer.js";
import type { Inference } from "../../infer/result.js";
import { hubRows, scoreRows } from "../../report/forecast-text.js";
import { describeConvergence, describeSampling, drawRows, posteriorRows } from "../../report/inference-text.js";
import type { ReportSection } from "../../report/report.js";
import { posteriorSection } from "../../report/sections.js";
import { type InferChoices, whatIfFormula } from "../project/project.js";
import { csvText } from "./csv.js";
import { type DataRequest, openData } from "./open.js";
import type { Reporter } from "./protocol.js";

export interface ForecastRequest extends DataRequest {
  infer: InferChoices;
}

export interface Forecasted extends Pick<Inference, "posterior" | "converged" | "notes" | "warnings"> {
  figures: { fan?: Figure; trace: Figure; pairs: Figure };
  section: ReportSection;
  sampling: string;
  verdict: string;
  /** Of the back-test, under their header. */
  scores?: Cell[][];
  csv: { posterior: string; draws: string; forecast?: string };
}

export async function forecast(request: ForecastRequest, tell: Reporter<Forecasted>): Promise<Forecasted> {
  const { model, table, alignment } = await openData(request);
  const { seed, forecast: ahead = 0, holdout, whatIf } = request.infer;
  const { method, dt } = request.infer.method ? request.infer : request.settings;
  const scenarios = whatIf && { [`${whatIf.name}=${whatIfFormula(whatIf)}`]: { [whatIf.name]: whatIfFormula(whatIf) } };
  const options = { method, dt, seed, forecast: ahead, holdout, scenarios, onProgress: tell.progress };
  const result = await infer(model, table, { ...alignment, ...options });
  const { posterior, converged, notes, warnings, forecast: bands } = result;
  const looksAhead = bands !== undefined && bands.origin < bands.time.length - 1;
  const figures = { fan: bands && fanFigure(result, bands), trace: traceFigure(result), pairs: pairFigure(result) };
  const [sampling, verdict] = [describeSampling(result.sampling), describeConvergence(result)];
  const scores = bands?.scores && scoreRows(bands.scores);
  return {
    ...{ posterior, converged, notes, warnings, figures, sampling, verdict, scores },
    section: posteriorSection(result),
    csv: {
      posterior: csvText(posteriorRows(result)),
      draws: csvText(drawRows(result)),
      forecast: looksAhead ? csvText(hubRows(bands, { weekly: table.reading.weeks !== undefined })) : undefined,
    },
  };
}
