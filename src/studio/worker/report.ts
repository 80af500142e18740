import { analyze } from "../../analysis/analyze.js";
import type { FitResult } from "../../fit/result.js";
import { settableNames } from "../../model/settings.js";
import type { ReportParts } from "../../report/report.js";
import { smoothly } from "../../solve/smoothly.js";
import { solve } from "../../solve/solve.js";
import { analyzeCommand, fitCommand, runCommand } from "../project/command-line.js";
import type { Project, Scenario } from "../project/project.js";
import { type FitRequest, fitResult } from "./fit.js";
import { openScenario, openTable } from "./open.js";

/** The fit that the user has made, if any. */
function fitRequestOf({ model, settings, table, fit: { match, estimate, loss } }: Project): FitRequest | undefined {
  return table && match?.length && estimate?.length ? { model, settings, table, match, estimate, loss } : undefined;
}

/** With the estimates, and the span and calendar that the data gave. */
function fitted({ model, settings }: Scenario, fit: FitResult): Scenario {
  const settable = new Set(settableNames(fit.model));
  const values = Object.entries(fit.estimates).filter(([name]) => settable.has(name));
  const set = { ...settings.set, ...Object.fromEntries(values.map(([name, { value }]) => [name, value])) };
  const { time, calendar } = fit.model;
  const date = calendar?.time === time.from ? calendar.date : settings.calendar;
  return { model, settings: { ...settings, set, to: time.to, calendar: date } };
}

export async function reportParts(project: Project): Promise<ReportParts> {
  const request = fitRequestOf(project);
  const fit = request && (await fitResult(request));
  if (fit) fit.warnings.unshift(...(await openTable(request.table)).warnings);
  const scenario = fit ? fitted(project, fit) : project;
  const model = await openScenario(scenario);
  const solver = { method: project.settings.method, dt: project.settings.dt };
  return {
    model,
    solution: smoothly(model, solve(model, solver), solver),
    analysis: analyze(model, solver),
    fit,
    commands: [
      ...(request ? [fitCommand(request)] : []),
      runCommand({ ...scenario, plot: {}, pins: [] }),
      analyzeCommand(scenario),
    ],
  };
}
