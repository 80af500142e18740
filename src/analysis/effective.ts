import { namesIn } from "../expression/tree.js";
import { eventTargets, type Model } from "../model/model.js";
import type { StartValues } from "../model/start.js";
import type { Solution } from "../solve/solve.js";
import { entriesOf, linearise, NextGeneration } from "./next-generation.js";
import type { Transmission } from "./transmission.js";

/** A solution is itself no more exact. */
const TOLERANCE = 1e-8;

/** The cases that each case would cause if everything stayed as it is at one moment of a run. */
export class EffectiveReproduction {
  /** The series that a solution must hold. */
  readonly needs: string[];
  private readonly matrix: NextGeneration;

  constructor(
    model: Model,
    private readonly start: StartValues,
    spread: Transmission,
  ) {
    const linear = linearise(spread, "perHead");
    const changing = new Set([...model.compartments.map(({ name }) => name), ...eventTargets(model)]);
    this.needs = [...namesIn(entriesOf(linear))].filter((name) => changing.has(name));
    this.matrix = new NextGeneration(linear, start.slots.indexOf, TOLERANCE);
  }

  /** At each output time; NaN where there is none. */
  along({ time, series }: Solution): Float64Array {
    const values = this.start.values.slice();
    const slots = this.needs.map(this.start.slots.indexOf);
    const columns = this.needs.map((name) => series[name]);
    return Float64Array.from(time, (now, row) => {
      values[0] = now;
      for (let i = 0; i < slots.length; i++) values[slots[i]] = columns[i][row];
      const radius = this.matrix.update(values) ? this.matrix.radius() : Number.NaN;
      return Number.isFinite(radius) ? Math.max(0, radius) : Number.NaN;
    });
  }
}
