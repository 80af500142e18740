import fc from "fast-check";
import { expect, test } from "vitest";
import { solve } from "../../src/solve/solve.js";
import { solveMany } from "../../src/solve/solve-many.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi, fixture, valueAt } from "../support/models.js";

// Nonlinear and driven by time, so that every coefficient of a method matters.
const FORCED = epi("compartment X = 0.5", "-> X @ (1 + 2 * cos(3 * t)) * X * (1 - X)", "time 0 to 400 step 0.23");
const forced = (t) => 1 / (1 + Math.exp(-t - (2 / 3) * Math.sin(3 * t)));

test.each([
  ["euler", 1],
  ["rk4", 4],
  ["dopri5", 5],
  ["auto", 5],
  ["stiff", 5],
])("%s converges with order %i, between its steps too", (method, order) => {
  // Four halvings, since one alone swings with where the outputs fall in the steps.
  const errors = [0.2, 0.2 / 16].map((dt) => {
    // Loose tolerances leave the longest step in charge.
    const { time, series } = solve(FORCED, { method, dt, rtol: 0.5, atol: 1 });
    return Math.max(...time.slice(0, 30).map((t, i) => Math.abs(series.X[i] - forced(t))));
  });
  expectWithin(Math.log2(errors[0] / errors[1]) / 4, order, 0.25);
});

test("random closed models keep their people, and flow counts add up to the changes", () => {
  const index = fc.integer({ min: 0, max: 3 });
  const flow = fc.tuple(index, fc.integer({ min: 1, max: 3 }), index, fc.integer({ min: 1, max: 100 }));
  const method = fc.constantFrom("auto", "stiff", "rk4", "euler");
  fc.assert(
    fc.property(fc.array(flow, { minLength: 1, maxLength: 6 }), method, (flows, method) => {
      const lines = flows.map(
        ([a, hop, by, rate], i) => `f${i}: X${a} -> X${(a + hop) % 4} @ ${rate / 1e5} * X${a} * X${by}`,
      );
      const model = epi(
        ...[0, 1, 2, 3].map((i) => `compartment X${i} = ${100 * (i + 1)}`),
        ...lines,
        "time 0 to 10 step 1",
      );
      const { series } = solve(model, { method, dt: 0.1 });
      for (let row = 1; row <= 10; row++) {
        expectRelative(series.X0[row] + series.X1[row] + series.X2[row] + series.X3[row], 1000, 1e-11);
        const net = flows.reduce(
          (sum, [a, hop], i) => sum + (+((a + hop) % 4 === 0) - +(a === 0)) * series[`f${i}`][row],
          0,
        );
        expectWithin(series.X0[row] - series.X0[row - 1], net, 1e-8);
      }
    }),
    { numRuns: 40 },
  );
});

test.each([1e-10, 1e-3, 1e7])("six digits at a seed of 1e-10 of a population of %d", (N) => {
  const model = epi(
    `compartment S = ${N} - I`,
    `compartment I = ${N * 1e-10}`,
    `S -> I @ S * I / ${N}`,
    "time 0 to 35 step 1",
  );
  const { time, series } = solve(model);
  for (const [i, t] of time.entries()) expectRelative(series.I[i], N / (1 + (1e10 - 1) * Math.exp(-t)), 1e-6);
});

test("a trough of 1e-30 between two waves keeps its digits", () => {
  const model = epi(
    "compartment S = 0",
    "compartment I = 1",
    "-> S @ 1",
    "-> I @ S * I",
    "I -> @ 12 * I",
    "infected I",
    "time 0 to 24 step 1",
  );
  for (const method of ["auto", "stiff"]) {
    const solution = solve(model, { method });
    for (const t of [12, 24]) expectRelative(valueAt(solution, "I", t), Math.exp((t * t) / 2 - 12 * t), 1e-6);
  }
});

test("Robertson's problem is solved with no flags", () => {
  const model = epi(
    "compartment A = 1",
    "compartment B = 0",
    "compartment C = 0",
    "A -> B @ 0.04 * A",
    "B -> A @ 1e4 * B * C",
    "B -> C @ 3e7 * B^2",
    "time 0 to 1e11 step 1e10",
  );
  const { series, stiffSteps } = solve(model);
  // The reference values of the Test Set for IVP Solvers.
  expectRelative(series.A.at(-1), 0.2083340149701255e-7, 1e-5);
  expectRelative(series.C.at(-1), 0.999999979166505, 1e-9);
  expect(stiffSteps).toBeGreaterThan(0);
});

test("a long chain, which loops over memory, follows the Poisson law", () => {
  const stages = Array.from({ length: 600 }, (_, i) => i);
  const model = epi(
    ...stages.map((i) => `compartment X${i} = ${+(i === 0)}`),
    ...stages.slice(1).map((i) => `X${i - 1} -> X${i} @ X${i - 1}`),
    "time 0 to 20 step 0.7",
  );
  const solution = solve(model);
  let chance = Math.exp(-14);
  for (let k = 0; k < 25; chance *= 14 / ++k) expectWithin(valueAt(solution, `X${k}`, 14), chance, 1e-8);
});

test("lanes give each set the bits that it gets alone, and a stiff set among them is still right", () => {
  const model = epi(
    "param k = 1",
    "param N = 10",
    "compartment A = N",
    "compartment B = 0",
    "let share = B / N",
    "on: A -> B @ k * A",
    "B -> A @ k * B",
    "time 0 to 5 step 0.25",
  );
  const sets = { k: [0.1, 1e7, 2e6, 0.5, 3, 0.01, 1], N: [1, 2, 3, 4, 5, 6, 7] };
  const run = (chosen) => {
    const seen = [];
    solveMany(model, chosen, ({ series }) => seen.push(Object.values(series).map((values) => [...values])), {
      series: ["A", "share", "on"],
    });
    return seen;
  };
  const together = run(sets);
  expect(together).toHaveLength(7);
  for (const [i, k] of sets.k.entries()) {
    expect(together[i]).toEqual(run({ k: [k], N: [sets.N[i]] })[0]);
    for (const row of [1, 20]) expectRelative(together[i][1][row], (1 - Math.exp((-2 * k * row) / 4)) / 2, 1e-7);
  }
});

test("new values reuse what was compiled, and leave earlier results alone", () => {
  const model = epi(
    "param k = 1",
    "param twice = 2 * k",
    "compartment X = twice",
    "X -> @ twice * X",
    "time 0 to 1 step 1",
  );
  const results = [1, 2, 3].map((k) => solve(model, { set: { k } }));
  for (const [i, { series }] of results.entries())
    expectRelative(series.X[1], 2 * (i + 1) * Math.exp(-2 * (i + 1)), 1e-7);
});

test("Euler reports how far it is from the accurate solution", () => {
  const { distance } = solve(epi("compartment X = 1", "-> X @ X", "time 0 to 2 step 1"), { method: "euler" });
  expect(distance).toMatchObject({ series: "X", time: 2, value: 4 });
  expectRelative(distance.relative, 1 - 4 / Math.exp(2), 1e-7);
});

test("output times are the decimals that a person expects, and end on the end", () => {
  expect(solve(fixture("si.epi"), { step: 0.1 }).time.slice(0, 8)).toEqual([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]);
  expect(solve(fixture("si.epi"), { from: -0.3, to: 0.45, step: 0.3 }).time).toEqual([-0.3, 0, 0.3, 0.45]);
});

test.each([
  [["compartment X = 0.5", "-> X @ X^2"], {}, /X grows without bound at t = 2\b/],
  [["compartment X = 1", "gain: -> X @ 2 + (-0.5)^X"], {}, /flow gain.*no finite value at t = .*X = 1\b/],
  [["compartment X = 1", "-> X @ 1e15 * cos(1e15 * t)"], {}, /too many steps/],
  [["compartment X = 0", "leak: X -> @ 1 / X"], {}, /flow leak.*no finite value at t = 0/],
  [["compartment X = 1", "-> X @ sqrt(3 - t)"], {}, /t = 3\b.*X/],
  [["compartment X = 10", "-> X @ X^9"], { method: "euler" }, /X has no finite value at t = 3\b/],
])("a failure names its time and variable: %j", (lines, options, message) => {
  expect(() => solve(epi(...lines, "time 0 to 5 step 1"), options)).toThrow(message);
});

test("a flow that drives a compartment negative is named, and decay to nothing is not", () => {
  const { warnings } = solve(
    epi("compartment S = 10", "compartment V = 0", "S -> @ 0 * S", "doses: S -> V @ 4", "time 0 to 5 step 1"),
  );
  expect(warnings).toEqual([expect.stringMatching(/^S goes negative at t = 2.5: the flow doses goes on/)]);
  expect(solve(epi("compartment S = 10", "S -> @ 5 * S", "time 0 to 500 step 1")).warnings).toEqual([]);
});

test("a result past the limit is refused before it is made", () => {
  expect(() => solve(fixture("si.epi"), { step: 1e-9 })).toThrow(/100 million/);
});
