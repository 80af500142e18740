import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Ensemble } from "../../src/chance/ensemble.js";
import { configure } from "../../src/model/settings.js";
import { epi, fixture } from "../support/models.js";
import { binomial, expectDistribution, expectMean, poisson, sample } from "./distributions.js";

/** A flow that never happens, but uses time: it takes a model out of the lanes, into the general engine. */
const ENGINES = [
  ["in lanes", []],
  ["by rejection", ["compartment Never = 0", "-> Never @ if t > 1e9 then 1 else 0"]],
];

const VILLAGE = [
  "param beta = 0.3",
  "compartment S = 99",
  "compartment I = 1",
  "compartment R = 0",
  "S -> I @ S * (1 - (1 - beta / 100)^I)",
  "I -> R @ 0.1 * I",
];

describe.each(ENGINES)("%s", (_, extra) => {
  const model = (...lines) => epi(...lines, ...extra);

  test("competing exits are multinomial, and arrivals Poisson", () => {
    const { at } = sample(
      model(
        "compartment A = 200",
        "compartment B = 0",
        "compartment C = 0",
        "toB: A -> B @ 0.3 * A",
        "A -> @ 0.1 * A",
        "-> C @ 7",
        "C -> @ C",
        "time 0 to 2 step 1",
      ),
      ["A", "toB", "C"],
    );
    expectDistribution(at("A", 2), binomial(200, Math.exp(-0.8)));
    expectDistribution(at("toB", 2), binomial(200, 0.75 * (Math.exp(-0.4) - Math.exp(-0.8))));
    expectDistribution(at("C", 2), poisson(7 * (1 - Math.exp(-2))));
  });

  test("the village has its exact mean and chance of a minor outbreak", () => {
    const { at, finalSize } = sample(model(...VILLAGE, "time 0 to 300 step 10"), ["I"], { runs: 20_000 });
    expectMean(at("I", 10), 5.759598534);
    expectMean(at("I", 30), 16.19160972);
    expectMean(
      finalSize.map((size) => +(size < 9.9)),
      0.3403498832,
    );
  });

  test("peak, its time and duration are those of the whole path", () => {
    const whole = sample(model(...VILLAGE, "time 0 to 60 step 60"), ["S"], { runs: 10 });
    const fine = sample(model(...VILLAGE, "time 0 to 60 step 0.002"), ["I"], { runs: 10 });
    for (let run = 0; run < 10; run++) {
      const path = fine.rows.map(([ill]) => ill[run]);
      const peak = path.reduce((a, b) => Math.max(a, b));
      expect(whole.peak[run]).toBe(peak);
      expect(Math.ceil(whole.peakTime[run] / 0.002)).toBe(path.indexOf(peak));
      expect(Math.ceil(whole.duration[run] / 0.002)).toBe(path.includes(0) ? path.indexOf(0) : 30_000);
      expect(whole.finalSize[run]).toBe(99 - whole.at("S", 60)[run]);
    }
  });

  test("a path depends on neither the grid, the end, nor the runs beside it", () => {
    const base = model(...VILLAGE, "at 5: beta = 0.7", "when I > 20: beta = 0.2", "time 0 to 20 step 10");
    const all = sample(base, ["S"], { runs: 40 }).at("S", 20);
    fc.assert(
      fc.property(
        fc.nat(30),
        fc.integer({ min: 1, max: 10 }),
        fc.constantFrom(0.1, 1, 4, 20),
        fc.constantFrom(20, 33),
        (first, runs, step, to) => {
          expect(sample(configure(base, { step, to }), ["S"], { runs, first }).at("S", 20)).toEqual(
            all.slice(first, first + runs),
          );
        },
      ),
      { numRuns: 10 },
    );
  });

  test("a threshold acts at once, and an empty source stops its flows", () => {
    const { at } = sample(
      model(
        "compartment X = 0",
        "compartment Y = 3",
        "-> X @ if X > 50 then 0 else 1e9",
        "Y -> @ 100",
        "Y -> @ 100 * Y / (Y + Y)",
        "time 0 to 5 step 5",
      ),
      ["X", "Y"],
      { runs: 50 },
    );
    expect([new Set(at("X", 5)), new Set(at("Y", 5))]).toEqual([new Set([51]), new Set([0])]);
  });

  test("a flow that takes two people stops at one", () => {
    const pairs = model("compartment A = 5", "compartment B = 0", "A -> B @ 100", "time 0 to 9 step 9");
    pairs.flows[0].from.push({ compartment: "A", count: 1 });
    const { at } = sample(pairs, ["A", "B"], { runs: 20 });
    expect([new Set(at("A", 9)), new Set(at("B", 9))]).toEqual([new Set([1]), new Set([2])]);
  });

  test("counts far above 2^32 change one by one", () => {
    const { at } = sample(
      model("compartment A = 2^53", "compartment B = 2^52", "A -> B @ 20 * A / 2^53", "time 0 to 1 step 1"),
      ["A", "B"],
    );
    expectDistribution(
      at("A", 1).map((left) => 2 ** 53 - left),
      poisson(20),
    );
    expect(at("B", 1).every((count, run) => count - 2 ** 52 === 2 ** 53 - at("A", 1)[run])).toBe(true);
  });

  test.each([
    ["5 - X * 2", /test.epi:2:1: the rate of birth is -1 at t = [\d.]+ in run \d+, with X = 3/],
    ["1 / (3 - X)", /birth is Infinity at t = [\d.]+ in run \d+, with X = 3/],
    ["sqrt(2.5 - X)", /birth is NaN at t = [\d.]+ in run \d+, with X = 3/],
  ])("the rate %s stops the run, naming flow, time and state", (rate, message) => {
    expect(() =>
      sample(model("compartment X = 0", `birth: -> X @ ${rate}`, "time 0 to 50 step 50"), [], { runs: 9 }),
    ).toThrow(message);
  });

  test("a negative factor stops the run only once its flow could happen", () => {
    const lines = ["param k = -1", "compartment A = 5", "compartment B = 0", "loss: B -> @ k * B", "time 0 to 50"];
    expect(() => sample(model(...lines, "A -> B @ A"), [], { runs: 9 })).toThrow(/loss is -1 .* B = 1/);
    expect(sample(model(...lines, "A -> @ A"), ["B"], { runs: 9 }).at("B", 50)).toEqual(new Float64Array(9));
  });

  test("new values give what a model written with them gives", () => {
    const source = model(...VILLAGE, "time 0 to 50 step 50");
    const ensemble = new Ensemble(source, { capacity: 30, varied: ["beta", "I"] });
    for (const [beta, I] of [
      [0.7, 3],
      [0.1, 20],
    ]) {
      const { peakTime } = sample(configure(source, { set: { beta, I } }), [], { runs: 30 });
      expect(ensemble.run({ seed: 1, first: 0, count: 30, values: [beta, I] }).peakTime).toEqual(peakTime);
    }
  });
});

test("explosive growth is refused", () => {
  expect(() => sample(epi("compartment X = 10", "-> X @ X", "time 0 to 100 step 1"), ["X"], { runs: 4 })).toThrow(
    /X grows explosively.* at t = .*\n.*binomial/,
  );
});

describe("rates that use time", () => {
  test.each([
    ["2 * sin(t / 4)^2", 20, 20 - 2 * Math.sin(10)],
    ["2 * sin(t / 4) * sin(t / 4)", 20, 20 - 2 * Math.sin(10)],
    ["t^2 - 2 * t + 1.001", 3, 3.003],
    ["if t > 100 and t < 100.00001 then 4e5 else 0", 200, 4],
    ["300 * exp(-((t - 70) / 0.01)^2)", 100, 3 * Math.sqrt(Math.PI)],
    ["1 / sqrt(t + 1e-12)", 4, 4],
    ["floor(t) * 0.5", 5, 5],
    ["1 + sin(200 * t)", 3, 3 + (1 - Math.cos(600)) / 200],
  ])("arrivals at the rate %s are Poisson with its integral", (rate, to, integral) => {
    const { at } = sample(epi("compartment X = 0", `-> X @ ${rate}`, `time 0 to ${to} step ${to}`), ["X"], {
      runs: 4000,
    });
    expectDistribution(at("X", to), poisson(integral));
  });

  test("a hazard that grows with time", () => {
    const { at } = sample(epi("compartment X = 150", "X -> @ X * t / 4", "time 1 to 3 step 1"), ["X"], { runs: 4000 });
    expectDistribution(at("X", 3), binomial(150, Math.exp(-1)));
  });

  test("a narrow pulse of travellers", () => {
    expectMean(sample(fixture("pulse.epi"), ["I"]).at("I", 150), 12.13364635);
  });

  test.each(["sin(t)", "1e-3 * (2 - t)"])("the rate %s is caught turning negative", (rate) => {
    expect(() => sample(epi("compartment X = 0", `-> X @ ${rate}`, "time 0 to 6 step 6"), [], { runs: 1 })).toThrow(
      /rate of -> X is -.* at t = (3.1|2.0)/,
    );
  });
});

describe("many flows", () => {
  const towns = `group town = ${Array.from({ length: 50 }, (_, i) => `t${i}`)}`;

  test("fifty groups that mix evenly are one village", () => {
    const model = epi(
      towns,
      `compartment I[town] = [1${", 0".repeat(49)}]`,
      "compartment S[a in town] = 2 - I[a]",
      "compartment R[town] = 0",
      "let N = sum(b in town, S[b] + I[b] + R[b])",
      "[a in town]: S[a] -> I[a] @ S[a] * (1 - (1 - 0.3 / N)^sum(b in town, I[b]))",
      "[a in town]: I[a] -> R[a] @ 0.1 * I[a]",
      "time 0 to 30 step 10",
    );
    const { at } = sample(model, ["I"], { runs: 2000 });
    expectMean(at("I", 10), 5.759598534);
    expectMean(at("I", 30), 16.19160972);
  });

  test("a shared sum that changes, and a condition on it", () => {
    const model = epi(
      towns,
      "param on = 1",
      "compartment X[town] = 20",
      "[a in town]: -> X[a] @ on * X / 50",
      "when X >= 1500: on = 0",
      "time 0 to 2 step 0.1",
    );
    const { at } = sample(model, ["X"], { runs: 400 });
    expectMean(at("X", 0.2), 1000 * Math.exp(0.2));
    expect(new Set(at("X", 2))).toEqual(new Set([1500]));
  });
});

test("waiting times in lanes are exponential, far into the tail", () => {
  // The first wait of a run is drawn apart, so this looks at the second: from the peak until nobody is ill.
  const model = epi(
    "compartment A = 1",
    "compartment I = 0",
    "A -> I @ 1e9 * A",
    "I -> @ I",
    "infected I",
    "time 0 to 60 step 60",
  );
  const { duration, peakTime } = sample(model, [], { runs: 300_000 });
  const twentieths = duration.map((end, run) => Math.floor(20 * (end - peakTime[run])));
  expectDistribution(twentieths, (k) => Math.exp(-k / 20) * -Math.expm1(-1 / 20));
  expectMean(
    twentieths.map((k) => +(k >= 186)),
    Math.exp(-9.3),
  );
});

test("a factor that is not valid stops a run only once its flow could happen", () => {
  const model = (arrivals) =>
    epi("param k = -2", "compartment X = 0", `-> X @ ${arrivals}`, "X -> @ k * X", "time 0 to 9");
  expect(sample(model(0), ["X"], { runs: 3 }).at("X", 9)).toEqual(new Float64Array(3));
  expect(() => sample(model(5), [], { runs: 3 })).toThrow(/rate of X -> is -2 .* X = 1/);
});

test("a very fast flow that only empties a compartment is not taken for an endless one", () => {
  const model = epi("compartment A = 2e6", "A -> @ 1e9 * A", "time 0 to 100 step 100");
  expect(sample(model, ["A"], { runs: 12 }).at("A", 100)).toEqual(new Float64Array(12));
});
