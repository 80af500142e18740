// How often the fit's 95% intervals hold the truth, on data simulated from known values.
// Each fit descends from one wrong guess: more starts would only cost time here.
// Usage: npx tsx scripts/coverage.ts [replicates]
import { createHash } from "node:crypto";
import { fit as fitModel } from "../src/fit/fit.js";
import type { FitOptions } from "../src/fit/options.js";
import { parseModel } from "../src/formats/read.js";
import { solve } from "../src/solve/solve.js";
import { readTable } from "../src/table/read.js";

type Uniform = () => number;

interface Study {
  name: string;
  /** Its values are the truth. */
  model: string;
  series: string;
  /** Of everything that is estimated. */
  truth: Record<string, number>;
  options: FitOptions;
  draw(mean: number, uniform: Uniform): number;
}

/** The noise shares no code with the product. */
function uniforms(key: string): Uniform {
  let count = 0;
  return () => (createHash("sha256").update(`${key} ${count++}`).digest().readUIntBE(0, 6) + 0.5) / 2 ** 48;
}

function normal(uniform: Uniform): number {
  return Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** By inversion, from the chance of 0 and the ratio of each next chance to the last. */
function count(first: number, ratio: (from: number) => number, uniform: Uniform): number {
  let [drawn, chance, left] = [0, first, uniform()];
  for (; left > chance && chance > 0; chance *= ratio(drawn++)) left -= chance;
  return drawn;
}

const SCHOOL = `param a = 0.0022
param r = 0.45
compartment S = 762
compartment I = 1
compartment R = 0
infection: S -> I @ a * S * I
recovery: I -> R @ r * I
time 0 to 14 step 1`;

const TOWN = `param beta = 0.4
param gamma = 0.2
compartment S = 10000 - I
compartment I = 10
compartment R = 0
infection: S -> I @ beta * S * I / 10000
recovery: I -> R @ gamma * I
time 0 to 80 step 1`;

const SIZE = 8;
const SCHOOL_TRUTH = { a: 0.0022, r: 0.45, R0: (0.0022 * 763) / 0.45 };

const STUDIES: Study[] = [
  {
    name: "14 days of prevalence, normal errors, least squares",
    model: SCHOOL,
    series: "I",
    truth: SCHOOL_TRUTH,
    options: { estimate: ["a", "r"], set: { a: 0.001, r: 0.2 } },
    draw: (mean, uniform) => mean + 18 * normal(uniform),
  },
  {
    name: "14 days of prevalence, Poisson",
    model: SCHOOL,
    series: "I",
    truth: SCHOOL_TRUTH,
    options: { estimate: ["a", "r"], set: { a: 0.001, r: 0.2 }, loss: "poisson" },
    draw: (mean, uniform) => count(Math.exp(-mean), (from) => mean / (from + 1), uniform),
  },
  {
    name: "80 days of new cases, negative binomial",
    model: TOWN,
    series: "infection",
    truth: { beta: 0.4, gamma: 0.2, I: 10, size: SIZE, R0: 2 },
    options: { estimate: ["beta", "gamma", "I"], set: { beta: 1, gamma: 0.5, I: 1 }, loss: "negbin" },
    draw: (mean, uniform) =>
      count((1 + mean / SIZE) ** -SIZE, (from) => (((from + SIZE) / (from + 1)) * mean) / (mean + SIZE), uniform),
  },
];

async function coverage(
  { name, model: text, series, truth, options, draw }: Study,
  replicates: number,
): Promise<number[]> {
  const model = parseModel(text);
  const solution = solve(model);
  const covered = Object.keys(truth).map(() => 0);
  for (let replicate = 0; replicate < replicates; replicate++) {
    const uniform = uniforms(`${name} ${replicate}`);
    const rows = solution.time.map((time, row) => `${time},${draw(solution.series[series][row], uniform)}`);
    const table = await readTable(["t,y", ...rows.slice(1)].join("\n"), { decimal: "." });
    const { estimates, R0 } = fitModel(model, table, { ...options, starts: 1, match: { [series]: "y" } });
    for (const [i, [key, value]] of Object.entries(truth).entries()) {
      const estimate = key === "R0" ? R0 : estimates[key];
      if (estimate && estimate.low <= value && value <= estimate.high) covered[i]++;
    }
  }
  return covered.map((times) => (100 * times) / replicates);
}

const replicates = Number(process.argv[2] ?? 1000);
console.log(`| data (${replicates} replicates each) | coverage |\n| --- | --- |`);
for (const study of STUDIES) {
  const shares = await coverage(study, replicates);
  const cells = Object.keys(study.truth).map((key, i) => `${key} ${shares[i].toFixed(1)}%`);
  console.log(`| ${study.name} | ${cells.join(", ")} |`);
  if (shares.some((share) => share < 92 || share > 98)) process.exitCode = 1;
}
