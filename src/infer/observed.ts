import { InputError } from "../base/errors.js";
import { listNames } from "../base/suggest.js";
import { type AlignOptions, alignTable } from "../fit/align.js";
import { checkCounts, type Observed, type ObservedSeries } from "../fit/likelihood.js";
import type { Model } from "../model/model.js";
import { checkedStart } from "../model/start.js";
import type { Table } from "../table/table.js";

export function checkHasObservations(model: Model, column = "cases"): void {
  if (model.observations.length > 0) return;
  const name = /^[\p{L}_][\p{L}\p{N}_]*$/u.test(column) ? column : JSON.stringify(column);
  const series = model.flows.find((flow) => flow.name)?.name ?? model.compartments[0]?.name;
  const mend = `Add one to a .epi model, like: observe ${name} ~ negbin(${series}, 10)`;
  throw new InputError(
    { message: "the model has no observe line to say how data scatter around it", mend },
    model.source,
  );
}

/** The data's first so many rows. */
export function firstRows(data: Observed, rows: number): Observed {
  const series = data.series.map((one) => ({ ...one, observed: one.observed.slice(0, rows) }));
  return { ...data, times: data.times.slice(0, rows), lines: data.lines.slice(0, rows), series };
}

/** The rows in which something was observed. */
export function observedRows({ times, series }: Observed): number[] {
  return [...times.keys()].filter((row) => series.some(({ observed }) => !Number.isNaN(observed[row])));
}

/** A table laid against a model's `observe` lines, up to its last value. */
export function observedData(model: Model, table: Table, options: AlignOptions): Observed {
  checkHasObservations(model, table.columns[0]?.name);
  const alignment = alignTable(model, table, options);
  checkedStart(alignment.model);
  const plain = alignment.series.filter(({ distribution }) => !distribution);
  if (plain.length > 0) {
    const lines = model.observations.map(({ name }) => name);
    throw new InputError({
      message: `${listNames(plain.map(({ name }) => name))} has no observe line; the model observes ${listNames(lines)}`,
      mend: `Add one, or give --match "${lines[0]}=${plain[0].column}".`,
    });
  }
  const data = { ...alignment, series: alignment.series as ObservedSeries[] };
  const unmatched = model.observations
    .map(({ name }) => name)
    .filter((name) => !data.series.some((one) => one.name === name));
  if (unmatched.length > 0)
    data.warnings.push(`${data.file} has no values for ${listNames(unmatched)}, which the model observes`);
  data.warnings.push(...checkCounts(data));
  return firstRows(data, (observedRows(data).at(-1) as number) + 1);
}
