import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import type { InferOptions, Scenario } from "../infer/options.js";
import { UNCHANGED } from "../report/forecast-text.js";
import { countFlag, namesFlag, numberOrDateFlag, repeatedFlag, splitList } from "./model-flags.js";
import { warn } from "./output.js";

export interface ForecastFlags extends Pick<InferOptions, "forecast" | "holdout" | "series"> {
  scenario?: string[];
  hub?: string;
  location?: string;
}

export function addForecastFlags(command: Command): Command {
  return command
    .optionsGroup("Forecast:")
    .option(
      "--forecast <time>",
      "predict this far past the last observation, or up to a date",
      numberOrDateFlag("--forecast"),
    )
    .option(
      "--scenario <changes>",
      'also predict with changes from then on, like "closure: beta=0.5*beta"; may be repeated',
      repeatedFlag,
    )
    .option("--holdout <rows>", "leave out the last rows, predict them, and score that", countFlag("--holdout"))
    .option("--series <names>", "the model's own series to predict too, separated by commas", namesFlag)
    .option("--hub <file>", "write the forecast's quantiles as CSV, in the forecast hubs' layout")
    .option("--location <text>", "the location column of that file");
}

/** Reads "name: a=1, b=2*b". Without a name, the changes are their own. */
function parseScenario(text: string): [string, Scenario] {
  const [, label, changes] = /^(?:([^:=]*):)?(.*)$/s.exec(text) as RegExpExecArray;
  const items = splitList(changes).map((item) =>
    /^([^=]+)=(.+)$/s
      .exec(item)
      ?.slice(1)
      .map((side) => side.trim()),
  );
  if (items.length === 0 || items.includes(undefined)) {
    const mend = 'For example: --scenario "closure: beta=0.5*beta"';
    throw new InputError({ message: `--scenario needs name=value, not "${text}"`, mend });
  }
  return [label?.trim() || changes.trim(), Object.fromEntries(items as string[][])];
}

/** A fan plot needs the bands over the data, even with no forecast. */
export function forecastOptions(flags: ForecastFlags, needsBands: boolean): InferOptions {
  const { forecast = needsBands ? 0 : undefined, holdout, series } = flags;
  const scenarios = (flags.scenario ?? []).map(parseScenario);
  const names = [UNCHANGED, ...scenarios.map(([name]) => name)];
  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (repeated !== undefined) throw new InputError(`two forecasts would both be called ${repeated}`);
  if (flags.hub !== undefined && !forecast && holdout === undefined)
    throw new InputError({
      message: "--hub writes a forecast, and none is asked for",
      mend: "Give --forecast or --holdout.",
    });
  if (flags.location !== undefined && flags.hub === undefined) warn(["--location does nothing without --hub FILE"]);
  if (series && forecast === undefined && holdout === undefined)
    warn(["--series does nothing without --forecast or --plot"]);
  return { forecast, holdout, series, scenarios: Object.fromEntries(scenarios) };
}
