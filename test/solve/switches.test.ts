import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { solve } from "../../src/solve/solve.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi, fixture, valueAt } from "../support/models.js";

const gathered = (rate, options = {}, ...more) =>
  solve(epi("compartment X = 0", `-> X @ ${rate}`, ...more, "time 0 to 200 step 50"), options).series.X.at(-1);

describe.each(["auto", "stiff", "rk4"])("with %s", (method) => {
  test.each([
    ["if t > 100 and t < 100.0001 then 1 else 0", 1e-4],
    ["if (t - 77)^2 < 1e-8 then 1 else 0", 2e-4],
    ["if abs(t - 77) < 1e-4 then 1 else 0", 2e-4],
    ["if exp(-1e6 * (t - 77)^2) > 0.5 then 1 else 0", 2e-3 * Math.sqrt(Math.LN2)],
    ["if sin(t) > 0.999999 then 1 else 0", 32 * 2 * Math.acos(0.999999)],
    ["if mod(t, 7) < 0.01 then 1 else 0", 0.29],
    ["max(0, 1 - 1000 * abs(t - 77))", 1e-3],
    ["floor(t / 30)", 30 * 15 + 20 * 6],
    ["ceil(t / 100) + round(t / 100) + sign(t - 50)", 300 + 200 + 100],
    ["if t == 5 then 1 else 0", 0],
  ])("%s is integrated exactly", (rate, expected) => {
    expectRelative(gathered(rate, { method }), expected, 1e-7);
  });

  test("a window in the state, at the very top of a curve, is not missed", () => {
    const rising = ["compartment Y = 0", "-> Y @ 1 - t / 77"];
    expectRelative(gathered("if Y > 38.5 - 1e-6 then 1 else 0", { method }, ...rising), 2 * Math.sqrt(154e-6), 1e-6);
  });

  test("a slide begins and ends at the right times", () => {
    // X reaches 3.5 at t = 1, and stays until the push from below, 4 − t, gives out.
    const model = epi(
      "compartment X = 0",
      "let push = if X > 3.5 then -1 else 4 - t",
      "-> X @ push",
      "time 0 to 6 step 0.5",
    );
    const solution = solve(model, { method });
    expect(solution.events).toHaveLength(2);
    expectWithin(solution.events[0].time, 1, 1e-9);
    expectWithin(solution.events[1].time, 4, 1e-9);
    expectWithin(valueAt(solution, "push", 2.5), 0, 1e-9);
    expectWithin(valueAt(solution, "X", 6), 1.5, 1e-9);
  });
});

test.each([
  ["exp(-((t - 137.3) / 0.01)^2)", 0.01 * Math.sqrt(Math.PI)],
  ["1 + 1000 * exp(-1e6 * (t - 7.77) * (t - 7.77))", 200 + Math.sqrt(Math.PI)],
  ["1 / (1 + ((t - 60.1) / 0.002)^4)", (0.002 * Math.PI) / Math.SQRT2],
  ["if t > 50 then exp(-((t - 137.3) / 0.01)^2) else 0", 0.01 * Math.sqrt(Math.PI)],
])("the smooth pulse %s is not stepped over", (rate, expected) => {
  expectRelative(gathered(rate), expected, 1e-6);
});

test("a bell-shaped pulse is found wherever it falls, on an output or between them", () => {
  const model = epi(
    "param day = 1",
    "param width = 1",
    "compartment X = 0",
    "-> X @ exp(-((t - day) / width)^2) / width",
    "time 0 to 200 step 50",
  );
  fc.assert(
    fc.property(
      fc.integer({ min: 200, max: 3800 }),
      fc.constantFrom(0.002, 0.01, 0.04, 0.1, 0.3, 1),
      (place, width) => {
        expectRelative(solve(model, { set: { day: place / 20, width } }).series.X.at(-1), Math.sqrt(Math.PI), 1e-6);
      },
    ),
    { numRuns: 60, examples: [[2000, 0.01]] },
  );
});

test("a compartment that empties in a finite time stays empty", () => {
  const { series } = solve(epi("compartment X = 4", "X -> @ sqrt(X)", "time 0 to 8 step 2"));
  for (const [row, value] of [4, 1, 0, 0, 0].entries()) expectWithin(series.X[row], value, 1e-8);
  expect(Math.min(...series.X)).toBe(0);
});

test("a branch that has no value beyond its switch still ends there", () => {
  expectRelative(gathered("if t < 9 then sqrt(9 - t) else 0"), 18, 1e-7);
});

test("the lockdown lets go when R reaches 1, however the condition is spelt", () => {
  const model = epi(
    "compartment S = 9990",
    "compartment I = 10",
    "compartment R = 0",
    "S -> I @ (if 500 >= I then 0.4 else 0) * S * I / 10000",
    "S -> I @ (if I > 500 then 0.05 else 0) * S * I / 10000",
    "I -> R @ 0.1 * I",
    "time 0 to 200 step 1",
  );
  const { events, series } = solve(model);
  expectRelative(events.at(-1).time, 80 + (5995.820516 - 2500) / 50, 1e-7);
  expectRelative(series.I.at(-1), 107.4918758, 1e-6);
});

test("two towns slide at once, each as it would alone", () => {
  const town = (n, cap) => [
    `compartment S${n} = 9990`,
    `compartment I${n} = 10`,
    `S${n} -> I${n} @ (if I${n} > ${cap} then 0.05 else 0.4) * S${n} * I${n} / 10000`,
    `I${n} -> @ 0.1 * I${n}`,
  ];
  const both = solve(epi(...town(1, 500), ...town(2, 700), "time 0 to 200 step 1"));
  expectRelative(both.series.I1.at(-1), 107.4918758, 1e-6);
  expectRelative(both.series.I2.at(-1), solve(epi(...town(2, 700), "time 0 to 200 step 1")).series.I2.at(-1), 1e-6);
});

test("through a latent stage the ripple dies down into a slide", () => {
  const model = epi(
    "compartment S = 99990",
    "compartment E = 0",
    "compartment I = 10",
    "S -> E @ (if I > 2000 then 0.05 else 0.4) * S * I / 100000",
    "E -> I @ 0.2 * E",
    "I -> @ 0.1 * I",
    "time 0 to 600 step 1",
  );
  const solution = solve(model);
  expectRelative(valueAt(solution, "I", 300), 2000, 1e-7);
  expectRelative(valueAt(solution, "E", 300), 1000, 1e-7);
  expectRelative(solution.events.at(-1).time, 300 + (valueAt(solution, "S", 300) - 25000) / 200, 1e-6);
  expect(valueAt(solution, "I", 600)).toBeLessThan(1500);
});

test.each([
  ["if X > 5 then 0 else 3", 5],
  ["if X >= 0 then 1 else -1", 200],
  ["if X > 0 then 1 else 0", 0],
  ["if X > 0 then -1 else 1", 0],
  ["2.5 - floor(X)", 3],
  ["if X > 0 then 1 else t", 200],
])("starting on or stopping at an edge: %s", (rate, expected) => {
  expectWithin(gathered(rate), expected, 1e-9);
});

test("a condition that rounding alone decides does not stop the run", () => {
  const model = epi(
    "compartment S = 990",
    "compartment I = 10",
    "compartment X = 0",
    "S -> I @ S * I / 1000",
    "-> X @ if S + I > 1000 then 1 else 1",
    "-> X @ max(S + I, 1000)",
    "time 0 to 20 step 1",
  );
  expectRelative(solve(model).series.X.at(-1), 20020, 1e-9);
});

describe.each(["auto", "stiff", "rk4", "euler"])("interventions with %s", (method) => {
  const run = (...lines) =>
    solve(epi("param k = 1", "compartment X = 0", "compartment Y = 0", "-> X @ k", ...lines, "time 0 to 10 step 1"), {
      method,
    });

  test("an output at an event's time shows the state after it", () => {
    const { series } = run(
      "at 0: X = 1",
      "at 2: move 2 from X to Y",
      "when t >= 5: Y = 7",
      "at 10: k = 0",
      "when t >= 10: Y = 9",
    );
    expect([...series.Y]).toEqual([0, 0, 2, 2, 2, 7, 7, 7, 7, 7, 9]);
    expectWithin(series.X[10], 9, 1e-12);
  });

  test("an event between steps acts at its own time, and parameters that follow change with it", () => {
    const { series } = run("param twice = 2 * k", "-> Y @ twice", "at 2.5: k = 3");
    expectWithin(series.Y[10], 2 * (2.5 + 7.5 * 3), 1e-10);
  });

  test("a condition acts each time that it turns true", () => {
    const { events } = run("when X > 3: move 3 from X to Y");
    expect(events.map(({ time }) => +time.toFixed(9))).toEqual([3, 6, 9]);
  });

  test("an event repeats, and one can set another's time", () => {
    const { events } = run("param due = 100", "at 0.1 every 4: Y = Y + 1", "when X > 1: due = t + 2", "at due: k = 0");
    expect(events.map(({ time }) => +time.toFixed(9))).toEqual([0.1, 1, 3, 4.1, 8.1]);
  });

  test("at one moment, conditions act first and timed events next, as with chance", () => {
    expect(run("at 2: Y = 10 * Y + 1", "when t >= 2: Y = 10 * Y + 2", "at 2: Y = 10 * Y + 3").series.Y[2]).toBe(213);
  });

  test("an action sees its own condition as true", () => {
    expect(run("when t > 5: Y = if t > 5 then 1 else 2").series.Y[5]).toBe(1);
  });

  test("a stop ends the rows at its moment", () => {
    const { time, series } = run("when X > 2.5: stop");
    expect(time.map((t) => +t.toFixed(9))).toEqual([0, 1, 2, 2.5]);
    expectWithin(series.X.at(-1), 2.5, 1e-12);
  });
});

test("measures from before the start are in force, but move nobody", () => {
  const { series, warnings } = solve(fixture("too-many-doses.epi"), { from: 3 });
  expect(series.V.at(-1)).toBe(0);
  expect(warnings[0]).toMatch(/before the start/);
  expectWithin(gathered("k", { from: 100 }, "param k = 1", "at 50: k = 2"), 200, 1e-9);
});

test("two measures that undo each other at one level are refused", () => {
  expect(() => gathered("k", {}, "param k = 1", "when X > 5: k = -1", "when X < 5: k = 1")).toThrow(
    /without end at t = 5/,
  );
});
