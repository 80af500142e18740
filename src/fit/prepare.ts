import { InputError } from "../base/errors.js";
import { listNames } from "../base/suggest.js";
import { num, ONE, ref } from "../expression/tree.js";
import { baseName, type Model, seriesNames } from "../model/model.js";
import { configure } from "../model/settings.js";
import { checkedStart } from "../model/start.js";
import { checkedSettings, type SolverOptions } from "../solve/options.js";
import type { Table } from "../table/table.js";
import { type AlignedSeries, type Alignment, alignTable } from "./align.js";
import { checkCounts, Likelihood, type Observed, SPARE_STEPS } from "./likelihood.js";
import { Misfit } from "./objective.js";
import { checkOptions, type FitOptions } from "./options.js";
import type { FitResult } from "./result.js";
import { Scale } from "./scale.js";
import { unknownsOf, usualUnknowns, withSmoothStart } from "./unknowns.js";

/** A fit, compiled and ready for an optimiser. */
export interface PreparedFit {
  data: Observed;
  /** The model before it was changed for the search. */
  model: Model;
  names: string[];
  lossKind: FitResult["lossKind"];
  /** The name under which `negbin`'s size is estimated, last of all. */
  size?: string;
  objective: Misfit;
  notes: string[];
  warnings: string[];
}

const FIRST_SIZE = 5;
/** Steps times equations. A wide search meets many absurd values, and in a large fit each would take seconds. */
const SPARE_WORK = 5e6;

function chooseLoss({ model, series }: Alignment, asked: FitOptions["loss"], notes: string[]): FitResult["lossKind"] {
  const plain = series.filter(({ distribution }) => !distribution).map(({ name }) => name);
  if (asked === undefined && plain.length === 0) return "observe";
  if (asked === undefined && plain.length < series.length) {
    throw new InputError({
      message: `${listNames(plain)} has no observe line, unlike the other matched series`,
      mend: "Add one to the model, or choose one --loss for all.",
    });
  }
  if (model.observations.length > 0) {
    const why = plain.length < series.length ? `The loss is ${asked}, as asked` : "No column is matched to one";
    notes.push(`${why}, so the distributions of the model's observe lines are not used.`);
  }
  return asked ?? "least-squares";
}

function unusedName(model: Model, wanted: string): string {
  const named = [...model.parameters, ...model.derived, ...model.tallies].map(({ name }) => name);
  const taken = new Set([...named, ...seriesNames(model)].map(baseName));
  let name = wanted;
  while (taken.has(name)) name = `negbin_${name}`;
  return name;
}

function withDistributions(alignment: Alignment, lossKind: FitResult["lossKind"], size = ""): Observed {
  const distributionOf = ({ expected, distribution }: AlignedSeries): Observed["series"][number]["distribution"] => {
    if (lossKind === "observe" && distribution) return distribution;
    if (lossKind === "poisson") return { family: "poisson", args: [expected] };
    return size ? { family: "negbin", args: [expected, ref(size)] } : { family: "normal", args: [expected, ONE] };
  };
  const { model } = alignment;
  const parameters = size ? [...model.parameters, { name: size, value: num(FIRST_SIZE) }] : model.parameters;
  const series = alignment.series.map((one) => ({ ...one, distribution: distributionOf(one) }));
  return { ...alignment, model: { ...model, parameters }, series };
}

/** The variance of an error of a hundred times the solver's tolerance: no fit can show a smaller one. */
function leastVariance({ series, model }: Observed, options: SolverOptions): number {
  const values = series.flatMap(({ observed }) => observed.filter(Number.isFinite));
  const meanSquare = values.reduce((sum, value) => sum + value ** 2, 0) / values.length;
  return Math.min(1e-7, 100 * checkedSettings(model, options).rtol) ** 2 * (meanSquare || 1);
}

export function prepareFit(source: Model, table: Table, options: FitOptions = {}): PreparedFit {
  checkOptions(options);
  const alignment = alignTable(source, table, options);
  const { model, notes, warnings } = alignment;
  checkedStart(model);
  const lossKind = chooseLoss(alignment, options.loss, notes);
  const size = lossKind === "negbin" ? unusedName(model, "size") : undefined;
  const observed = withDistributions(alignment, lossKind, size);
  warnings.push(...checkCounts(observed));

  const used = observed.series.flatMap(({ distribution }) => distribution.args);
  const asked = options.estimate?.length ? options.estimate : usualUnknowns(model, used);
  if (!options.estimate?.length) notes.push(`Estimating ${listNames(asked)}. --estimate chooses others.`);
  const unknowns = unknownsOf(
    observed.model,
    size ? [...asked.filter((name) => name !== size), size] : asked,
    warnings,
    options.ranges,
  );
  const names = unknowns.map(({ name }) => name);
  const started = configure(observed.model, {
    set: Object.fromEntries(unknowns.map(({ name, start }) => [name, start])),
  });
  const { model: smooth, smoothed } = withSmoothStart(started, names);
  if (smoothed.length > 0) notes.push(`While fitting, the start of ${listNames(smoothed)} is not rounded.`);

  const data = { ...observed, model: smooth };
  const equations = model.compartments.length * (1 + names.length);
  const likelihood = new Likelihood(data, names, options, true, Math.min(SPARE_STEPS, SPARE_WORK / equations));
  if (likelihood.count < names.length) {
    throw new InputError({
      message: `${names.length} values (${listNames(names)}) cannot be estimated from ${likelihood.count} observed`,
      mend: "Estimate fewer, or give more data.",
    });
  }
  const scales = unknowns.map((unknown) => new Scale(unknown));
  const objective = new Misfit(
    likelihood,
    scales,
    lossKind === "least-squares" ? leastVariance(data, options) : undefined,
  );
  return { data, model, names, lossKind, size, objective, notes, warnings };
}
