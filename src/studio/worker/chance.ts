import { type Comparison, compare } from "../../analysis/compare/compare.js";
import type { WorkOptions } from "../../base/work.js";
import { masterSummary } from "../../chance/master/master.js";
import { simulate } from "../../chance/simulate.js";
import type { SeriesSummary } from "../../chance/summary.js";
import { ensembleFigure, ensembleSeries, type PlottedEnsemble } from "../../charts/ensemble.js";
import type { Figure } from "../../charts/figure.js";
import { infectedCompartments } from "../../model/infected.js";
import { type Model, seriesNames } from "../../model/model.js";
import { describeTerms } from "../../report/comparison-text.js";
import type { ReportSection } from "../../report/report.js";
import { summaryRows } from "../../report/simulation-text.js";
import { solve } from "../../solve/solve.js";
import type { ChanceChoices, Scenario } from "../project/project.js";
import { csvText } from "./csv.js";
import { openScenario } from "./open.js";
import type { Reporter } from "./protocol.js";

export interface ChanceRequest extends Scenario {
  chance: ChanceChoices;
}

interface Picture {
  figure: Figure;
  /** How many runs the bands and the CSV are made from. */
  runsDrawn: number;
  /** The series in the CSV, where those are not all. */
  series?: string[];
  csv: string;
  warnings: string[];
}

export interface Chanced extends Picture {
  comparison: Comparison;
  terms: string;
  section: ReportSection;
}

const PATHS_DRAWN = 20;
/** More runs than this would not change the picture. */
const MOST_RUNS_DRAWN = 20_000;
/** Summaries of more series than this would take longer than the runs. */
const MOST_SERIES = 60;
const GROWTH = 5;

/** Run k is the same in a job of any size, so a few small jobs show the start of a large one at little cost. */
function stages({ method, runs }: ChanceChoices): number[] {
  const counts: number[] = [];
  for (let count = 4; method !== "master" && 2 * count <= runs && count < 1e9; count *= GROWTH) counts.push(count);
  return [...counts, runs];
}

async function ensembleOf(
  model: Model,
  choices: ChanceChoices,
  work: WorkOptions & { series?: string[] },
): Promise<PlottedEnsemble & SeriesSummary> {
  const { method, dt, runs, seed } = choices;
  if (method !== "master") return simulate(model, { method, dt, runs, seed, keepPaths: PATHS_DRAWN, ...work });
  const { outcomes, ...summary } = await masterSummary(model, work);
  const sizes = outcomes?.finalSize;
  return { ...summary, outcomes: { finalSize: sizes && "values" in sizes ? sizes : undefined } };
}

async function pictureOf(model: Model, choices: ChanceChoices, terms: Comparison, work: WorkOptions): Promise<Picture> {
  const series = ensembleSeries(model, infectedCompartments(model));
  const only = seriesNames(model).length > MOST_SERIES ? series : undefined;
  const ensemble = await ensembleOf(model, choices, { ...work, series: only });
  const subtitle = describeTerms({ ...terms, runs: ensemble.runs });
  const figure = ensembleFigure(model, ensemble, { series, subtitle, smooth: solve(model, { series }) });
  const { warnings } = ensemble;
  return { figure, runsDrawn: choices.runs, series: only, csv: csvText(summaryRows(ensemble)), warnings };
}

export async function chance(request: ChanceRequest, tell: Reporter<Chanced>): Promise<Chanced> {
  const model = await openScenario(request);
  const counts = stages(request.chance);
  const drawn = (runs: number): number => Math.min(runs, MOST_RUNS_DRAWN);
  const total = [...counts, ...new Set(counts.map(drawn))].reduce((a, b) => a + b);
  let done = 0;
  const watch = (size: number): WorkOptions => {
    const before = done;
    done += size;
    return { onProgress: (share) => tell.progress((before + share * size) / total) };
  };
  let picture: Picture | undefined;
  const stage = async (runs: number): Promise<Chanced> => {
    const comparison = await compare(model, { ...request.chance, runs, ...watch(runs) });
    if (picture?.runsDrawn !== drawn(runs))
      picture = await pictureOf(model, { ...request.chance, runs: drawn(runs) }, comparison, watch(drawn(runs)));
    const warnings = [...comparison.warnings, ...picture.warnings];
    const section = { title: "Chance", blocks: [comparison.verdict], figures: [picture.figure], warnings };
    return { ...picture, comparison, terms: describeTerms(comparison), section, warnings };
  };
  for (const runs of counts.slice(0, -1)) tell.partial(await stage(runs));
  return stage(request.chance.runs);
}
