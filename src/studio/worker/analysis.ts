import { type Analysis, analyze } from "../../analysis/analyze.js";
import { analysisFigure } from "../../charts/analysis.js";
import type { Figure } from "../../charts/figure.js";
import { analysisRows } from "../../report/analysis-text.js";
import type { Scenario } from "../project/project.js";
import { csvText } from "./csv.js";
import { openScenario } from "./open.js";

export interface Analysed {
  analysis: Analysis;
  figure?: Figure;
  csv: string;
}

export async function analysis(scenario: Scenario): Promise<Analysed> {
  const model = await openScenario(scenario);
  const { method, dt } = scenario.settings;
  const found = analyze(model, { method, dt });
  return {
    analysis: found,
    figure: found.effective ? analysisFigure(model, found) : undefined,
    csv: csvText(analysisRows(found)),
  };
}
