import { quote } from "../../base/shell.js";
import type { ChanceRequest } from "../worker/chance.js";
import type { ExploreRequest } from "../worker/explore.js";
import type { FitRequest } from "../worker/fit.js";
import type { ForecastRequest } from "../worker/forecast.js";
import type { DataRequest } from "../worker/open.js";
import { type MapAxis, type ModelSource, type Scenario, stem, type TableSource, whatIfFormula } from "./project.js";
import { catalogueName } from "./shipped.js";

type Word = string | number;

function flags(values: Record<string, Word | boolean | readonly Word[] | undefined>): Word[] {
  return Object.entries(values).flatMap(([name, given]) =>
    [given].flat().flatMap((value) => {
      if (value === undefined || value === false) return [];
      return value === true ? [`--${name}`] : [`--${name}`, value];
    }),
  );
}

const line = (...words: Word[][]): string => ["kermack", ...words.flat()].map(quote).join(" ");
const path = (file: string): string => (file.startsWith("-") ? `./${file}` : file);
const assignments = (values: object = {}): string[] => Object.entries(values).map((entry) => entry.join("="));
const modelWord = (model: ModelSource): string => catalogueName(model) ?? path(model.file);
const solverFlags = ({ method, dt }: { method?: string; dt?: number }): Word[] => flags({ method, dt });

function modelFlags({ model, settings: { set, from, to, step, calendar } }: Scenario): Word[] {
  return flags({ model: model.choice, set: assignments(set), from, to, step, calendar });
}

function tableFlags({ options: { where, dateFormat, decimal, header, ...rest } }: TableSource): Word[] {
  const mark = decimal && (decimal === "." ? "point" : "comma");
  return flags({ where: assignments(where), "date-format": dateFormat, decimal: mark, header, ...rest });
}

function dataWords(request: DataRequest): Word[] {
  const { model, table, match } = request;
  const matches = flags({ match: match.map(({ series, column }) => `${series}=${column}`) });
  return [modelWord(model), path(table.file), ...matches, ...modelFlags(request), ...tableFlags(table)];
}

export function runCommand(request: ExploreRequest): string {
  const { model, settings, plot } = request;
  const drawing = flags({ series: plot.series?.join(","), log: plot.log, plot: plot.log && `${stem(model.file)}.svg` });
  return line(["run", modelWord(model)], modelFlags(request), solverFlags(settings), drawing);
}

export function analyzeCommand(request: Scenario): string {
  return line(["analyze", modelWord(request.model)], modelFlags(request), solverFlags(request.settings));
}

function chanceWords(request: ChanceRequest): Word[] {
  const { method, dt, runs, seed } = request.chance;
  const sampling = flags({ method: method !== "exact" && method, ...(method !== "master" && { dt, runs, seed }) });
  return [modelWord(request.model), ...modelFlags(request), ...sampling];
}

export function simulateCommand(request: ChanceRequest): string {
  return line(["simulate"], chanceWords(request));
}

export function compareCommand(request: ChanceRequest, axes: MapAxis[] = []): string {
  const { minor, tolerance } = request.chance;
  const vary = axes.map(({ name, from, to, count, log }) => `${name}=${from}:${to}:${count}${log ? ":log" : ""}`);
  return line(["compare"], chanceWords(request), flags({ minor, tolerance, vary }));
}

export function fitCommand(request: FitRequest): string {
  const { estimate, loss, settings } = request;
  return line(["fit"], dataWords(request), flags({ estimate: estimate.join(","), loss }), solverFlags(settings));
}

export function inferCommand(request: ForecastRequest): string {
  const { method, seed, forecast, holdout, whatIf } = request.infer;
  const scenario = whatIf && `${whatIf.name}=${whatIfFormula(whatIf)}`;
  const solver = solverFlags(method ? request.infer : request.settings);
  return line(["infer"], dataWords(request), solver, flags({ forecast, holdout, scenario, seed }));
}
