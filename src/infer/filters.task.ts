import type { Task } from "../base/work.js";
import type { MethodOptions } from "../chance/methods.js";
import { ref } from "../expression/tree.js";
import type { Observed } from "../fit/likelihood.js";
import { Filter } from "./filter.js";

export interface FiltersJob extends MethodOptions {
  data: Observed;
  particles: number;
  seed: number;
  series: string[];
  /** How many particles of each row are sent, for quantiles. */
  sampled: number;
}

/** One whole filter. Its lists end at the row where all its particles failed, if they did. */
export interface FilterPiece {
  /** By row. */
  logLikelihoods: number[];
  ess: number[];
  /** By row, then by series, after resampling. */
  means: number[][];
  samples: Float64Array[][];
  failure?: string;
  warnings: string[];
}

const task: Task<FiltersJob, FilterPiece> = {
  name: "infer/filters",
  prepare({ data, seed, series, sampled, ...options }) {
    const filter = new Filter(data, { ...options, readings: series.map((name) => ref(name)) });
    const meanOver = (column: Float64Array, parents: Int32Array): number => {
      let sum = 0;
      for (let i = 0; i < parents.length; i++) sum += column[parents[i]];
      return sum / parents.length;
    };
    const sampleOf = (column: Float64Array, parents: Int32Array): Float64Array =>
      new Float64Array(sampled).map((_, i) => column[parents[Math.floor((i * parents.length) / sampled)]]);
    return (replicate) => {
      const piece: FilterPiece = { logLikelihoods: [], ess: [], means: [], samples: [], warnings: [] };
      const total = filter.run(seed, replicate, ({ logLikelihood, ess, columns, parents }) => {
        const states = columns.slice(2 * data.series.length);
        piece.logLikelihoods.push(logLikelihood);
        piece.ess.push(ess);
        piece.means.push(states.map((column) => meanOver(column, parents)));
        piece.samples.push(states.map((column) => sampleOf(column, parents)));
      });
      return {
        ...piece,
        failure: Number.isFinite(total) ? undefined : filter.whyNone(),
        warnings: filter.swarm.warnings,
      };
    };
  },
};

export default task;
