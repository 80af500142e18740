import type { ScenarioComparison } from "../analysis/sweep/scenarios.js";
import { infectedCompartments } from "../model/infected.js";
import type { Model } from "../model/model.js";
import type { Solution } from "../solve/solve.js";
import { type Figure, GREY, INK, type Layer, type Panel } from "./figure.js";
import { timeAxis } from "./series.js";
import { measureTitle } from "./sweep.js";

/** The infected over time in each scenario, above the cases of each. `curves` are in the scenarios' order. */
export function scenarioFigure(
  model: Model,
  { scenarios, baseline, cases, seed }: ScenarioComparison,
  curves: readonly { model: Model; solution?: Solution }[],
  { log }: { log?: boolean } = {},
): Figure {
  const lines = curves.flatMap(({ model: own, solution }, i): Layer[] => {
    const infected = infectedCompartments(own);
    if (!solution || infected.length === 0) return [];
    const y = solution.time.map((_, row) => infected.reduce((total, name) => total + solution.series[name][row], 0));
    const { name } = scenarios[i];
    return [{ kind: "line", x: solution.time, y, label: name, colour: name === baseline ? INK : name }];
  });
  const change = (share: number): string => ` (${share > 0 ? "−" : "+"}${Math.abs(100 * share).toFixed(0)}%)`;
  const categories = scenarios.map(
    ({ name, avertedShare }) => name + (name !== baseline && Number.isFinite(avertedShare) ? change(avertedShare) : ""),
  );
  const bars: Panel = {
    x: { label: measureTitle(cases), zero: true },
    y: { categories },
    layers: [{ kind: "bars", values: scenarios.map(({ values }) => values[cases]), colour: GREY }],
  };
  const course: Panel = { x: timeAxis(model), y: { label: "Infected", zero: true, log }, layers: lines };
  return {
    title: model.title ?? model.name,
    subtitle: seed === undefined ? undefined : "Curves from the equations; bars are means of random runs",
    panels: lines.length > 0 ? [course, bars] : [bars],
    heights: lines.length > 0 ? [1, 0.6] : undefined,
  };
}
