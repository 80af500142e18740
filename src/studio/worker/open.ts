import { InputError } from "../../base/errors.js";
import type { AlignOptions } from "../../fit/align.js";
import type { Matches } from "../../fit/match.js";
import { tablesNamedIn } from "../../formats/epi/read.js";
import { readModel } from "../../formats/read.js";
import { sourceText } from "../../formats/source.js";
import type { Model } from "../../model/model.js";
import type { ModelTable } from "../../model/model-table.js";
import { configure } from "../../model/settings.js";
import type { Table } from "../../table/table.js";
import { fromBase64 } from "../project/base64.js";
import {
  fileName,
  type Match,
  MOST_PINS,
  type ModelSource,
  type Scenario,
  type TableSource,
} from "../project/project.js";

/** A model with the table that it is laid against. */
export interface DataRequest extends Scenario {
  table: TableSource;
  match: Match[];
}

/** Latest first. One `Model` object for one text lets `solve` use again what it compiled. */
let models: { key: string; model: Model }[] = [];
let latestTable: { key: string; base64: string; table: Table } | undefined;

async function tablesOf({ text, tables = [] }: ModelSource): Promise<(path: string) => ModelTable> {
  const wanted = new Set(tablesNamedIn(text).map(fileName));
  const opened = new Map<string, ModelTable>();
  for (const { file, base64 } of tables.filter((table) => wanted.has(table.file)))
    opened.set(file, await (await import("../../table/model-table.js")).openModelTable(fromBase64(base64), file));
  return (path) => {
    const table = opened.get(fileName(path));
    if (table) return table;
    throw new InputError({
      message: `${path} has not been given`,
      mend: "Open that file too, or drop it on the page.",
    });
  };
}

export async function openModel(source: ModelSource): Promise<Model> {
  const key = JSON.stringify(source);
  const model =
    models.find((entry) => entry.key === key)?.model ??
    readModel(sourceText(source.text, source.file), source.choice, await tablesOf(source));
  models = [{ key, model }, ...models.filter((entry) => entry.key !== key)].slice(0, MOST_PINS + 1);
  return model;
}

export async function openScenario({ model, settings }: Scenario): Promise<Model> {
  return configure(await openModel(model), settings);
}

export async function openTable({ file, base64, options }: TableSource): Promise<Table> {
  const key = JSON.stringify([file, options]);
  if (latestTable?.key !== key || latestTable.base64 !== base64) {
    const { readTable } = await import("../../table/read.js");
    latestTable = { key, base64, table: await readTable(fromBase64(base64), { ...options, file }) };
  }
  return latestTable.table;
}

function matchesOf(list: readonly Match[]): Matches {
  const columns = new Map<string, string[]>();
  for (const { series, column } of list) columns.set(series, [...(columns.get(series) ?? []), column]);
  return Object.fromEntries(columns);
}

/** The span and the calendar are left to the alignment, since the data have a say in them. */
export async function openData(request: DataRequest): Promise<{ model: Model; table: Table; alignment: AlignOptions }> {
  const { set, step, from, to, calendar } = request.settings;
  return {
    model: configure(await openModel(request.model), { set, step }),
    table: await openTable(request.table),
    alignment: { from, to, calendar, match: matchesOf(request.match) },
  };
}
