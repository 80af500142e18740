import { expect, test } from "vitest";
import { masterSummary } from "../../src/chance/master/master.js";
import { simulate } from "../../src/chance/simulate.js";
import { expectWithin } from "../support/close.js";
import { epi } from "../support/models.js";

const RUNS = 20_000;
/** Standard errors allowed. All the comparisons here together fail by chance less than once in a thousand seeds. */
const ERRORS = 5;
/** The Dvoretzky–Kiefer–Wolfowitz bound on a distribution function, which is broken once in a million. */
const GAP = Math.sqrt(Math.log(2e6) / (2 * RUNS));

const BASE = [
  "compartment S = 18",
  "compartment I = 2",
  "compartment R = 0",
  "infection: S -> I @ beta * S * I / 20",
  "recovery: I -> R @ 0.25 * I",
  "let risk = S * I / 20",
  "infected I",
  "time 0 to 12 step 3",
];

test.each([
  ["plain SIR", ["param beta = 0.8"]],
  ["waning", ["param beta = 0.8", "R -> S @ 0.2 * R"]],
  ["births, deaths and imports", ["param beta = 0.8", "-> S @ 0.1", "R -> @ 0.1 * R", "-> I @ 0.02"]],
  ["seasons", ["let beta = 0.8 * (1 + sin(t))"]],
  ["a threshold", ["let beta = if I > 4 then 0.1 else 1"]],
  ["a table", ["param beta = linear(0: 1.5, 4: 0, 9: 1)"]],
  ["a lockdown that comes and goes", ["param beta = 1", "when I > 5: beta = 0.1", "when I < 3: beta = 1"]],
  ["a campaign", ["param beta = 0.8", "at 3: move S / 2 from S to R"]],
  ["a condition on both time and state", ["param beta = 0.8", "when t > 4 and I > 3: move 3 from I to R"]],
  ["pairs that meet", ["param beta = 0.8", "2 I + S -> 2 R + I @ 0.2"]],
])("exact runs follow the master equation: %s", async (_, lines) => {
  const model = epi(...BASE, ...lines);
  const shares = [0.1, 0.5, 0.9];
  const exact = await masterSummary(model, {
    countInfections: true,
    quantiles: shares.flatMap((share) => [share - GAP, share + GAP]),
  });
  const runs = await simulate(model, { runs: RUNS, seed: 1927, quantiles: shares });
  for (const name of ["S", "I", "R", "risk", "infection", "recovery"]) {
    for (const row of exact.time.keys()) {
      expectWithin(runs.mean[name][row], exact.mean[name][row], (ERRORS * runs.sd[name][row]) / Math.sqrt(RUNS) + 1e-9);
      for (const share of ["S", "I", "R"].includes(name) ? shares : []) {
        expect(runs.quantiles[share][name][row]).toBeGreaterThanOrEqual(exact.quantiles[share - GAP][name][row]);
        expect(runs.quantiles[share][name][row]).toBeLessThanOrEqual(exact.quantiles[share + GAP][name][row]);
      }
    }
  }
  const upTo = ({ values, shares }, size) => shares.reduce((sum, share, i) => sum + (values[i] <= size ? share : 0), 0);
  for (const size of exact.outcomes.finalSize.values)
    expectWithin(upTo(runs.outcomes.finalSize, size), upTo(exact.outcomes.finalSize, size), GAP);
  expectWithin(runs.outcomes.ended, exact.outcomes.ended, GAP);
  const { mean, sd } = runs.outcomes.duration;
  if (exact.outcomes.duration) expectWithin(mean, exact.outcomes.duration.mean, (ERRORS * sd) / Math.sqrt(RUNS));
});
