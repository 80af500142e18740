import { InputError } from "../../base/errors.js";
import { checkResultSize } from "../../base/limits.js";
import { formatNumber } from "../../base/numbers.js";
import { suggestName } from "../../base/suggest.js";
import { thisThread, type WorkOptions } from "../../base/work.js";
import { checkedMethod, SAMPLING_METHODS, type SamplingMethod } from "../../chance/methods.js";
import { chosenSeed } from "../../kernel/random/random.js";
import { infectedCompartments } from "../../model/infected.js";
import type { Model } from "../../model/model.js";
import { configure, type ModelSettings, namesToSet } from "../../model/settings.js";
import { checkedStart } from "../../model/start.js";
import { SOLVER_METHODS, type SolverMethod, type SolverOptions } from "../../solve/options.js";
import type { Column } from "./batch.js";
import type { ChanceSettings } from "./chance-meter.js";
import { checkDesign, type Design, pointCount, type Variation } from "./design.js";
import { defaultMeasures, parseMeasure } from "./measures.js";
import task, { MOST_MESSAGES, type SweepJob, type SweepPiece } from "./sweep.task.js";

/** What to measure, and how to run the model for it. */
export interface MeasureOptions extends ModelSettings, Omit<SolverOptions, "method">, WorkOptions {
  /** Like "final(R)", "peak(I)", "total(infection)", "at(I, 30)" or "R0". By default, final size, peak and its time. */
  measures?: readonly string[];
  /** A solver, or a way of drawing random runs. */
  method?: SolverMethod | SamplingMethod;
  /** Random runs at each point, whose mean is taken. By default none, or 100 if the method draws runs. */
  runs?: number;
  /** For samples and random runs. By default, one is chosen. */
  seed?: number;
}

export interface SweepOptions extends MeasureOptions {
  /** The values for each parameter or start value. A grouped name without brackets gives all its members one value. */
  vary: Record<string, Variation>;
  /** A Latin hypercube or Sobol's points, in place of the whole grid. */
  sample?: "lhs" | "sobol";
  /** How many points the sample has; by default, 1024. */
  samples?: number;
}

export interface SweepReport {
  /** The varied names, the measures, and with random runs `sd(measure)` for each. */
  columns: string[];
  points: number;
  /** How many points lack a measure. The warnings say why. */
  failed: number;
  /** Where anything was random. */
  seed?: number;
  warnings: string[];
}

export interface Sweep extends SweepReport {
  /** By column, then by point. What could not be measured is NaN. */
  values: Record<string, Float64Array>;
}

const DEFAULT_RUNS = 100;
const DEFAULT_SAMPLES = 1024;
/** Pieces are as large as keeps each within some milliseconds, by a rough count of the work. */
const MOST_POINTS_A_PIECE = 4096;
const WORK_A_PIECE = 16_384;

const drawsRuns = (method?: string): method is SamplingMethod => SAMPLING_METHODS.some((other) => other === method);

export function usesChance({ method, runs }: MeasureOptions): boolean {
  return runs !== undefined || drawsRuns(method);
}

function chanceSettings(model: Model, options: MeasureOptions, seed: number): ChanceSettings | undefined {
  const { method, dt, runs = DEFAULT_RUNS, rtol, atol } = options;
  const methods = [...SOLVER_METHODS, ...SAMPLING_METHODS];
  if (method !== undefined && !methods.includes(method))
    throw new InputError({
      message: `there is no method called ${method}`,
      mend: suggestName(String(method), methods),
    });
  if (!usesChance(options)) return undefined;
  if ((method !== undefined && !drawsRuns(method)) || rtol !== undefined || atol !== undefined)
    throw new InputError({
      message: "random runs take no solver and no tolerances",
      mend: "Leave those out, or else the runs.",
    });
  if (!Number.isSafeInteger(runs) || runs < 1)
    throw new InputError(`the number of runs must be a whole number of at least 1, not ${runs}`);
  return { ...checkedMethod(model, { method, dt }), runs, seed };
}

function checkNames(model: Model, names: string[]): void {
  const seen = new Set<string>();
  for (const member of names.flatMap((name) => namesToSet(model, name))) {
    if (seen.has(member)) throw new InputError(`${member} is varied twice`);
    seen.add(member);
  }
}

function pointsAPiece(model: Model, design: Design, columns: Column[], chance?: ChanceSettings): number {
  const isPlain = model.events.length === 0 && columns.every(({ kind, needsRows }) => !needsRows && kind !== "R0");
  const work = Math.max(model.compartments.length, model.flows.length) * (chance ? 16 * chance.runs : isPlain ? 1 : 8);
  const wanted = Math.min(MOST_POINTS_A_PIECE, WORK_A_PIECE / work, Math.max(pointCount(design) / 32, chance ? 1 : 8));
  return 2 ** Math.floor(Math.log2(Math.max(1, wanted)));
}

/** Checks a sweep, and gives it as plain data. */
export function planSweep(
  source: Model,
  options: SweepOptions,
  kind: Design["kind"] = options.sample ?? "grid",
): SweepJob {
  const configured = configure(source, options);
  const model = { ...configured, infected: infectedCompartments(configured) };
  checkedStart(model);
  if (![undefined, "lhs", "sobol"].includes(options.sample))
    throw new InputError({
      message: `there is no sample called ${options.sample}`,
      mend: "Choose from lhs and sobol.",
    });
  if (kind === "grid" && options.samples !== undefined)
    throw new InputError({ message: "a grid has no number of samples", mend: "Choose a sample: lhs or sobol." });
  const [names, variations] = [Object.keys(options.vary), Object.values(options.vary)];
  const design = {
    kind,
    names,
    variations,
    samples: options.samples ?? DEFAULT_SAMPLES,
    seed: chosenSeed(options.seed),
  };
  checkNames(model, names);
  checkDesign(design);
  const chance = chanceSettings(model, options, design.seed);
  const labels = [...new Set((options.measures ?? defaultMeasures(model)).map((text) => text.trim()))];
  if (labels.length === 0) throw new InputError("there is nothing to measure");
  // A parameter may be called R0 too.
  const header = [...names, ...labels.map((label) => (names.includes(label) ? `${label} measured` : label))];
  const columns = labels.map((label, i): Column => {
    const measure = parseMeasure(model, label);
    const hasSpread = chance !== undefined && chance.runs > 1 && measure.kind !== "R0";
    return {
      ...measure,
      place: names.length + i,
      spreadPlace: hasSpread ? header.push(`sd(${label})`) - 1 : undefined,
    };
  });
  const { method, dt, rtol, atol } = options;
  const solver = drawsRuns(method) ? {} : { method, dt, rtol, atol };
  return { model, design, columns, header, solver, chance, pointsAPiece: pointsAPiece(model, design, columns, chance) };
}

/** Does a sweep in constant memory. `take` gets each piece in order, with the number of its first point. */
export async function streamSweep(
  job: SweepJob,
  { runner = thisThread, signal, onProgress }: WorkOptions,
  take: (piece: SweepPiece, first: number) => void | Promise<void>,
): Promise<SweepReport> {
  const { design, header, chance } = job;
  const points = pointCount(design);
  const pieces = Math.ceil(points / job.pointsAPiece);
  const [failures, warnings] = [[] as string[], new Set<string>()];
  let failed = 0;
  const takePiece = async (piece: SweepPiece, index: number): Promise<void> => {
    failed += piece.failed;
    for (const { row, message } of piece.failures.slice(0, MOST_MESSAGES - failures.length)) {
      const place = design.names.map((name, j) => `${name} = ${formatNumber(piece.cells[row * header.length + j])}`);
      failures.push(place.length > 0 ? `with ${place.join(", ")}: ${message}` : message);
    }
    for (const warning of piece.warnings) if (warnings.size < MOST_MESSAGES) warnings.add(warning);
    await take(piece, index * job.pointsAPiece);
    onProgress?.((index + 1) / pieces);
  };
  await runner.run({ task, input: job, pieces, take: takePiece, signal });
  if (failed > 0 && points > 1) failures.push(`${failed} of ${points} points failed, and what they lack is left blank`);
  const seed = chance || design.kind !== "grid" ? design.seed : undefined;
  return { columns: header, points, failed, seed, warnings: [...warnings, ...failures] };
}

/** Keeps a sweep's pieces as columns. */
export function columnKeeper({ design, header }: SweepJob): {
  values: Sweep["values"];
  keep(piece: SweepPiece, first: number): void;
} {
  checkResultSize(pointCount(design) * header.length, "Take fewer points; the command streams any number to a file.");
  const columns = header.map(() => new Float64Array(pointCount(design)));
  return {
    values: Object.fromEntries(header.map((name, i) => [name, columns[i]])),
    keep({ cells }, first) {
      for (const [i, column] of columns.entries())
        for (let row = first, cell = i; cell < cells.length; row++, cell += header.length) column[row] = cells[cell];
    },
  };
}

export async function collectSweep(job: SweepJob, work: WorkOptions): Promise<Sweep> {
  const { values, keep } = columnKeeper(job);
  return { ...(await streamSweep(job, work, keep)), values };
}

/** Measures a model at every point of a grid or a sample. A point that fails is left blank, with a warning. */
export async function sweep(model: Model, options: SweepOptions): Promise<Sweep> {
  return collectSweep(planSweep(model, options), options);
}
