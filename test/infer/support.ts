import { readFileSync } from "node:fs";
import { parseModel } from "../../src/formats/read.js";
import { epi } from "../support/models.js";

export const example = (name) => parseModel(readFileSync(`examples/${name}.epi`), { file: name });

/** Arrivals at a steady rate with a gamma prior: the posterior is gamma(3 + Σy, 2 + time). */
export const arrivals = (...lines) =>
  epi(
    "param rate = 1",
    "compartment X = 0",
    "arrival: -> X @ rate",
    "observe y ~ poisson(arrival)",
    "prior rate ~ gamma(3, 2)",
    "time 0 to 4 step 1",
    ...lines,
  );

export const ARRIVALS = ["t,y", "1,4", "2,7", "3,2", "4,5"];

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const upTo = (count) => Array.from({ length: count + 1 }, (_, i) => i);

const logFactorial = (n) => sum(upTo(n).map((i) => Math.log(i || 1)));
export const poisson = (k, mean) => (mean === 0 ? +(k === 0) : Math.exp(k * Math.log(mean) - mean - logFactorial(k)));
export const binomial = (k, n, p) =>
  k < 0 || k > n ? 0 : Math.exp(logFactorial(n) - logFactorial(k) - logFactorial(n - k)) * p ** k * (1 - p) ** (n - k);

/** The mean and standard deviation of a density that is known up to a factor, by the midpoint rule. */
export function moments(density, low, high, points = 2000) {
  const xs = Array.from({ length: points }, (_, i) => low + ((i + 0.5) * (high - low)) / points);
  const weights = xs.map(density);
  const average = (of) => sum(xs.map((x, i) => of(x) * weights[i])) / sum(weights);
  const mean = average((x) => x);
  return { mean, sd: Math.sqrt(average((x) => (x - mean) ** 2)), average };
}

/** Twelve people who die at some rate, each of whom is seen with a chance of 0.6. */
export const deaths = (...lines) =>
  epi(
    "param mu = 0.3",
    "compartment X = 12",
    "death: X -> @ mu * X",
    "time 0 to 6 step 1",
    ...(lines.some((line) => line.startsWith("observe")) ? [] : ["observe y ~ binomial(X, 0.6)"]),
    ...lines,
  );

/**
 * The forward algorithm for `deaths`. Each row is a chance of surviving since the last, and a function that gives the
 * chance of what was seen from those left and those who died.
 */
export function forward(rows) {
  let chances = upTo(12).map((n) => +(n === 12));
  for (const [survival, seen] of rows)
    chances = upTo(12).map((n) =>
      sum(chances.map((chance, m) => chance && n <= m && chance * binomial(n, m, survival) * seen(n, m - n))),
    );
  return { likelihood: sum(chances), mean: sum(chances.map((chance, n) => chance * n)) / sum(chances) };
}
