import fc from "fast-check";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { extinctionProbability } from "../../src/analysis/extinction.js";
import { prepareR0, reproductionNumber } from "../../src/analysis/reproduction.js";
import { expectRelative } from "../support/close.js";
import { epi, fixture } from "../support/models.js";
import { catalogued, HOST_AND_VECTOR, logUniform, sir } from "./models.js";

const r0 = (model, set) => reproductionNumber(model, { set }).value;

describe("R0", () => {
  test.each([
    ["sis.epi", 1.875],
    ["seir-vital.epi", 4.853426519],
    ["mseir.epi", 7.67553959],
    ["vaccination.epi", 2.857142857],
    ["village.epi", 3.00450902],
    ["school.epi", 3.066831683],
    ["ages.epi", 2.010768726],
    ["sir.mo", 3],
  ])("of %s", (name, value) => expectRelative(r0(fixture(name)), value, 1e-9));

  test.each([
    ["sird", 3],
    ["siqr", 2],
    ["courses", 0.3 * 1 + 0.6 * 3.6 + 0.1 * 2],
    ["partial-immunity", 4 * (0.6 + 0.4 * 0.2)],
    ["towns", 3],
  ])("of the catalogue's %s", (name, value) => expectRelative(r0(catalogued(name)), value, 1e-11));

  test("lets vaccination, waning, births and deaths settle, however far apart their rates", () => {
    const model = sir(
      ["param nu = 1", "param omega = 1", "param mu = 1", "compartment V = 0", "compartment D = 0"],
      ["S -> V @ nu * S", "V -> S @ omega * V", "-> S @ mu * (N + V)"],
      ["S", "I", "R", "V"].map((name) => `${name} -> D @ mu * ${name}`),
      "S -> I @ beta * S * I / (N + V)",
    );
    const { at } = prepareR0(model, ["nu", "omega", "mu"]);
    const rate = logUniform(1e-6, 10);
    fc.assert(
      fc.property(rate, rate, rate, (nu, omega, mu) =>
        expectRelative(at([nu, omega, mu]), ((0.3 / (0.1 + mu)) * (omega + mu)) / (nu + omega + mu), 1e-6),
      ),
    );
  });

  test("finds a logistic population's capacity, from below and above", () => {
    const model = sir("param K = 1", "-> S @ 0.02 * N * (1 - N / K)", "S -> I @ 1e-4 * S * I");
    for (const K of [10, 5000, 1e7]) expectRelative(r0(model, { K }), K / 1000, 1e-10);
  });

  test("is the root of the two-step number for a host and a vector", () => {
    const expected = Math.sqrt(((0.3 * 5) / 0.1) * (0.2 / 0.1) * (0.125 / (0.125 + 0.1)));
    expectRelative(r0(epi(...HOST_AND_VECTOR)), expected, 1e-10);
    expectRelative(r0(epi(...HOST_AND_VECTOR, "infected Ih")), expected, 1e-10);
  });

  test("follows infection through water and relapse, which were not declared", () => {
    const water = sir("compartment W = 3", "-> W @ 2 * I", "W -> @ 0.5 * W", "S -> I @ 1e-4 * S * W");
    expectRelative(r0(water), (1e-4 * 1000 * 2) / (0.1 * 0.5), 1e-12);
    const relapse = sir("R -> I @ 0.01 * R", "R -> @ 0.03 * R", "S -> I @ beta * S * I / N");
    expectRelative(r0(relapse), 3 / (1 - 0.25), 1e-12);
  });

  test("counts infection at birth, and leaves out importation", () => {
    expectRelative(r0(sir("-> I @ 0.02 * I", "S -> I @ beta * S * I / N")), 3.2, 1e-12);
    const { value, notes } = reproductionNumber(sir("S -> I @ beta * S * (I + 2) / N", "R -> S @ 0.01 * R"));
    expectRelative(value, 3, 1e-12);
    expect(notes.join()).toMatch(/from outside/);
  });

  test.each(["if I > 0 then beta * S * I / N else 0", "max(0, beta * S * I / N)", "beta * S * min(I, 50) / N"])(
    "sees through the guard in %s",
    (rate) => expectRelative(r0(sir(`S -> I @ ${rate}`)), 3, 1e-12),
  );

  test("in a growing population, exists only where its size does not matter", () => {
    const growth = ["-> S @ 0.03 * N", "S -> @ 0.01 * S", "I -> @ 0.01 * I", "R -> @ 0.01 * R"];
    expectRelative(r0(sir(growth, "S -> I @ beta * S * I / N")), 0.3 / 0.11, 1e-10);
    expect(reproductionNumber(sir(growth, "S -> I @ 1e-4 * S * I")).reason).toMatch(/grows without limit/);
  });

  test("is zero where everyone is vaccinated in the end", () => {
    for (const doses of ["0.01 * S", "if S > 0 then 5 else 0", "min(5, S)"])
      for (const size of ["N", "1000"]) expect(r0(sir(`S -> R @ ${doses}`, `S -> I @ beta * S * I / ${size}`))).toBe(0);
  });

  test("takes the values before any event or switch, and says so", () => {
    expect(reproductionNumber(fixture("measures.epi"))).toEqual({ value: 4, notes: [expect.stringMatching(/beta/)] });
    expectRelative(r0(sir("S -> I @ (if t < 30 then beta else 0.01) * S * I / N")), 3, 1e-12);
  });

  test.each([
    [fixture("threshold.epi"), /in proportion/],
    [fixture("threshold.mo"), /in proportion/],
    [fixture("si.epi"), /never stops/],
    [sir("S -> I @ beta * (1 + 0.2 * cos(t)) * S * I / N"), /vary with time/],
    [sir("S -> I @ beta * S * I^0.9 / N"), /no finite slope/],
    [epi("compartment X = 1", "X -> @ X"), /which compartments are infected/],
  ])("has a reason in place of a value (%#)", (model, reason) =>
    expect(reproductionNumber(model)).toMatchObject({ value: null, reason: expect.stringMatching(reason) }),
  );

  const grouped = (contacts) =>
    epi(
      `group g = ${contacts.map((_, i) => `g${i}`).join(", ")}`,
      `param C[g, g] = ${JSON.stringify(contacts)}`,
      "compartment S[g] = 99",
      "compartment I[g] = 1",
      "[a in g]: S[a] -> I[a] @ S[a] * sum(b in g, C[a, b] * I[b]) / 100",
      "[a in g]: I[a] -> @ 0.5 * I[a]",
      "infected I",
    );
  const square = (size, entry) =>
    Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));

  test("agrees with a dense eigenvalue for a long chain of loosely linked places", () => {
    const contacts = square(50, (i, j) => (i === j ? 1 + 1e-3 * Math.sin(i) : Math.abs(i - j) === 1 ? 1e-3 : 0));
    const largest = Math.max(...new EigenvalueDecomposition(new Matrix(contacts)).realEigenvalues);
    expectRelative(r0(grouped(contacts)), 2 * largest, 1e-10);
  });

  test("is exact for like places that infect each other one way only", () =>
    expectRelative(r0(grouped(square(12, (i, j) => (i === j || i === j + 1 ? 1 : 0)))), 2, 1e-12));

  test("when prepared, follows what is defined through the varied names", () => {
    const { at } = prepareR0(catalogued("partial-immunity"), ["P", "beta"]);
    expectRelative(at([0.5, 0.2]), 2 * (0.5 + 0.5 * 0.2), 1e-12);
    expect(at([0.5, 0])).toBe(0);
    expect(at([0.5, -1])).toBeNaN();
  });
});

describe("the chance of extinction", () => {
  const chance = (model, set) => extinctionProbability(model, { set }).probability;

  test("is 1 / R0 for each case, and 1 at or below the threshold", () => {
    expectRelative(chance(catalogued("sir"), { I: 2 }), 1 / 9, 1e-12);
    expectRelative(chance(catalogued("siqr"), { I: 1, Q: 5 }), 1 / 2, 1e-12);
    for (const beta of [0, 0.05, 0.1]) expect(chance(catalogued("sir"), { beta })).toBe(1);
    expect(chance(fixture("si.epi"))).toBe(0);
  });

  test("counts death while latent", () => {
    const q = 1 / r0(catalogued("seir"));
    expectRelative(chance(catalogued("seir"), { I: 1, E: 1 }), q * ((0.002 + 0.2 * q) / 0.202), 1e-12);
  });

  test("matches Bartlett's formula for a host and a vector", () => {
    const [toVectors, toHosts] = [(0.3 * 5) / 0.1, (0.2 / 0.1) * (0.125 / 0.225)];
    // A host's line dies out with q = 1 / (1 + toVectors (1 − v)), where 1 − v = toHosts (1 − q) / (1 + 2 (1 − q)).
    const survival = (toVectors * toHosts - 1) / (toVectors * toHosts + 2);
    expectRelative(chance(epi(...HOST_AND_VECTOR)), 1 - survival, 1e-12);
  });

  test("uses the susceptible at the start, not where births will take them", () =>
    expectRelative(chance(catalogued("vaccination"), { I: 1 }), 0.105 / 0.6, 1e-12));

  test("has no meaning for the threshold model", () => expect(chance(fixture("threshold.epi"))).toBeNull());
});
