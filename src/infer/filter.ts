import { checkResultSize } from "../base/limits.js";
import { formatNumber } from "../base/numbers.js";
import { portable } from "../base/portable.js";
import type { MethodOptions } from "../chance/methods.js";
import { Swarm } from "../chance/swarm.js";
import { type Expr, ZERO } from "../expression/tree.js";
import { describeMoment } from "../fit/align.js";
import { DENSITIES } from "../fit/densities.js";
import type { Observed } from "../fit/likelihood.js";
import { Random } from "../kernel/random/random.js";
import { ParticleReadings } from "./particle-readings.js";
import { chooseParents, Weigher } from "./weights.js";

export interface FilterOptions extends MethodOptions {
  particles: number;
  /** The parameters and start values that `swarm.setValues` gives. */
  varied?: readonly string[];
  /** More to read off the particles in each row. */
  readings?: readonly Expr[];
}

/** One row, once it is weighed. The arrays are overwritten by the next. */
export interface FilteredRow {
  row: number;
  /** Of this row, given those before. */
  logLikelihood: number;
  /** How many particles of equal weight would tell as much. */
  ess: number;
  /** By particle, before resampling: two arguments for each observed series, then the readings. */
  columns: Float64Array[];
  /** Which of those particles each one now is. */
  parents: Int32Array;
}

/** Numbers that a particle takes up beside its people and flows. */
const PARTICLE_OVERHEAD = 24;

/** The two arguments of each series' distribution. */
export function argumentsOf(series: readonly Pick<Observed["series"][number], "distribution">[]): Expr[] {
  return series.flatMap(({ distribution: { args } }) => [args[0], args[1] ?? ZERO]);
}

/** The bootstrap particle filter, compiled once. The likelihood that it gives, not its logarithm, is unbiased. */
export class Filter {
  readonly swarm: Swarm;
  readonly columns: ParticleReadings;
  readonly particles: number;
  private readonly weigher = new Weigher();
  private readonly weights: Float64Array;
  private readonly parents: Int32Array;
  private readonly copies: Int32Array;
  /** For each row: the part of its log-likelihood that no particle changes; NaN where nothing is observed. */
  private readonly constants: number[];
  private ess = 0;
  private failedRow = 0;

  constructor(
    private readonly data: Observed,
    { particles, readings = [], ...options }: FilterOptions,
  ) {
    const { compartments, flows } = data.model;
    checkResultSize(
      particles * (PARTICLE_OVERHEAD + compartments.length + 2 * flows.length),
      "Give fewer --particles.",
    );
    this.particles = particles;
    this.swarm = new Swarm(data.model, { ...options, capacity: particles });
    this.columns = new ParticleReadings(this.swarm, [...argumentsOf(data.series), ...readings]);
    this.weights = new Float64Array(particles);
    this.parents = new Int32Array(particles);
    this.copies = new Int32Array(particles);
    this.constants = data.times.map((_, row) => {
      const seen = this.seenIn(row);
      const parts = seen.map(({ distribution, observed }) => DENSITIES[distribution.family].constant(observed[row]));
      return seen.length > 0 ? parts.reduce((sum, part) => sum + part) : Number.NaN;
    });
  }

  /** The log-likelihood; −Infinity if all particles fail, and `whyNone` then says where. Replicates share no stream. */
  run(seed: number, replicate = 0, visit?: (row: FilteredRow) => void): number {
    const { swarm, parents, particles } = this;
    const { times } = this.data;
    const firstStream = replicate * (particles + 1);
    const random = new Random(seed, firstStream);
    swarm.start(seed, firstStream + 1, particles);
    let total = 0;
    for (let row = 0; row < times.length; row++) {
      swarm.advance(times[row]);
      const columns = this.columns.read();
      const logLikelihood = this.choose(row, columns, random);
      this.failedRow = row;
      if (logLikelihood === Number.NEGATIVE_INFINITY) return logLikelihood;
      total += logLikelihood;
      visit?.({ row, logLikelihood, ess: this.ess, columns, parents });
      swarm.resample(parents);
      swarm.clearCounts();
    }
    return total;
  }

  /** Names the observation at which the last run lost all its particles, and what they had there. */
  whyNone(): string {
    const { data, failedRow: row, weights } = this;
    const columns = this.columns.values;
    const seen = this.seenIn(row);
    const isBeyondAll = (one: (typeof seen)[number]): boolean => {
      this.weigh(data.series.indexOf(one), row, columns, weights.fill(0));
      return !weights.some(Number.isFinite);
    };
    const culprit = seen.find(isBeyondAll);
    const where = `at ${describeMoment(data.model, data.times[row])} (${data.file}, line ${data.lines[row]})`;
    const values = (culprit ? [culprit] : seen).map(
      ({ column, observed }) => `${column} = ${formatNumber(observed[row])}`,
    );
    const failure = `none of the ${this.particles} particles can give ${values.join(" with ")} ${where}`;
    if (!culprit) return failure;
    const { family, args } = culprit.distribution;
    const spans = args.map((_, i) => describeSpan(columns[2 * data.series.indexOf(culprit) + i]));
    return `${failure}: they have ${family}(${spans.join(", ")})`;
  }

  private seenIn(row: number): Observed["series"] {
    return this.data.series.filter(({ observed }) => !Number.isNaN(observed[row]));
  }

  private weigh(index: number, row: number, columns: Float64Array[], logWeights: Float64Array): void {
    const { distribution, observed } = this.data.series[index];
    if (Number.isNaN(observed[row])) return;
    const density = DENSITIES[distribution.family];
    this.weigher.add(density, observed[row], columns[2 * index], columns[2 * index + 1], logWeights, this.particles);
  }

  /** Weighs the particles by a row and chooses their parents. Gives the row's log-likelihood. */
  private choose(row: number, columns: Float64Array[], random: Random): number {
    const { weights, particles, parents } = this;
    if (Number.isNaN(this.constants[row])) {
      for (let i = 0; i < particles; i++) parents[i] = i;
      this.ess = particles;
      return 0;
    }
    weights.fill(0);
    for (let index = 0; index < this.data.series.length; index++) this.weigh(index, row, columns, weights);
    let most = Number.NEGATIVE_INFINITY;
    for (let i = 0; i < particles; i++) if (weights[i] > most) most = weights[i];
    if (most === Number.NEGATIVE_INFINITY) return most;
    let [total, squares] = [0, 0];
    for (let i = 0; i < particles; i++) {
      const weight = portable.exp(weights[i] - most);
      weights[i] = weight;
      total += weight;
      squares += weight * weight;
    }
    this.ess = (total * total) / squares;
    chooseParents(weights, total, random.uniform(), parents, this.copies);
    return this.constants[row] + most + portable.log(total / particles);
  }
}

function describeSpan(values: Float64Array): string {
  const sorted = values.toSorted();
  const [least, most] = [sorted[0], sorted[sorted.length - 1]].map((value) => formatNumber(value, 4));
  return least === most ? least : `${least} to ${most}`;
}
