import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import type { AlignOptions } from "../fit/align.js";
import type { Matches } from "../fit/match.js";
import type { Model } from "../model/model.js";
import type { Table } from "../table/table.js";
import { type ModelFlags, modelFromFlags, repeatedFlag, splitList } from "./model-flags.js";
import { type TableFlags, tableFromFlags } from "./table-flags.js";

export interface MatchFlags extends ModelFlags, TableFlags {
  match?: string[];
}

/** An equals sign that is no part of a comparison. */
const EQUALS = /(?<![<>=!])=(?!=)/;

export function addMatchFlag(command: Command): Command {
  return command.option(
    "--match <series=column>",
    "what to lay against what; either side may be a formula, or use cumulative(); may be repeated (default: by name)",
    repeatedFlag,
  );
}

function parseMatches(texts: readonly string[]): Matches {
  const items = texts.flatMap((text) =>
    splitList(text).every((item) => EQUALS.test(item)) ? splitList(text) : [text],
  );
  const matches = new Map<string, string[]>();
  for (const item of items) {
    const at = item.search(EQUALS);
    const [series, column] = (at < 0 ? [item, item] : [item.slice(0, at), item.slice(at + 1)]).map((side) =>
      side.trim(),
    );
    if (!series || !column)
      throw new InputError({
        message: `--match needs SERIES=COLUMN, not "${item}"`,
        mend: "For example: --match I=in_bed",
      });
    matches.set(series, [...(matches.get(series) ?? []), column]);
  }
  return Object.fromEntries(matches);
}

/** Loads a model and a table. The span and the calendar are left to the alignment, since the data have a say in them. */
export async function modelAndTable(
  modelPath: string,
  tablePath: string,
  flags: MatchFlags,
): Promise<{ model: Model; table: Table; alignment: AlignOptions }> {
  const { from, to, calendar } = flags;
  const match = parseMatches(flags.match ?? []);
  const model = await modelFromFlags(modelPath, { model: flags.model, set: flags.set, step: flags.step }, false);
  return { model, table: await tableFromFlags(tablePath, flags), alignment: { from, to, calendar, match } };
}
