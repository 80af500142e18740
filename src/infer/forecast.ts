import { ComputationError } from "../base/errors.js";
import { checkResultSize } from "../base/limits.js";
import { drawnQuantile, meanOf } from "../base/statistics.js";
import { thisThread, type WorkOptions } from "../base/work.js";
import type { Model } from "../model/model.js";
import { datesAt } from "../model/time.js";
import { FEWEST_PATHS, type Outlook } from "./outlook.js";
import pathsTask, { type PathsJob } from "./paths.task.js";
import type { Band, Forecast, PredictedSeries } from "./result.js";
import { HUB_LEVELS, scoreOf } from "./scores.js";

const MOST_PATHS = 4000;
const VALUES_HELD = 2e7;
/** With chance a draw costs a whole filter, so each gives several paths. */
const PATHS_A_FILTER = 4;
const PIECES = 50;

/** The posterior's draws, and what is needed to bring back their particles. */
type Drawn = Pick<PathsJob, "draws" | "particles" | "seed">;

/** By quantity and row, the values of all paths. */
type Paths = Float64Array[][];

async function drawPaths(
  outlook: Outlook,
  model: Model,
  drawn: Drawn,
  work: WorkOptions,
  warnings: string[],
): Promise<Paths> {
  const { series } = outlook;
  const problem = { ...outlook.problem, data: { ...outlook.problem.data, model } };
  const [rows, quantities] = [problem.data.times.length, 2 * problem.data.series.length + series.length];
  checkResultSize(rows * quantities * drawn.particles, "Give fewer --particles or series.");
  const pathsADraw = problem.chance ? PATHS_A_FILTER : 1;
  const count = Math.floor(
    Math.max(FEWEST_PATHS, Math.min(MOST_PATHS, VALUES_HELD / (rows * quantities))) / pathsADraw,
  );
  const draws = Array.from({ length: count }, (_, i) => drawn.draws[Math.floor((i * drawn.draws.length) / count)]);
  const drawsAPiece = Math.ceil(count / PIECES);
  const pieces = Math.ceil(count / drawsAPiece);
  const paths = Array.from({ length: quantities }, () =>
    Array.from({ length: rows }, () => new Float64Array(count * pathsADraw)),
  );
  const cells = paths.flat();
  let reason: string | undefined;
  await (work.runner ?? thisThread).run({
    task: pathsTask,
    input: { ...drawn, problem, series, draws, drawsAPiece, pathsADraw },
    pieces,
    take({ values, failure }, index) {
      for (let i = 0, path = index * drawsAPiece * pathsADraw; i < values.length; path++)
        for (let cell = 0; cell < cells.length; cell++) cells[cell][path] = values[i++];
      reason ??= failure;
      work.onProgress?.((index + 1) / pieces);
    },
    signal: work.signal,
  });
  const lost = Math.max(...paths.map((byRow) => byRow[rows - 1].filter(Number.isNaN).length));
  const why = reason ?? "the model stops before the end, or an observation's arguments have no meaning there";
  if (lost === count * pathsADraw) throw new ComputationError(`the forecast could not be made: ${why}`);
  if (lost > 0)
    warnings.push(`the forecast leaves out ${lost} of its ${count * pathsADraw} paths, and may be biased: ${why}`);
  return paths;
}

function bandOf(byRow: Float64Array[]): Band {
  const sorted = byRow.map((values) =>
    (values.some(Number.isNaN) ? values.filter((value) => !Number.isNaN(value)) : values).sort(),
  );
  const quantiles = HUB_LEVELS.map((level) => [level, sorted.map((values) => drawnQuantile(values, level))]);
  return { mean: sorted.map(meanOf), quantiles: Object.fromEntries(quantiles) };
}

function seriesOf(
  { problem: { data }, observed, series }: Outlook,
  paths: Paths,
  first: number,
): Record<string, PredictedSeries> {
  const bands = paths.map((byRow) => bandOf(byRow.slice(first)));
  const entries = data.series.map(({ name, column }, i): [string, PredictedSeries] => [
    // One line may be laid against several columns.
    data.series.findIndex((other) => other.name === name) < i ? `${name} (${column})` : name,
    { ...bands[2 * i], column, observed: observed[i].slice(first), expected: bands[2 * i + 1] },
  ]);
  return Object.fromEntries([...entries, ...series.map((name, i) => [name, bands[2 * data.series.length + i]])]);
}

function scoresOf({ series, origin }: Forecast): Forecast["scores"] {
  const scores = Object.entries(series).flatMap(([name, one]) => {
    const { observed = [] } = one;
    const rows = [...observed.keys()].filter((row) => row > origin && !Number.isNaN(observed[row]));
    return rows.length > 0 ? [[name, scoreOf(one, observed, rows)] as const] : [];
  });
  return scores.length > 0 ? Object.fromEntries(scores) : undefined;
}

/** Posterior predictive bands. Scenarios share their draws and random numbers with the unchanged forecast. */
export async function forecastOf(
  outlook: Outlook,
  drawn: Drawn,
  work: WorkOptions,
  warnings: string[],
): Promise<Forecast> {
  const { data } = outlook.problem;
  const partOf = (index: number): WorkOptions => ({
    ...work,
    onProgress: (done) => work.onProgress?.((index + done) / (1 + outlook.scenarios.length)),
  });
  // A first time that only opens the first row's interval is no prediction.
  const first = data.lines[0] === 0 ? 1 : 0;
  const unchanged = await drawPaths(outlook, data.model, drawn, partOf(0), warnings);
  const scenarios: [string, Forecast["scenarios"][string]][] = [];
  for (const [index, { name, set, model }] of outlook.scenarios.entries()) {
    const paths = await drawPaths(outlook, model, drawn, partOf(index + 1), warnings);
    const joined = paths.map((byRow, i) =>
      byRow.map((values, row) => (row > outlook.origin ? values : unchanged[i][row])),
    );
    scenarios.push([name, { set, series: seriesOf(outlook, joined, first) }]);
  }
  const time = data.times.slice(first);
  const forecast = {
    time,
    dates: datesAt(data.model, time),
    origin: outlook.origin - first,
    series: seriesOf(outlook, unchanged, first),
    scenarios: Object.fromEntries(scenarios),
  };
  return { ...forecast, scores: scoresOf(forecast) };
}
