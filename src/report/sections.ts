import type { Comparison } from "../analysis/compare/compare.js";
import type { Figure } from "../charts/figure.js";
import { fanFigure, pairFigure, traceFigure } from "../charts/inference.js";
import type { Inference } from "../infer/result.js";
import { columns } from "./blocks.js";
import { comparisonBlocks } from "./comparison-text.js";
import { scoreRows } from "./forecast-text.js";
import { describeConvergence, describeSampling, posteriorTable } from "./inference-text.js";
import type { ReportSection } from "./report.js";

export function comparisonSection(result: Comparison, figure: Figure): ReportSection {
  return { title: "Chance", blocks: comparisonBlocks(result), figures: [figure], warnings: result.warnings };
}

export function posteriorSection(result: Inference): ReportSection {
  const { forecast, sampling, notes, warnings } = result;
  return {
    title: "Posterior",
    blocks: [
      posteriorTable(result),
      `${describeSampling(sampling)}\n${describeConvergence(result)}`,
      ...(forecast?.scores
        ? [columns(scoreRows(forecast.scores), 3, "Back-test: a lower weighted interval score is better.")]
        : []),
      ...notes,
    ],
    figures: [...(forecast ? [fanFigure(result, forecast)] : []), traceFigure(result), pairFigure(result)],
    warnings,
  };
}
