import type { Figure } from "../../charts/figure.js";
import { solutionFigure } from "../../charts/solution.js";
import { solve } from "../../solve/solve.js";
import type { Scenario } from "../project/project.js";
import { openScenario } from "./open.js";

const INTERVALS = 80;

export async function thumbnails(scenarios: Scenario[]): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const scenario of scenarios) {
    const model = await openScenario(scenario);
    figures.push(solutionFigure(model, solve(model, { step: (model.time.to - model.time.from) / INTERVALS })));
  }
  return figures;
}
