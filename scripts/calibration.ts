// Simulation-based calibration (Talts et al., 2018) of the boarding-school model: draw values from the priors, draw data
// from them, infer, and rank the true values among the posterior's draws. If all is right, the ranks are uniform.
// Usage, after a build: npx tsx scripts/calibration.ts [metropolis | nuts | binomial | exact] [DATA SETS]
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { type InferOptions, infer, parseModel, synthesize } from "kermack";

const [kind = "metropolis", count = "500"] = process.argv.slice(2);
const RANKED_DRAWS = 99;
const BINS = 10;
/** Uniform ranks give a larger χ², with 9 degrees of freedom, once in a thousand. */
const CRITICAL = 27.88;

let calls = 0;

/** The true values owe nothing to the generator or the priors that are being tested. */
function uniform(): number {
  return (createHash("sha256").update(String(calls++)).digest().readUInt32LE() + 0.5) / 2 ** 32;
}

function positiveNormal(mean: number, sd: number): number {
  const value = mean + sd * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return value > 0 ? value : positiveNormal(mean, sd);
}

const model = parseModel(readFileSync("examples/school-bayes.epi"), { file: "school-bayes.epi" });
const options = (kind === "metropolis" || kind === "nuts" ? { sampler: kind } : { method: kind }) as InferOptions;
const tallies = new Map(["beta", "gamma", "phi_inv", "R0"].map((name) => [name, new Array<number>(BINS).fill(0)]));
let doubted = 0;
for (let seed = 1; seed <= Number(count); seed++) {
  const set = { beta: positiveNormal(2, 1), gamma: positiveNormal(0.4, 0.5), phi_inv: -Math.log(uniform()) / 5 };
  const truth: Record<string, number> = { ...set, R0: set.beta / set.gamma };
  const table = synthesize(model, { method: options.method, set, seed: 1e6 + seed });
  const { draws, converged } = await infer(model, table, { ...options, draws: 200, seed });
  if (!converged) doubted++;
  for (const [name, bins] of tallies) {
    const stride = Math.floor(draws[name].length / RANKED_DRAWS);
    const below = draws[name].filter((draw, i) => i % stride === 0 && i < stride * RANKED_DRAWS && draw < truth[name]);
    bins[Math.floor((below.length * BINS) / (RANKED_DRAWS + 1))]++;
  }
}

const expected = Number(count) / BINS;
console.log(`${kind}: ${count} data sets, of which ${doubted} were reported as not converged; all are counted\n`);
console.log("| | ranks, by tenths | χ² |\n| --- | --- | --- |");
for (const [name, bins] of tallies) {
  const chiSquare = bins.reduce((sum, seen) => sum + (seen - expected) ** 2 / expected, 0);
  console.log(`| ${name} | ${bins.join(" ")} | ${chiSquare.toFixed(1)} |`);
  if (chiSquare > CRITICAL) process.exitCode = 1;
}
