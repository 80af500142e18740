import type { Comparison } from "../analysis/compare/compare.js";
import type { WorkOptions } from "../base/work.js";
import { masterSummary } from "../chance/master/master.js";
import { simulate } from "../chance/simulate.js";
import { ensembleFigure, ensembleSeries, type PlottedEnsemble } from "../charts/ensemble.js";
import type { Figure } from "../charts/figure.js";
import { infectedCompartments } from "../model/infected.js";
import type { Model } from "../model/model.js";
import { solve } from "../solve/solve.js";
import { describeTerms } from "./comparison-text.js";

export const PATHS_DRAWN = 20;
/** More runs than this would not change the picture. */
const MOST_RUNS_DRAWN = 20_000;

interface ComparisonFigureOptions extends WorkOptions {
  paths?: number;
  log?: boolean;
  rtol?: number;
  atol?: number;
}

async function exactBands(model: Model, series: string[], work: WorkOptions): Promise<PlottedEnsemble> {
  const { time, quantiles, outcomes } = await masterSummary(model, { series, ...work });
  const sizes = outcomes?.finalSize;
  return { time, quantiles, outcomes: { finalSize: sizes && "values" in sizes ? sizes : undefined } };
}

/** A comparison keeps no paths, so its first runs are made again to be drawn over the smooth curve. */
export async function comparisonFigure(
  model: Model,
  result: Comparison,
  options: ComparisonFigureOptions = {},
): Promise<Figure> {
  const { paths = PATHS_DRAWN, log, rtol, atol, ...work } = options;
  const { method, dt, seed } = result;
  const series = ensembleSeries(model, infectedCompartments(model));
  const runs = result.runs && Math.min(result.runs, MOST_RUNS_DRAWN);
  const ensemble = await (method === "master"
    ? exactBands(model, series, work)
    : simulate(model, { method, dt, seed, runs, series, keepPaths: paths, ...work }));
  return ensembleFigure(model, ensemble, {
    series,
    log,
    subtitle: describeTerms({ ...result, runs }),
    smooth: solve(model, { series, rtol, atol }),
  });
}
