import type { Task } from "../base/work.js";
import { ref } from "../expression/tree.js";
import type { Model } from "../model/model.js";
import { type Digest, Digester } from "./digest.js";
import { Ensemble, OUTCOMES, type Outcomes } from "./ensemble.js";
import type { MethodOptions, SamplingMethod } from "./methods.js";

export interface SimulationJob extends MethodOptions {
  method: SamplingMethod;
  model: Model;
  series: string[];
  seed: number;
  /** The index of the first run. */
  first: number;
  runs: number;
  runsAPiece: number;
  bins: number;
  /** How many of the runs, from the first, send their paths. */
  paths: number;
  sendsOutcomes: boolean;
}

export interface SimulationPiece {
  /** Row by row, each series; then each outcome. */
  digest: Digest;
  /** Run by run, each series, each row. */
  paths: Float64Array;
  outcomes?: Outcomes;
  /** How many runs have nobody infected at the end. */
  ended: number;
  warnings: string[];
}

const task: Task<SimulationJob, SimulationPiece> = {
  name: "chance/simulate",
  prepare({ model, method, dt, series, seed, first, runs, runsAPiece, bins, paths: wanted, sendsOutcomes }) {
    const ensemble = new Ensemble(model, {
      method,
      dt,
      capacity: runsAPiece,
      readings: series.map((name) => ref(name)),
    });
    const rows = ensemble.times.length;
    const digester = new Digester({ columns: rows * series.length + OUTCOMES.length, bins });
    return (index) => {
      const done = index * runsAPiece;
      const count = Math.min(runsAPiece, runs - done);
      const traced = Math.max(0, Math.min(count, wanted - done));
      const paths = new Float64Array(traced * series.length * rows);
      const onRow = (row: number, columns: readonly Float64Array[]): void => {
        for (let i = 0; i < columns.length; i++) {
          digester.add(columns[i], count);
          for (let run = 0; run < traced; run++) paths[(run * series.length + i) * rows + row] = columns[i][run];
        }
      };
      const outcomes = ensemble.run({ seed, first: first + done, count, onRow });
      for (const name of OUTCOMES) digester.add(outcomes[name], count);
      return {
        digest: digester.finish(count),
        paths,
        outcomes: sendsOutcomes ? outcomes : undefined,
        ended: outcomes.infected.reduce((total, left) => total + +(left === 0), 0),
        warnings: ensemble.swarm.warnings,
      };
    };
  },
};

export default task;
