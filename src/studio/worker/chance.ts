import { type Comparison, compare } from "../../analysis/compare/compare.js";
import type { Figure } from "../../charts/figure.js";
import { comparisonFigure } from "../../report/comparison-figure.js";
import { describeTerms } from "../../report/comparison-text.js";
import type { ReportSection } from "../../report/report.js";
import { comparisonSection } from "../../report/sections.js";
import type { ChanceChoices, Scenario } from "../project/project.js";
import { openScenario } from "./open.js";
import type { Reporter } from "./protocol.js";

export interface ChanceRequest extends Scenario {
  chance: ChanceChoices;
}

export interface Chanced {
  comparison: Comparison;
  terms: string;
  figure: Figure;
  section: ReportSection;
}

const GROWTH = 5;

/** Run k is the same in a job of any size, so a few small jobs show the start of a large one at little cost. */
function stages({ method, runs }: ChanceChoices): number[] {
  const counts: number[] = [];
  for (let count = 4; method !== "master" && 2 * count <= runs && count < 1e9; count *= GROWTH) counts.push(count);
  return [...counts, runs];
}

export async function chance(request: ChanceRequest, tell: Reporter<Chanced>): Promise<Chanced> {
  const model = await openScenario(request);
  const counts = stages(request.chance);
  const total = counts.reduce((a, b) => a + b);
  let done = 0;
  const stage = async (runs: number): Promise<Chanced> => {
    const onProgress = (share: number): void => tell.progress((done + share * runs) / total);
    const comparison = await compare(model, { ...request.chance, runs, onProgress });
    const figure = await comparisonFigure(model, comparison);
    done += runs;
    return { comparison, terms: describeTerms(comparison), figure, section: comparisonSection(comparison, figure) };
  };
  for (const runs of counts.slice(0, -1)) tell.partial(await stage(runs));
  return stage(request.chance.runs);
}
