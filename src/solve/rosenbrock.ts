import { LuSolver } from "../base/linear.js";
import type { LinearisedRates } from "../kernel/ode/linearised.js";
import type { StepLog } from "../kernel/ode/log.js";
import type { Tolerances } from "./tolerances.js";

// Rodas5P (Steinebach, BIT 63:27, 2023): order 5, L-stable, with an error estimate and dense output of order 4.
const GAMMA = 0.21193756319429014;
const FINAL_ROW = [
  -7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, 0.030198172008377946,
];
const A = [
  [],
  [3],
  [2.849394379747939, 0.45842242204463923],
  [-6.954028509809101, 2.489845061869568, -10.358996098473584],
  [2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641],
  FINAL_ROW,
  [...FINAL_ROW, 1],
  [...FINAL_ROW, 1, 1],
];
const C = [
  [],
  [-14.155112264123755],
  [-17.97296035885952, -2.859693295451294],
  [147.12150275711716, -1.41221402718213, 71.68940251302358],
  [165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306],
  [24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125, -0.6610691825249471],
  [
    30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783, -19.097331116725623,
    -28.087943162872662,
  ],
  [
    37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047, -40.06618937091002,
    -54.66780262877968, -9.48861652309627,
  ],
];
const NODES = [0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664, 1, 1, 1];
const TIME_WEIGHTS = [GAMMA, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734, 2.325825639765069, 0, 0, 0];
const DENSE = [
  [
    25.948786856663858, -2.5579724845846235, 10.433815404888879, -2.3679251022685204, 0.524948541321073,
    1.1241088310450404, 0.4272876194431874, -0.17202221070155493,
  ],
  [
    -9.91568850695171, -0.9689944594115154, 3.0438037242978453, -24.495224566215796, 20.176138334709044,
    15.98066361424651, -6.789040303419874, -6.710236069923372,
  ],
  [
    11.419903575922262, 2.8879645146136994, 72.92137995996029, 80.12511834622643, -52.072871366152654,
    -59.78993625266729, -0.15582684282751913, 4.883087185713722,
  ],
];

const POWER_ITERATIONS = 12;

/** Where a stepper is, and the step that it would try next. */
export interface Progress {
  time: number;
  step: number;
}

/** The stiff method: linearly implicit steps with the exact Jacobian. */
export class Rosenbrock {
  /** Set it before `advance` and `fastestRate`; `advance` moves it on. */
  readonly y: Float64Array;
  private readonly next: Float64Array;
  private readonly scratch: Float64Array;
  private readonly byTime: Float64Array;
  private readonly direction: Float64Array;
  private readonly k: Float64Array[];
  private matrices?: { jacobian: Float64Array; lu: LuSolver };

  constructor(
    private readonly size: number,
    private readonly controlled: number,
    private readonly tolerances: Tolerances,
  ) {
    [this.y, this.next, this.scratch, this.byTime, ...this.k] = Array.from(
      { length: 4 + A.length },
      () => new Float64Array(size),
    );
    this.direction = new Float64Array(size + 1);
  }

  /** Tries up to `most` steps toward `stop`, logs those that it takes, and moves `at`. */
  advance(rates: LinearisedRates, at: Progress, stop: number, longest: number, most: number, log: StepLog): void {
    this.matrices ??= { jacobian: new Float64Array(this.size ** 2), lu: new LuSolver(this.size) };
    const { jacobian, lu } = this.matrices;
    log.count = 0;
    let isLinearised = false;
    for (let tries = 0; tries < most && at.time < stop; tries++) {
      const end = at.time + 1.01 * at.step >= stop ? stop : at.time + at.step;
      const h = end - at.time;
      if (!isLinearised) this.linearise(rates, at.time, jacobian);
      for (let i = 0; i < jacobian.length; i++) lu.matrix[i] = -jacobian[i];
      for (let i = 0; i < this.size; i++) lu.matrix[i * (this.size + 1)] += 1 / (h * GAMMA);
      const error = lu.factor() ? this.attempt(rates, lu, at.time, h) : Number.NaN;
      at.step = Math.min(longest, h * Math.min(6, Math.max(0.2, 0.9 * error ** -0.2 || 0)));
      isLinearised = !(error <= 1);
      if (isLinearised) continue;
      log.append(at.time, end, this.coefficient);
      this.y.set(this.next);
      at.time = end;
    }
  }

  /** The size of the Jacobian's largest eigenvalue, roughly, by power iteration. */
  fastestRate(rates: LinearisedRates, time: number): number {
    const { direction, scratch, controlled } = this;
    direction.fill(0);
    for (let i = 0; i < controlled; i++) direction[i] = Math.sin(1 + i * i);
    let logGrowth = 0;
    for (let iteration = 0; iteration < 2 * POWER_ITERATIONS; iteration++) {
      rates.along(time, this.y, direction, scratch);
      const growth = scratch.subarray(0, controlled).reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
      if (!(growth > 0 && Number.isFinite(growth))) return 0;
      for (let i = 0; i < controlled; i++) direction[i] = scratch[i] / growth;
      // The mean over several rounds also suits a complex pair, whose growth swings.
      if (iteration >= POWER_ITERATIONS) logGrowth += Math.log(growth);
    }
    return Math.exp(logGrowth / POWER_ITERATIONS);
  }

  private linearise(rates: LinearisedRates, time: number, jacobian: Float64Array): void {
    const { direction, size, byTime: column } = this;
    for (let j = 0; j <= size; j++) {
      direction.fill(0)[j] = 1;
      rates.along(time, this.y, direction, column);
      // A root's slope is infinite at zero; leaving it out costs order there, and the error control sees that.
      for (let i = 0; i < size; i++) if (!Number.isFinite(column[i])) column[i] = 0;
      if (j < size) for (let i = 0; i < size; i++) jacobian[i * size + j] = column[i];
    }
  }

  private weighted(weights: number[], state: number): number {
    let total = 0;
    for (let j = 0; j < weights.length; j++) total += weights[j] * this.k[j][state];
    return total;
  }

  /** Leaves the step's result in `next`, and gives its error as a share of what is allowed. */
  private attempt(rates: LinearisedRates, lu: LuSolver, time: number, h: number): number {
    const { y, next, k, size, controlled, scratch: allowed } = this;
    for (let stage = 0; stage < A.length; stage++) {
      for (let i = 0; i < size; i++) next[i] = y[i] + this.weighted(A[stage], i);
      rates.rates(time + NODES[stage] * h, next, k[stage]);
      for (let i = 0; i < size; i++)
        k[stage][i] += this.weighted(C[stage], i) / h + h * TIME_WEIGHTS[stage] * this.byTime[i];
      lu.solve(k[stage]);
    }
    const error = k[A.length - 1];
    for (let i = 0; i < size; i++) next[i] += error[i];
    this.tolerances.allowed(y, next, allowed);
    let total = 0;
    for (let i = 0; i < controlled; i++) total += (error[i] / allowed[i]) ** 2;
    return Math.sqrt(total / Math.max(1, controlled));
  }

  private readonly coefficient = (state: number, order: number): number => {
    if (order === 0) return this.y[state];
    return order === 1 ? this.next[state] - this.y[state] : this.weighted(DENSE[order - 2], state);
  };
}
