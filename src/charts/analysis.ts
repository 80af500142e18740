import type { Analysis } from "../analysis/analyze.js";
import type { Model } from "../model/model.js";
import { type Figure, GREY, type Panel } from "./figure.js";
import { timeAxis } from "./series.js";

/** The infected over time, above the effective reproduction number. */
export function analysisFigure(model: Model, { effective }: Analysis, { log }: { log?: boolean } = {}): Figure {
  const { time = [], R = [], infected = [] } = effective ?? {};
  const panels: Panel[] = [
    {
      x: timeAxis(model),
      y: { label: "Infected", zero: true, log },
      layers: [{ kind: "line", x: time, y: infected, colour: "infected" }],
    },
    {
      x: timeAxis(model),
      y: { label: "Effective reproduction number", zero: true },
      layers: [
        { kind: "rule", axis: "y", at: 1, colour: GREY },
        { kind: "line", x: time, y: R, colour: "R" },
      ],
    },
  ];
  return { title: model.title ?? model.name, panels, colours: ["R", "infected"] };
}
