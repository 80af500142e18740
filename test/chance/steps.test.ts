import fc from "fast-check";
import { expect, test } from "vitest";
import { Swarm } from "../../src/chance/swarm.js";
import { apply, ref } from "../../src/expression/tree.js";
import { epi, fixture } from "../support/models.js";
import { binomial, expectDistribution, expectMean, poisson, sample } from "./distributions.js";

test.each([
  [40, 0.01],
  [40, 1.38],
  [30, 1.38],
  [20, 9],
  [5000, 0.003],
  [5000, 0.8],
  [1e10, 1e-9],
])("binomial steps: %d people with a hazard of %d", (n, hazard) => {
  const model = epi(
    `compartment A = ${n}`,
    "compartment B = 0",
    `most: A -> B @ 0.7 * ${hazard} * A`,
    "A -> @ 0 * A",
    `few: A -> @ 0.3 * ${hazard} * A`,
    "born: -> B @ 3",
    "time 0 to 1 step 1",
  );
  const { at } = sample(model, ["most", "few", "born"], { method: "binomial", dt: 0.5 });
  const leaves = -Math.expm1(-hazard);
  expectDistribution(at("most", 1), binomial(n, 0.7 * leaves));
  expectDistribution(at("few", 1), binomial(n, 0.3 * leaves));
  expectDistribution(at("born", 1), poisson(3));
});

test("binomial steps take their rates at the start, and steps of 1/49 land on whole times", () => {
  const model = epi("compartment X = 0", "-> X @ if t >= 1 then 490 else 0", "time 0 to 2 step 1");
  const { at } = sample(model, ["X"], { method: "binomial", dt: 1 / 49 });
  expect(new Set(at("X", 1))).toEqual(new Set([0]));
  expectMean(at("X", 2), 490);
});

test("an output inside a binomial step shows the state at its start", () => {
  const { at } = sample(epi("compartment X = 0", "-> X @ 4", "time 0 to 2 step 0.5"), ["X"], {
    method: "binomial",
    dt: 1,
  });
  expect(at("X", 1.5)).toEqual(at("X", 1));
  expectDistribution(at("X", 1.5), poisson(4));
});

test.each([
  ["binomial", 1, 0.2909605],
  ["double-poisson", undefined, 0.3032945],
])("minor outbreaks in the village by the %s method", (method, dt, chance) => {
  const { finalSize } = sample({ ...fixture("village.epi"), time: { from: 0, to: 300, step: 300 } }, [], {
    method,
    dt,
    runs: 20_000,
  });
  expectMean(
    finalSize.map((size) => +(size < 9.9)),
    chance,
  );
});

test("a double-Poisson clock may stand still, and flows are not scaled by it", () => {
  // The steps that end at time 0 are those before the first that advances: a geometric number.
  const stays = Math.exp(-1);
  const { at } = sample(epi("compartment X = 0", "-> X @ 1e6", "time 0 to 1 step 1"), ["X"], {
    method: "double-poisson",
  });
  expectDistribution(
    at("X", 0).map((count) => Math.round(count / 1e6)),
    (k) => (1 - stays) * stays ** k,
  );
});

test("double-Poisson draws beyond a compartment are cut to a random subset", () => {
  const model = epi("compartment A = 30", "compartment B = 0", "A -> B @ 100", "A -> @ 300", "time 0 to 30 step 30");
  expectDistribution(sample(model, ["B"], { method: "double-poisson" }).at("B", 30), binomial(30, 0.25));
});

test("no method loses people or makes a count negative, however hard flows drain", () => {
  const flow = fc.record({
    from: fc.nat(3),
    by: fc.nat(2),
    rate: fc.constantFrom("500", "3 * X0", "X1 * X2 / 9", "2 + 2 * sin(t)"),
    pair: fc.boolean(),
  });
  fc.assert(
    fc.property(
      fc.array(flow, { minLength: 1, maxLength: 7 }),
      fc.constantFrom("exact", "binomial", "double-poisson"),
      (flows, method) => {
        const names = ["X0", "X1", "X2", "X3"];
        const model = epi(
          ...names.map((name, i) => `compartment ${name} = ${7 * i}`),
          ...flows.map(({ from, by, rate }) => `X${from} -> X${(from + by + 1) % 4} @ ${rate}`),
          "time 0 to 3 step 1",
        );
        for (const [i, { from, to }] of model.flows.entries()) if (flows[i].pair) from[0].count = to[0].count = 2;
        for (const row of sample(model, names, { method, runs: 5 }).rows) {
          expect(row.every((column) => column.every((count) => Number.isInteger(count) && count >= 0))).toBe(true);
          expect([...row[0].map((_, run) => row.reduce((total, column) => total + column[run], 0))]).toEqual([
            42, 42, 42, 42, 42,
          ]);
        }
      },
    ),
    { numRuns: 45 },
  );
});

test.each(["binomial", "double-poisson"])("%s steps refuse a negative rate, and a count past 2^53", (method) => {
  const run = (rate) => () =>
    sample(epi("compartment X = 9", `-> X @ ${rate}`, "time 0 to 200 step 200"), [], { method, runs: 3 });
  expect(run("20.5 - X")).toThrow(/rate of -> X is -.* at t = \d+ in run \d, with X = \d+/);
  expect(run("X")).toThrow(/X has grown past 2\^53.* at t = \d+/);
});

test.each(["exact", "binomial"])(
  "%s: resampled runs take their parent's past, and have futures of their own",
  (method) => {
    const swarm = new Swarm(epi("compartment X = 0", "come: -> X @ 3", "time 0 to 2"), { method, capacity: 5000 });
    const columns = swarm.columns([ref("X"), ref("come"), apply("cumulative", [ref("come")])]);
    swarm.start(1, 0, 5000);
    swarm.advance(1);
    const [first] = columns.read();
    const parent = first.indexOf(9);
    swarm.clearCounts();
    swarm.resample(new Int32Array(5000).fill(parent));
    swarm.advance(2);
    const [people, arrivals, total] = columns.read();
    expectDistribution(arrivals, poisson(3));
    expect(people).toEqual(arrivals.map((count) => count + 9));
    expect(total).toEqual(people);
  },
);

test("flows count 0 at the start, and double-Poisson steps that took no time are counted in the next row", () => {
  const model = epi("compartment X = 0", "come: -> X @ 5", "time 0 to 1 step 1");
  const { at } = sample(model, ["X", "come"], { method: "double-poisson", runs: 50 });
  expect([Math.max(...at("X", 0)) > 0, Math.max(...at("come", 0)), at("come", 1)]).toEqual([true, 0, at("X", 1)]);
});

test("a run in which nothing can happen wakes on the same steps, whatever the outputs", () => {
  const model = (step) => epi("compartment X = 0", "X -> @ 0.5 * X", "at 7.3: X = 60", `time 0 to 9 step ${step}`);
  const [coarse, fine] = [9, 0.25].map((step) =>
    sample(model(step), ["X"], { method: "binomial", dt: 0.3 }).at("X", 9),
  );
  expect(coarse).toEqual(fine);
  expectDistribution(coarse, binomial(60, Math.exp(-0.85)));
});
