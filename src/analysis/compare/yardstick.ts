import { wholeStart } from "../../chance/people.js";
import { sum } from "../../expression/simplify.js";
import { type Expr, ref } from "../../expression/tree.js";
import { contagion } from "../../model/infected.js";
import { baseName, type Model } from "../../model/model.js";
import { withVaried } from "../../model/settings.js";
import { StartValues } from "../../model/start.js";
import { outbreakMeasures } from "../../solve/outbreak.js";
import { Solver } from "../../solve/solver.js";

/** How runs are judged. */
export interface Criteria {
  /** An outbreak is minor if it infects fewer than this share of those susceptible at the start. By default, 0.1. */
  minor: number;
  /** A run is described if no compartment strays from the equations by more than this share of the population. By default, 0.1. */
  tolerance: number;
  /** Of the solver. */
  rtol?: number;
  atol?: number;
}

/** What the equations predict, and what runs are measured against. */
export interface Yardstick {
  /** For each of `judgedTotals`, its value at each output time. */
  curves: Float64Array[];
  /** How many people a described run may be off by. */
  reach: number;
  /** The fewest infections that make an outbreak major. Where some flow infects. */
  leastMajor?: number;
  equations: { peak?: number; peakTime?: number; finalSize?: number };
  warnings: string[];
}

/** Each compartment, summed over its groups: a small group would pass any tolerance. */
export function judgedTotals({ compartments }: Model): Expr[] {
  const kinds = new Map<string, Expr[]>(compartments.map(({ name }) => [baseName(name), []]));
  for (const { name } of compartments) kinds.get(baseName(name))?.push(ref(name));
  return [...kinds.values()].map(sum);
}

/** Compiles the equations once, and gives a function of the varied values. */
export function prepareYardstick(
  model: Model,
  varied: readonly string[],
  criteria: Criteria,
): (values: readonly number[]) => Yardstick {
  const { minor, tolerance, rtol, atol } = criteria;
  const [totals, measures] = [judgedTotals(model), outbreakMeasures(model)];
  const readings = measures?.finalSize ? [...totals, measures.finalSize] : totals;
  const peaks = measures && [measures.prevalence];
  const solver = new Solver(measures?.model ?? model, { readings, peaks, vary: varied, rtol, atol });
  const start = new StartValues(withVaried(model, varied), varied);
  const { susceptible } = contagion(model);
  return (values) => {
    start.compute(values);
    wholeStart(model, start);
    const {
      values: columns,
      rows,
      peaks: [peak],
      warnings,
    } = solver.solve(values);
    // A run that an event stops keeps its last state, and so do the equations.
    const curves = totals.map((_, i) => columns[i].slice().fill(columns[i][rows - 1], rows));
    let population = 0;
    for (let row = 0; row < rows; row++)
      population = Math.max(
        population,
        curves.reduce((total, curve) => total + curve[row], 0),
      );
    const atRisk = susceptible.reduce((total, name) => total + Math.round(start.get(name)), 0);
    return {
      curves,
      reach: tolerance * population * (1 + 1e-9),
      leastMajor: measures?.finalSize && Math.max(1, Math.ceil(minor * atRisk * (1 - 1e-12))),
      equations: {
        peak: peak?.value,
        peakTime: peak?.time,
        finalSize: measures?.finalSize && columns[totals.length][rows - 1],
      },
      warnings: [...warnings],
    };
  };
}
