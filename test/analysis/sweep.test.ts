import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { rowsAsText } from "../../src/analysis/sweep/row-text.js";
import { compareScenarios } from "../../src/analysis/sweep/scenarios.js";
import { sobolIndices } from "../../src/analysis/sweep/sobol-indices.js";
import { sobolCoordinate } from "../../src/analysis/sweep/sobol-sequence.js";
import { sweep } from "../../src/analysis/sweep/sweep.js";
import { simulate } from "../../src/chance/simulate.js";
import { solve } from "../../src/solve/solve.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi, fixture } from "../support/models.js";
import { catalogued, logUniform } from "./models.js";

const SIR = catalogued("sir");
const DECAY = epi(
  "param k = 0.1",
  "param a = 0",
  "param b = 0",
  "compartment X = 100",
  "loss: X -> @ k * X",
  "time 0 to 10 step 1",
);
const pointsOf = async (options) => (await sweep(DECAY, { measures: ["final(X)"], seed: 1, ...options })).values;

describe("points", () => {
  test("a grid holds plain decimals, and its last name changes fastest", async () => {
    const { k, a, b } = await pointsOf({
      vary: { k: { from: 0.1, to: 0.5, count: 5 }, a: { from: 0.01, to: 10, count: 4, log: true }, b: [3, 1] },
    });
    expect([...new Set(k)]).toEqual([0.1, 0.2, 0.3, 0.4, 0.5]);
    expect([...a.slice(0, 9)]).toEqual([0.01, 0.01, 0.1, 0.1, 1, 1, 10, 10, 0.01]);
    expect([...b.slice(0, 3)]).toEqual([3, 1, 3]);
  });

  test.each(["lhs", "sobol"])("a sample by %s has one value in each equal part of each range", async (sample) => {
    const { a, b } = await pointsOf({
      sample,
      samples: 256,
      vary: { a: { from: 0, to: 256 }, b: { from: 1, to: 2 ** 256, log: true } },
    });
    const parts = Array.from({ length: 256 }, (_, i) => i);
    expect([...a.map(Math.floor).sort()]).toEqual(parts);
    expect([...b.map(Math.log2).map(Math.floor).sort()]).toEqual(parts);
    expectWithin(parts.filter((i) => a[i] < 128 && b[i] < 2 ** 128).length, 64, sample === "sobol" ? 0 : 16);
  });

  test("Sobol's points are those of SciPy", () => {
    const found = [5, 100, 1000].map((index) =>
      [0, 1, 2, 9, 30, 63].map((dimension) => Math.floor(1024 * sobolCoordinate(dimension, 0)(index))),
    );
    expect(found).toEqual([
      [896, 896, 128, 128, 896, 640],
      [424, 264, 792, 712, 728, 664],
      [225, 99, 531, 71, 151, 457],
    ]);
  });

  test.each([
    [{ vary: { k: { from: 0, to: 1, count: 0.1 } } }, /not a step/],
    [{ vary: { k: { from: 0, to: 1, log: true } } }, /positive ends/],
    [{ vary: { k: [] } }, /no values/],
    [{ vary: { kk: [1] } }, /Did you mean k/],
    [{ vary: { k: { from: 0, to: 1, count: 1e5 }, a: { from: 0, to: 1, count: 1e5 } } }, /limit/],
    [{ vary: { k: [1] }, measures: ["X"] }, /final\(X\)/],
    [{ vary: { k: [1] }, measures: ["final(X) / final(X)"] }, /not a measure/],
    [{ vary: { k: [1] }, measures: ["final(Y)"] }, /no series called Y/],
    [{ vary: { k: [1] }, measures: ["at(X, 11)"] }, /outside the run/],
    [{ vary: { k: [1] }, measures: ["at(loss, 1.5)"] }, /not an output time/],
    [{ vary: { k: [1] }, measures: ["R0"] }, /no R0/],
    [{ vary: { k: [1] }, runs: 5, method: "rk4" }, /no solver/],
  ])("bad options are refused (%#)", (options, message) => expect(pointsOf(options)).rejects.toThrow(message));
});

describe("measures", () => {
  test("match the closed forms of decay", async () => {
    const left = (k, t) => 100 * Math.exp(-k * t);
    const forms = {
      "final(X)": (k) => left(k, 10),
      "at(X^2, 2.5)": (k) => left(k, 2.5) ** 2,
      "at(X, 0)": () => 100,
      "total(X)": (k) => (100 - left(k, 10)) / k,
      "total(loss)": (k) => 100 - left(k, 10),
      "total(k * loss)": (k) => k * (100 - left(k, 10)),
      "final(loss)": (k) => left(k, 9) - left(k, 10),
      "at(cumulative(loss), 3.5)": (k) => 100 - left(k, 3.5),
      "peak(loss)": (k) => 100 - left(k, 1),
      "peakTime(loss)": () => 1,
      "peak(t * X)": (k) => left(k, 1 / k) / k,
      "peakTime(t * X)": (k) => 1 / k,
    };
    const values = await pointsOf({ vary: { k: [0.15, 0.3, 0.7] }, measures: Object.keys(forms) });
    for (const [label, form] of Object.entries(forms))
      for (const [i, k] of values.k.entries()) expectRelative(values[label][i], form(k), 1e-6);
  });

  test("keep the final-size relation and the peak's formula over many pieces", async () => {
    const { values } = await sweep(SIR, {
      to: 2000,
      vary: { beta: { from: 0.15, to: 1, count: 333 } },
      measures: ["R0", "finalSize", "peak"],
    });
    for (const [i, R0] of values.R0.entries()) {
      expectRelative(R0, 10 * values.beta[i], 1e-12);
      expectRelative(values.finalSize[i], 9990 * (1 - Math.exp((-R0 * (values.finalSize[i] + 10)) / 1e4)), 1e-7);
      expectRelative(values.peak[i], 1e4 - (1e4 / R0) * (1 + Math.log(0.999 * R0)), 1e-7);
    }
  });

  test("follow events, dates and groups", async () => {
    const dated = await sweep(fixture("measures.epi"), { vary: { beta: [0.4] }, measures: ["at(I, 2020-03-31)"] });
    expectRelative(dated.values["at(I, 2020-03-31)"][0], 367.7968871, 1e-6);
    const ages = catalogued("ages");
    const { values } = await sweep(ages, {
      vary: { N: [5000], "C[child,adult]": [1] },
      measures: ["total(infection)"],
    });
    expectRelative(
      values["total(infection)"][0],
      solve(ages, { set: { N: 5000, "C[child,adult]": 1 } }).finalSize,
      1e-7,
    );
  });

  test("a failed point is blank and reported, and the rest go on", async () => {
    const model = epi("param k = 1", "param X0 = 1", "compartment X = X0", "-> X @ k * X^2", "time 0 to 1");
    const { values, failed, warnings } = await sweep(model, { vary: { X0: [1, -1], k: [0.5, 2, 0.75] } });
    expect([...values["final(X)"]]).toEqual([
      expect.closeTo(2, 6),
      Number.NaN,
      expect.closeTo(4, 6),
      Number.NaN,
      Number.NaN,
      Number.NaN,
    ]);
    expect(failed).toBe(4);
    expect(warnings.join("\n")).toMatch(/X0 = 1, k = 2: .*\n.*X0 = -1, k = 0.5: X starts at -1/);
  });
});

describe("with chance", () => {
  test.each(["exact", "binomial"])("each point has the runs that simulate gives by %s", async (method) => {
    const options = { method, runs: 200, seed: 3 };
    const measures = [
      "final(R)",
      "at(I, 20)",
      "peak(I)",
      "peakTime",
      "finalSize",
      "total(infection)",
      "at(infection, 9)",
    ];
    const { values } = await sweep(catalogued("village"), { ...options, measures, vary: { beta: [0.2, 0.6] } });
    const { mean, sd, outcomes } = await simulate(catalogued("village"), { ...options, set: { beta: 0.6 } });
    const size = outcomes.finalSize.mean;
    const expected = [
      mean.R.at(-1),
      mean.I[20],
      outcomes.peak.mean,
      outcomes.peakTime.mean,
      size,
      size,
      mean.infection[9],
    ];
    for (const [i, label] of measures.entries()) expectRelative(values[label][1], expected[i], 1e-12);
    expectRelative(values["sd(final(R))"][1], sd.R.at(-1), 1e-12);
  });

  test("decay has its binomial mean and spread, over more runs than one batch", async () => {
    const values = await pointsOf({ vary: { k: [0.1] }, runs: 10_000, measures: ["final(X)", "total(X)"] });
    const p = Math.exp(-1);
    expectWithin(values["final(X)"][0], 100 * p, 0.2);
    expectWithin(values["sd(final(X))"][0], Math.sqrt(100 * p * (1 - p)), 0.15);
    expectRelative(values["total(X)"][0], 1000 * (1 - p), 0.004);
  });

  test("the peak of any compartment is taken over all events, not over outputs", async () => {
    const options = { runs: 20, seed: 1, set: { S: 300 }, to: 100, vary: { beta: [0.5] }, measures: ["peak(I)"] };
    const [coarse, fine] = await Promise.all([100, 1].map((step) => sweep(catalogued("seir"), { ...options, step })));
    expect(coarse.values["peak(I)"][0]).toBeGreaterThan(60);
    expect(coarse.values).toEqual(fine.values);
  });
});

describe("Sobol indices", () => {
  const ishigami = epi(
    "param x = 0",
    "param y = 0",
    "param z = 0",
    "compartment F = 0",
    "-> F @ 20 + sin(x) + 7 * sin(y)^2 + 0.1 * z^4 * sin(x)",
    "time 0 to 1",
  );
  const range = { from: -Math.PI, to: Math.PI };

  test.each([1, 2, 3])("of Ishigami's function are the known ones (seed %i)", async (seed) => {
    const { indices } = await sobolIndices(ishigami, { seed, samples: 8192, vary: { x: range, y: range, z: range } });
    const [x, y, xz] = [(1 + Math.PI ** 4 / 50) ** 2 / 2, 49 / 8, (0.01 * Math.PI ** 8 * 8) / 225];
    for (const [name, variances] of Object.entries({ x: [x, x + xz], y: [y, y], z: [0, xz] })) {
      for (const [i, { value, low, high }] of Object.values(indices["final(F)"][name]).entries()) {
        const known = variances[i] / (x + y + xz);
        expectWithin(value, known, 0.015);
        expect(low < known && known < high && high - low < 0.08).toBe(true);
      }
    }
  });

  test("a measure that does not vary has none", async () => {
    const { indices, warnings } = await sobolIndices(DECAY, { samples: 16, vary: { a: range } });
    expect(indices["final(X)"].a.total.value).toBeNaN();
    expect(warnings.join()).toMatch(/does not vary/);
  });
});

describe("scenarios", () => {
  const scenarios = [
    { name: "masks", set: { beta: 0.2 } },
    { name: "isolation", model: catalogued("siqr") },
  ];

  test("are set against the model as it stands", async () => {
    const result = await compareScenarios(SIR, { scenarios, to: 100, set: { I: 20 } });
    const size = (model, set) => solve(model, { to: 100, set: { I: 20, ...set } }).finalSize;
    const sizes = [size(SIR), size(SIR, { beta: 0.2 }), size(catalogued("siqr"))];
    expect(result.scenarios.map(({ name }) => name)).toEqual(["baseline", "masks", "isolation"]);
    for (const [i, { averted, avertedShare }] of result.scenarios.entries()) {
      expectWithin(averted, sizes[0] - sizes[i], 1e-3);
      expectWithin(avertedShare, 1 - sizes[i] / sizes[0], 1e-7);
    }
  });

  test("or against one of themselves, by any measure", async () => {
    const { scenarios: rows } = await compareScenarios(SIR, { scenarios, baseline: "masks", cases: "peak(I)" });
    expect(rows.map(({ averted }) => averted)).toEqual([0, rows[0].values["peak(I)"] - rows[1].values["peak(I)"]]);
    await expect(compareScenarios(SIR, { scenarios, baseline: "mask" })).rejects.toThrow(/Did you mean masks/);
  });
});

test("rows carry the digits that String gives", () => {
  const short = fc
    .tuple(logUniform(1e-7, 1e17), fc.integer({ min: 1, max: 17 }))
    .map(([value, digits]) => Number(value.toPrecision(digits)));
  const edges = Array.from({ length: 80 }, (_, i) => [2 ** (i - 25), Number(`1e${(i % 25) - 7}`)])
    .flat()
    .flatMap((value) => [value, value * (1 + Number.EPSILON), value * (1 - Number.EPSILON / 2), value + 0.125]);
  const spread = Array.from({ length: 50_000 }, (_, i) => Math.sin(i) * 10 ** ((i % 23) - 6));
  const cells = Float64Array.from([...fc.sample(fc.oneof(short, fc.double()), 4000), ...edges, ...spread]);
  const text = (format) => new TextDecoder().decode(rowsAsText(cells, 2, format));
  expect(text("csv").split(/[,\n]/).slice(0, -1)).toEqual(
    Array.from(cells, (cell) => (Number.isFinite(cell) ? String(cell) : "")),
  );
  expect(JSON.stringify(JSON.parse(`[${text("json")}]`).flat())).toBe(JSON.stringify([...cells]));
});
