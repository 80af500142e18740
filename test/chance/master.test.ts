import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ComputationError, InputError } from "../../src/base/errors.js";
import { Evolution } from "../../src/chance/master/evolution.js";
import { isCountFree } from "../../src/chance/master/final-size.js";
import { masterSummary } from "../../src/chance/master/master.js";
import { Rules } from "../../src/chance/master/rules.js";
import { runSteps } from "../../src/chance/master/steps.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi, fixture } from "../support/models.js";
import { poisson } from "./distributions.js";

const at = (result, part, name, time) => result[part][name][result.time.indexOf(time)];

const SIR = [
  "compartment S = N",
  "compartment I = 1",
  "compartment R = 0",
  "infection: S -> I @ b * S * I",
  "I -> R @ I",
];

/** The final size of SIR, from the jump chain alone. */
function finalSizes(people, b) {
  const sizes = [];
  let chances = [0, 1];
  for (let s = people; s >= 0; s--) {
    const next = new Array(chances.length + 1).fill(0);
    for (let i = chances.length - 1; i > 0; i--) {
      next[i + 1] = (chances[i] * b * s) / (b * s + 1);
      chances[i - 1] += chances[i] / (b * s + 1);
    }
    sizes.push(chances[0]);
    chances = next;
  }
  return sizes;
}

describe("constant rates", () => {
  test.each([
    [0.3, 5.759598534, 6.660450658, 16.19160972, 13.22112553],
    [0.7, 38.77347587, 20.43590614, 11.66384418, 6.506517707],
  ])("the village at beta = %s has its known moments", async (beta, ...known) => {
    const result = await masterSummary(fixture("village.epi"), { set: { beta }, to: 30 });
    const found = [10, 30].flatMap((time) => [at(result, "mean", "I", time), at(result, "sd", "I", time)]);
    for (const [i, value] of known.entries()) expectRelative(found[i], value, 1e-8);
    expect(result.lostMass).toBeLessThan(1e-10);
  });

  test("deaths are binomial, and the last of them is the greatest of exponential times", async () => {
    const model = epi("compartment I = 10", "gone: I -> @ 0.5 * I", "infected I", "time 0 to 60 step 1");
    const result = await masterSummary(model, { quantiles: [0, 0.1, 0.5, 0.9, 1] });
    const left = Math.exp(-1);
    expectRelative(at(result, "mean", "I", 2), 10 * left, 1e-11);
    expectRelative(at(result, "sd", "I", 2), Math.sqrt(10 * left * (1 - left)), 1e-11);
    expect([0, 0.1, 0.5, 0.9, 1].map((share) => result.quantiles[share].I[2])).toEqual([0, 2, 4, 6, 10]);
    expectRelative(at(result, "mean", "gone", 2), 10 * (Math.exp(-0.5) - left), 1e-11);
    for (const [row, time] of result.time.entries())
      expectWithin(result.outcomes.extinct[row], (1 - Math.exp(-time / 2)) ** 10, 1e-11);
    expectRelative(result.outcomes.duration.mean, (2 * 7381) / 2520, 1e-10);
    expect(result.outcomes.duration.quantiles[0.5]).toBe(Math.ceil(-2 * Math.log(1 - 0.5 ** 0.1)));
  });

  test("the final size is that of the jump chain", async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 25 }), fc.integer({ min: 1, max: 40 }), async (people, b) => {
        const model = epi(`param N = ${people}`, `param b = ${b / 100}`, ...SIR, "time 0 to 50 step 50");
        const { values, shares } = (await masterSummary(model)).outcomes.finalSize;
        for (const [size, chance] of finalSizes(people, b / 100).entries())
          expectWithin(shares[values.indexOf(size)] ?? 0, chance, 1e-11);
      }),
      { numRuns: 15 },
    );
  });

  test("a flow cannot happen while its sources lack the people", async () => {
    const model = epi("compartment A = 5", "compartment B = 0", "2 A -> B @ 3", "time 0 to 1 step 1");
    const result = await masterSummary(model);
    expectRelative(result.mean.B[1], 2 - 5 * Math.exp(-3), 1e-11);
    expect(result.states).toBe(3);
  });
});

describe("states without end", () => {
  test("birth and death have Kendall's moments and chance of extinction", async () => {
    const model = epi("compartment I = 1", "I -> 2 I @ 0.5 * I", "I -> @ 0.3 * I", "infected I", "time 0 to 10 step 5");
    const result = await masterSummary(model);
    const growth = Math.exp(2);
    expectRelative(result.mean.I[2], growth, 1e-10);
    expectRelative(result.sd.I[2] ** 2, 4 * growth * (growth - 1), 1e-9);
    expectRelative(result.outcomes.ended, (0.3 * (growth - 1)) / (0.5 * growth - 0.3), 1e-10);
    expect(result.warnings).toEqual([]);
  });

  test("what a truncation loses is the chance of passing it, and is warned of", async () => {
    const evolution = new Evolution(new Rules(epi("compartment X = 1", "X -> 2 X @ X", "time 0 to 2")), {
      work: 3200,
      lost: 1,
    });
    await runSteps(evolution.advance(2), {});
    const last = evolution.chances.findLastIndex((chance) => chance > 0) + 1;
    expect(last).toBeLessThan(60);
    expectRelative(evolution.lost, (1 - Math.exp(-2)) ** last, 1e-6);
    expect(evolution.warnings[0]).toMatch(/cut off.*lost a probability of 0\.00/);
  });

  test.each(["X", "X^2"])("growth at %s is refused before any long work", async (rate) => {
    const model = epi("compartment X = 1", `X -> 2 X @ ${rate}`, "time 0 to 30 step 1");
    await expect(masterSummary(model)).rejects.toThrow(/by t = .* more states than.*5 million/);
  });

  const queues = (arrivals, end) =>
    epi(
      ...["X", "Y", "Z"].flatMap((name) => [
        `compartment ${name} = 0`,
        `-> ${name} @ ${arrivals}`,
        `${name} -> @ ${name}`,
      ]),
      `time 0 to ${end} step 1`,
    );

  test("a wide space that is put in order as it grows keeps its Poisson counts", async () => {
    const result = await masterSummary(queues(12, 3));
    expect(result.states).toBeGreaterThan(30_000);
    for (const found of [result.mean.X[3], result.sd.Y[3] ** 2, result.mean.Z[3]])
      expectRelative(found, 12 * (1 - Math.exp(-3)), 1e-7);
  });

  test("a steady population whose states would take days is refused while they are few", async () => {
    await expect(masterSummary(queues(300, 1000))).rejects.toThrow(/too many states: \d\d,\d{3} by t = 0\.\d+, and/);
  });

  test("a truncation that loses too much is refused", async () => {
    const model = epi("compartment X = 1", "X -> 2 X @ 2^X", "time 0 to 5 step 5");
    const evolution = new Evolution(new Rules(model), { work: 1e5, lost: 0.01 });
    await expect(runSteps(evolution.advance(5), {})).rejects.toThrow(/more states than.*5 million/);
  });
});

describe("rates that vary in time", () => {
  test.each([
    ["2 * sin(t / 4)^2", 20 - 2 * Math.sin(10)],
    ["if t > 7 and t < 7.001 then 4000 else 0", 4],
    ["3000 * exp(-((t - 7.3) / 0.001)^2)", 3 * Math.sqrt(Math.PI)],
    ["1 + 30 * exp(-((t - 7.3) / 0.001)^2)", 20 + 0.03 * Math.sqrt(Math.PI)],
    ["mod(t, 3)", 29],
    ["floor(t / 7)", 19],
    ["abs(t - 7) / 10", 10.9],
    ["sqrt(t)", (2 / 3) * 20 ** 1.5],
    ["if sin(t) > 0.999999 then 1000 else 0", 6000 * Math.acos(0.999999)],
  ])("arrivals at %s are Poisson", async (rate, total) => {
    const result = await masterSummary(epi("compartment X = 0", `come: -> X @ ${rate}`, "time 0 to 20 step 20"));
    for (const found of [result.mean.X[1], result.sd.X[1] ** 2, result.mean.come[1]])
      expectRelative(found, total, 1e-7);
  });

  test("a pulse, and those who leave after it", async () => {
    expectRelative(at(await masterSummary(fixture("pulse.epi")), "mean", "I", 150), 12.13364635, 1e-9);
  });

  test("a switch may depend on the state", async () => {
    const model = epi(
      "compartment X = 0",
      "-> X @ if X == 0 or (X == 1 and t < X) then 1 else 0",
      "time 0 to 3 step 3",
    );
    expectRelative((await masterSummary(model)).mean.X[1], 1 - Math.exp(-3) + 1 - 2 * Math.exp(-1), 1e-10);
  });

  test.each([
    ["steps", 2 * 1 + 3 * 3],
    ["linear", 2 * 2 + 3 * 1.5],
  ])("a parameter follows its table in %s", async (kind, total) => {
    const model = epi(`param r = ${kind}(0: 1, 2: 3, 5: 0)`, "compartment X = 0", "-> X @ r", "time 0 to 8 step 8");
    const result = await masterSummary(model);
    expectRelative(result.mean.X[1], total, 1e-8);
    expect(result.sd.r[1]).toBe(0);
  });
});

describe("events", () => {
  test("a threshold on the state takes effect at once", async () => {
    const result = await masterSummary(fixture("cap.epi"));
    const short = [0, 1, 2, 3, 4, 5].reduce((sum, k) => sum + (6 - k) * poisson(30)(k), 0);
    expectWithin(at(result, "mean", "X", 10), 6 - short, 1e-12);
    expectWithin(at(result, "sd", "X", 50), 0, 1e-12);
  });

  test.each(["at 2", "when t >= 2"])("an output shows the state after an event %s", async (trigger) => {
    const model = epi(
      "compartment S = 3",
      "compartment V = 0",
      "S -> @ S",
      `${trigger}: move 5 from S to V`,
      "time 0 to 2 step 1",
    );
    const result = await masterSummary(model);
    expect([result.mean.V[1], result.mean.S[2]]).toEqual([0, 0]);
    expectRelative(result.mean.V[2], 3 * Math.exp(-2), 1e-11);
  });

  test("a condition fires each time that it turns true", async () => {
    const model = epi(
      "compartment X = 0",
      "compartment Y = 0",
      "-> X @ 1",
      "when X > 1: move 2 from X to Y",
      "time 0 to 3 step 3",
    );
    const result = await masterSummary(model);
    const odd = (1 - Math.exp(-6)) / 2;
    expectRelative(result.mean.X[1], odd, 1e-10);
    expectRelative(result.mean.Y[1], 3 - odd, 1e-10);
  });
});

describe("counts", () => {
  const SIS = ["compartment S = 1", "compartment I = 1", "infection: S -> I @ 2 * S * I", "I -> S @ I", "infected I"];

  test("with reinfection, the number of infections is geometric", async () => {
    const { finalSize } = (await masterSummary(epi(...SIS, "time 0 to 80 step 80"))).outcomes;
    for (const size of [0, 1, 5, 20]) expectRelative(finalSize.shares[size], (2 / 3) ** size / 3, 1e-8);
  });

  test("the count is kept in the state only where that is free", () => {
    expect(isCountFree(epi("param N = 5", "param b = 1", ...SIR))).toBe(true);
    expect(isCountFree(epi("param N = 5", "param b = 1", ...SIR, "-> S @ 1"))).toBe(true);
    expect(isCountFree(epi("param N = 5", "param b = 1", ...SIR, "R -> S @ R"))).toBe(false);
    expect(isCountFree(epi(...SIS))).toBe(false);
  });

  test("sums of counts have their mean, and other functions of them are left blank", async () => {
    const lets = ["let seen = 0.5 * cumulative(come) + X^2", "let square = come^2", "let twice = 2 * X"];
    const result = await masterSummary(epi("compartment X = 0", "come: -> X @ 2", ...lets, "time 0 to 2 step 1"));
    expectRelative(result.mean.seen[2], 2 + 20, 1e-10);
    expectRelative(result.sd.twice[2], 4, 1e-10);
    expect([result.mean.square[2], result.sd.come[2], result.quantiles[0.5].seen[2]]).toEqual([
      Number.NaN,
      Number.NaN,
      Number.NaN,
    ]);
    expect(result.meanOnly).toEqual(["come", "seen"]);
    expect(result.warnings).toEqual([expect.stringMatching(/cannot give square/)]);
  });

  test.each(["-> I @ 0.1", "at 3: move 1 from S to I"])("there is no duration with %s", async (line) => {
    expect((await masterSummary(epi(...SIS, line, "time 0 to 4 step 1"))).outcomes.duration).toBeUndefined();
  });
});

describe("refusals", () => {
  test.each([
    [["compartment X = 0.5", "X -> @ X"], InputError, /whole people/],
    [["compartment X = 0", "-> X @ 2.5 - X"], ComputationError, /rate of -> X is -0.5 at t = 0, with X = 3/],
    [["compartment X = 0", "-> X @ 1 - t"], ComputationError, /rate of -> X is -.* at t = 1/],
    [["compartment X = 0", "-> X @ 1 / X"], ComputationError, /Infinity.*X = 0/],
    [["param T = 0", "compartment X = 0", "-> X @ 1", "when X > 2: T = t"], InputError, /uses the time/],
    [["compartment X = 1", "compartment Y = 0", "X -> Y @ 1e12", "Y -> X @ 1"], InputError, /billion steps/],
    [["param N = 1e6", "param b = 3 / N", ...SIR], InputError, /5 million/],
  ])("%j", async (lines, kind, message) => {
    const error = await masterSummary(epi(...lines, "time 0 to 5 step 1")).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(kind);
    expect(error.message).toMatch(message);
  });

  test("long work reports its progress and can be stopped", async () => {
    const stop = new AbortController();
    const options = {
      set: { N: 1000 },
      signal: stop.signal,
      onProgress: (done) => stop.abort(new Error(`at ${done}`)),
    };
    await expect(masterSummary(fixture("village.epi"), options)).rejects.toThrow(/^at 0/);
  });
});
