import type { Cell } from "../../base/csv.js";
import type { Figure } from "../../charts/figure.js";
import { fitFigure } from "../../charts/fit.js";
import { fit as fitModel } from "../../fit/fit.js";
import type { FitResult } from "../../fit/result.js";
import { estimateRows } from "../../report/fit-text.js";
import type { FitChoices } from "../project/project.js";
import { csvText } from "./csv.js";
import { type DataRequest, openData } from "./open.js";

export interface FitRequest extends DataRequest {
  estimate: string[];
  loss?: FitChoices["loss"];
}

export interface Fitted extends Omit<FitResult, "model" | "series" | "profiles"> {
  figure: Figure;
  csv: string;
  /** The data beside the fit. */
  residualsCsv: string;
}

function residualRows({ series }: FitResult): Cell[][] {
  const rows = series.flatMap(({ name, column, time, dates, observed, fitted, residuals }) =>
    time.map((at, i) => [name, column, at, dates?.[i], observed[i], fitted[i], residuals[i]]),
  );
  return [["series", "column", "time", "date", "observed", "fitted", "residual"], ...rows];
}

export async function fitResult(request: FitRequest): Promise<FitResult> {
  const { model, table, alignment } = await openData(request);
  const { estimate, loss, settings } = request;
  return fitModel(model, table, { ...alignment, estimate, loss, method: settings.method, dt: settings.dt });
}

export async function fitTable(request: FitRequest): Promise<Fitted> {
  const result = await fitResult(request);
  const { model: _model, series: _series, profiles: _profiles, ...figures } = result;
  return {
    ...figures,
    figure: fitFigure(result),
    csv: csvText(estimateRows(result)),
    residualsCsv: csvText(residualRows(result)),
  };
}
