import { describe, expect, test } from "vitest";
import { configure } from "../../src/model/settings.js";
import { epi, fixture } from "../support/models.js";
import { binomial, expectDistribution, expectMean, poisson, sample } from "./distributions.js";

const only = (draws) => [...new Set(draws)];

describe.each(["exact", "binomial", "double-poisson"])("%s", (method) => {
  test("a move takes at most those present, and shows at its own time", () => {
    const { at } = sample(fixture("too-many-doses.epi"), ["S", "V"], { method, runs: 20 });
    expect([at("S", 1), at("S", 2), at("V", 2)].map(only)).toEqual([[1000], [0], [1000]]);
  });

  test("a condition fires each time it turns true, and events set each other off", () => {
    const model = epi(
      "param tens = 0",
      "compartment X = 0",
      "compartment Y = 0",
      "-> X @ 2",
      "when X >= 1: move X from X to Y",
      "when Y >= 10: tens = tens + 1",
      "time 0 to 60 step 60",
    );
    const { at } = sample(model, ["X", "Y", "tens"], { method, runs: 200 });
    expect([only(at("X", 60)), only(at("tens", 60))]).toEqual([[0], [1]]);
    if (method !== "double-poisson") expectMean(at("Y", 60), 120);
  });

  test("a total that flows conserve follows a move from outside", () => {
    const model = epi(
      "compartment A = 0",
      "compartment B = 0",
      "A -> B @ if A + B > 5 then 50 else 0",
      "at 1: A = 5",
      "at 3: A = 6",
      "time 0 to 30 step 2",
    );
    const { at } = sample(model, ["B"], { method, runs: 50 });
    expect([only(at("B", 2)), only(at("B", 30))]).toEqual([[0], [6]]);
  });

  test("events without end, and a negative count, are refused", () => {
    const run =
      (...lines) =>
      () =>
        sample(epi("compartment X = 0", ...lines, "time 0 to 9"), [], { method, runs: 2 });
    expect(run("at 1: X = 1", "when X == 1: X = 2", "when X == 2: X = 1")).toThrow(/without end at t = 1/);
    expect(run("at 2: X = -4")).toThrow(/makes X -4 at t = 2/);
  });
});

describe.each([
  ["exact", undefined],
  ["binomial", 1],
])("%s", (method, dt) => {
  test("a parameter changes between steps and outputs", () => {
    const model = epi("param k = 0.1", "compartment X = 80", "X -> @ k * X", "at 1.25: k = 0.6", "time 0 to 3 step 3");
    expectDistribution(sample(model, ["X"], { method, dt }).at("X", 3), binomial(80, Math.exp(-0.125 - 1.05)));
  });

  test("an event before the start sets parameters and moves nobody", () => {
    const model = epi(
      "param k = 1",
      "compartment X = 0",
      "-> X @ k",
      "at 1: k = 5",
      "at 1: X = 100",
      "time 0 to 4 step 1",
    );
    const { at, warnings } = sample(configure(model, { from: 2 }), ["X"], { method, dt });
    expectDistribution(at("X", 4), poisson(10));
    expect(warnings).toEqual([expect.stringMatching(/before the start/)]);
  });

  test("a condition on time acts at its moment", () => {
    const model = epi("param k = 3", "compartment X = 0", "-> X @ k", "when t >= 2: k = 0", "time 0 to 4 step 2");
    const { at } = sample(model, ["X", "k"], { method, dt, runs: 3000 });
    expect(only(at("k", 2))).toEqual([0]);
    expectDistribution(at("X", 4), poisson(6));
  });

  test("a measure can last a set time from when it began", () => {
    const model = epi(
      "param k = 0",
      "param ends = 1e9",
      "compartment A = 0",
      "compartment X = 0",
      "-> A @ 2",
      "-> X @ k",
      "when A >= 1: k = 2, ends = t + 3",
      "at ends: k = 0",
      "time 0 to 20 step 20",
    );
    expectDistribution(sample(model, ["X"], { method, dt, runs: 3000 }).at("X", 20), poisson(6));
  });
});

test("a condition on time and state is found between events", () => {
  const model = epi("param found = 0", "compartment X = 3", "when X * t^2 > 6: found = t", "time 0 to 4 step 4");
  expect(sample(model, ["found"], { runs: 1 }).at("found", 4)[0]).toBeCloseTo(Math.SQRT2, 13);
});

test("people brought in count toward the peak and the duration", () => {
  const model = epi("compartment I = 0", "infected I", "at 2: I = 7", "at 5: I = 0", "time 1 to 9 step 8");
  const { peak, peakTime, duration } = sample(model, [], { runs: 1 });
  expect([peak[0], peakTime[0], duration[0]]).toEqual([7, 2, 4]);
});

test.each([
  ["steps", 1 * 2 + 5 * 2],
  ["linear", 3 * 2 + 4 * 2],
])("a parameter follows a table: %s", (how, integral) => {
  const model = epi(`param k = ${how}(0: 1, 2: 5, 4: 3)`, "compartment X = 0", "-> X @ k", "time 0 to 4 step 4");
  expectDistribution(sample(model, ["X"], { runs: 4000 }).at("X", 4), poisson(integral));
});

test("an event whose time can be changed still acts when it is due at the start", () => {
  const model = epi("param next = 0", "compartment X = 0", "at next: X = X + 1, next = next + 2", "time 0 to 5 step 5");
  const { at } = sample(model, ["X"], { runs: 1 });
  expect([at("X", 0)[0], at("X", 5)[0]]).toEqual([1, 3]);
});
