import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { analyze } from "../../src/analysis/analyze.js";
import { compare } from "../../src/analysis/compare/compare.js";
import { reproductionNumber } from "../../src/analysis/reproduction.js";
import { sweep } from "../../src/analysis/sweep/sweep.js";
import { criticalValue } from "../../src/analysis/thresholds.js";
import { evaluate } from "../../src/expression/evaluate.js";
import { parseExpression } from "../../src/formats/epi/expression.js";
import { StartValues } from "../../src/model/start.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi, fixture } from "../support/models.js";
import { catalogued, HOST_AND_VECTOR, logUniform, sir } from "./models.js";

const FREQUENCY = "S -> I @ beta * S * I / N";

describe("the formula of R0", () => {
  test.each([
    ["sir", "beta / gamma"],
    ["sird", "beta / gamma"],
    ["siqr", "beta / (gamma + kappa)"],
    ["seir", "beta * alpha / ((alpha + mu) * (gamma + mu))"],
    ["vaccination", "beta * (1 - P) / (gamma + mu)"],
    ["partial-immunity", "beta * (1 - P + P * sigmaV) / gamma"],
    ["village", "-N * log(1 - beta / N) / gamma"],
  ])("of %s", (name, formula) => expect(analyze(catalogued(name)).formula).toBe(formula));

  test.each([
    catalogued("mseir"),
    catalogued("courses"),
    epi(...HOST_AND_VECTOR),
    sir("param p = 0.01", "param mu = 0.03", "R -> I @ p * R", "R -> @ mu * R", FREQUENCY),
    sir("param nu = 0.01", "param omega = 0.03", "S -> R @ nu * S", "R -> S @ omega * R", FREQUENCY),
  ])("holds for other values too (%#)", (model) => {
    const formula = parseExpression(analyze(model).formula);
    const { get } = new StartValues(model);
    const set = Object.fromEntries(model.parameters.map(({ name }, i) => [name, get(name) * (1.1 + i / 17)]));
    expectRelative(evaluate([formula], (name) => set[name])[0], reproductionNumber(model, { set }).value, 1e-9);
  });

  test("leaves out compartments that stay empty", () =>
    expect(analyze(sir(FREQUENCY, "S -> @ 0.01 * S", "R -> @ 0.01 * R")).formula).toBe("beta / gamma"));

  test("is found where the susceptible are only implied", () => {
    const model = epi(
      "param b = 0.3",
      "param g = 0.16",
      "compartment I = 1",
      "-> I @ b * I * (418 - I) / 418",
      "I -> @ g * I",
    );
    expect(analyze(model)).toMatchObject({ formula: "b / g", endemic: { I: expect.closeTo(195.0666667, 6) } });
  });

  test("names a disease-free size that has no formula", () =>
    expect(analyze(sir("-> S @ 0.02 * N * (1 - N / 5000)", "S -> I @ beta * S * I")).formula).toBe(
      "S* * beta / gamma",
    ));
});

describe("growth and thresholds", () => {
  test("SEIR grows at the root of its quadratic, on both sides of R0 = 1", () => {
    for (const beta of [0, 0.01, 0.1, 0.5, 3]) {
      const { growthRate, doublingTime } = analyze(catalogued("seir"), { set: { beta }, to: 5 });
      if (beta > 0) expectRelative(growthRate, (-0.304 + Math.sqrt(0.01 + 0.8 * beta)) / 2, 1e-9);
      else expectRelative(growthRate, -0.102, 1e-9);
      expect(doublingTime).toBe(growthRate > 0 ? Math.LN2 / growthRate : null);
    }
  });

  test("a ring too long for a dense solve still has its R0 and growth rate", () => {
    const ring = Array.from({ length: 720 }, (_, i) => [
      `compartment I${i} = 1`,
      `-> I${i} @ 0.06 * I${i}`,
      `I${i} -> @ 0.1 * I${i}`,
      `I${i} -> I${(i + 1) % 720} @ ${0.02 + (i % 3) / 100} * I${i}`,
    ]);
    const { R0, growthRate, notes } = analyze(
      epi(...ring.flat(), `infected ${ring.map((_, i) => `I${i}`)}`, "time 0 to 1 step 1"),
    );
    expectRelative(R0, 0.6, 1e-9);
    expectRelative(growthRate, -0.04, 1e-9);
    expect(notes.join()).toMatch(/left out/);
  });

  test("making the herd-immunity share immune brings R0 to 1", () => {
    const { herdImmunity } = analyze(catalogued("sir"));
    expectRelative(reproductionNumber(catalogued("sir"), { set: { R: 1e4 * herdImmunity } }).value, 1, 1e-12);
    expect(analyze(catalogued("sir"), { set: { beta: 0.05 } }).herdImmunity).toBe(0);
  });

  test("says what a host and a vector mean for immunity", () =>
    expect(analyze(epi(...HOST_AND_VECTOR)).notes.join()).toMatch(/round trip gives 16.67.*94%/));

  test("finds critical values, or says why there is none", () => {
    expect(criticalValue(catalogued("vaccination"), "P")).toEqual({ value: 0.825, safe: "above" });
    expect(criticalValue(catalogued("sir"), "beta")).toEqual({ value: 0.1, safe: "below" });
    expect(criticalValue(catalogued("sir"), "gamma")).toEqual({ value: 0.3, safe: "above" });
    expectRelative(criticalValue(fixture("ages.epi"), "q").value, 0.03 / 2.010768726, 1e-9);
    expect(criticalValue(catalogued("siqr"), "eta").reason).toMatch(/does not depend/);
    expect(criticalValue(catalogued("partial-immunity"), "sigmaV").reason).toMatch(/stays above 1/);
    expect(() => criticalValue(catalogued("sir"), "bta")).toThrow(/Did you mean beta/);
  });

  test("elasticities match the formula's, also through a rounded start value and at a share of 1", () => {
    const { elasticities } = analyze(catalogued("seir"));
    const expected = { beta: 1, alpha: 0.002 / 0.202, gamma: -0.1 / 0.102, mu: -0.002 / 0.202 - 0.002 / 0.102 };
    for (const [name, value] of Object.entries(expected)) expectWithin(elasticities[name], value, 1e-6);
    expectWithin(analyze(catalogued("partial-immunity")).elasticities.P, -0.32 / 0.68, 1e-6);
    const edge = analyze(catalogued("courses"), { set: { p1: 0.5, p3: 0.5 } });
    expectWithin(edge.elasticities.p1, (0.5 * (1 - 3.6)) / 1.5, 1e-3);
  });
});

describe("equilibria", () => {
  test("of SIS", () => {
    const { endemic, diseaseFree, stability } = analyze(fixture("sis.epi"));
    expectRelative(endemic.I, 195.0666667, 1e-9);
    expect(diseaseFree).toEqual({ S: 418, I: 0 });
    expect(stability.endemic).toEqual({ verdict: "stable", eigenvalues: [{ re: expect.closeTo(-0.14, 12), im: 0 }] });
    expect(stability.diseaseFree.verdict).toBe("unstable");
  });

  test("of SEIR with births are found for any rates, and exist only above the threshold", () => {
    const model = catalogued("seir");
    fc.assert(
      fc.property(logUniform(0.3, 30), logUniform(0.02, 5), logUniform(1e-6, 0.02), (R0, alpha, mu) => {
        fc.pre(Math.abs(R0 - 1) > 1e-3);
        const beta = (R0 * (alpha + mu) * (0.1 + mu)) / alpha;
        const { endemic, stability } = analyze(model, { set: { beta, alpha, mu }, to: 1 });
        expect(stability.diseaseFree.verdict).toBe(R0 > 1 ? "unstable" : "stable");
        expect(endemic === null).toBe(R0 < 1);
        if (R0 < 1) return;
        expectRelative(endemic.I, (1e5 * mu * (R0 - 1)) / beta, 1e-7);
        expectRelative(endemic.N, 1e5, 1e-8);
        expect(stability.endemic.verdict).toBe("stable");
      }),
      { numRuns: 60 },
    );
  });

  test("SIRS returns in waves with the period of its Jacobian", () => {
    const force = (0.3 * (2 / 3) * 0.005) / 0.105;
    const [trace, determinant] = [force + 0.005, force * 0.105];
    expectRelative(
      analyze(catalogued("sirs")).stability.endemic.period,
      (2 * Math.PI) / Math.sqrt(determinant - trace ** 2 / 4),
      1e-9,
    );
  });

  test("the dead and a counter have no level, and spoil nothing", () => {
    const vital = [
      "compartment D = 0",
      "compartment C = 0",
      "-> S @ 10",
      ...["S", "I", "R"].map((name) => `${name} -> D @ 0.01 * ${name}`),
    ];
    const { endemic, diseaseFree, stability } = analyze(sir(vital, "S -> I + C @ beta * S * I / N"));
    expect(endemic).toMatchObject({ S: expect.closeTo(1000 / (0.3 / 0.11), 6), D: null, C: null });
    expect(diseaseFree).toMatchObject({ S: 1000, D: null, C: 0 });
    expect(stability.endemic.verdict).toBe("stable");
  });

  test("reinfection keeps a disease that a few cases could not start", () => {
    const { R0, endemic, notes } = analyze(sir(FREQUENCY, "R -> I @ 6 * beta * R * I / N", "R -> S @ 0.001 * R"), {
      set: { beta: 0.08 },
    });
    expectRelative(R0, 0.8, 1e-12);
    expectRelative((0.08 * (endemic.S + 6 * endemic.R)) / 1000, 0.1, 1e-9);
    expect(notes.join()).toMatch(/can stay/);
  });

  test("an equilibrium that waves grow away from is unstable", () => {
    const stages = [1, 2, 3, 4, 5, 6];
    const model = epi(
      "compartment S = 0.99",
      "compartment I = 0.01",
      ...stages.flatMap((k) => [`compartment R${k} = 0`, `R${k} -> ${k < 6 ? `R${k + 1}` : "S"} @ 0.06 * R${k}`]),
      "S -> I @ 1.5 * S * I",
      "I -> R1 @ I",
      "time 0 to 10",
    );
    const { endemic, stability } = analyze(model);
    expectRelative(endemic.I, 1 / 3 / 101, 1e-9);
    expect(stability.endemic.verdict).toBe("unstable");
  });

  test("importation leaves no disease-free state", () => {
    const { reasons, endemic } = analyze(sir("S -> I @ 0.001 * S + 0.05 * S * I / N", "R -> S @ 0.01 * R"));
    expect(reasons.diseaseFree).toMatch(/from outside/);
    expectRelative(endemic.S * (0.001 + (0.05 * endemic.I) / 1000), 0.1 * endemic.I, 1e-9);
  });

  test.each([
    [catalogued("sir"), /burns out/],
    [sir(FREQUENCY, "-> S @ 0.03 * N", "S -> @ 0.01 * S"), /grows without limit/],
    [sir(FREQUENCY, "R -> S @ 0.05 * R", "I -> @ 0.02 * I"), /dies out/],
    [sir("S -> I @ beta * (1 + 0.2 * cos(t)) * S * I / N", "R -> S @ 0.01 * R"), /vary with time/],
  ])("no endemic state (%#)", (model, reason) =>
    expect(analyze(model)).toMatchObject({ endemic: null, reasons: { endemic: expect.stringMatching(reason) } }),
  );
});

describe("a run", () => {
  test("has its peak between outputs", () =>
    expectRelative(analyze(fixture("school.epi")).peak.value, 235.728976, 1e-7));

  test.each([FREQUENCY, "S -> I @ S * (1 - (1 - beta / 1000)^I)", "S -> I @ beta * S * I / (N + 5 * I)"])(
    "has R = 1 at its peak with %s",
    (infection) => {
      const { peak } = analyze(sir(infection));
      expectRelative(analyze(sir(infection), { to: peak.time }).effective.R.at(-1), 1, 1e-6);
    },
  );

  test("has an R that follows events and the calendar", () => {
    const { effective } = analyze(fixture("measures.epi"));
    expect(effective.dates[5]).toBe("2020-03-06");
    expectWithin(effective.R[4] - effective.R[5], 4 * 0.15, 0.01);
    expect(effective.R[20]).toBeLessThan(0.5);
  });

  test("has an R at each time where seasons leave no R0", () => {
    const { R0, effective } = analyze(sir("S -> I @ beta * (1 + 0.2 * cos(t)) * S * I / N"));
    expect(R0).toBeNull();
    expectRelative(effective.R[0], 3 * 1.2 * 0.99, 1e-12);
  });

  test("of the threshold model has a peak, and a reason for all it lacks", () => {
    const analysis = analyze(catalogued("threshold"));
    expect(analysis.peak.value).toBeGreaterThan(6000);
    const lacking = Object.keys(analysis).filter((key) => analysis[key] === null);
    expect(lacking).toContain("R0");
    expect(Object.keys(analysis.reasons).sort()).toEqual(lacking.sort());
  });
});

test("identical groups behave as the ungrouped model", () => {
  const whole = analyze(catalogued("sirs"));
  const grouped = analyze(
    epi(
      "group g = a, b, c, d, e",
      "compartment S[g] = 1998",
      "compartment I[g] = 2",
      "compartment R[g] = 0",
      "[i in g]: S[i] -> I[i] @ 0.3 * S[i] * (0.7 * I[i] / 2000 + 0.3 * sum(j in g, I[j]) / 10000)",
      "[i in g]: I[i] -> R[i] @ 0.1 * I[i]",
      "[i in g]: R[i] -> S[i] @ 0.005 * R[i]",
      "time 0 to 730 step 1",
    ),
  );
  const figures = ({ R0, growthRate, herdImmunity, finalSize, peak, endemic, effective }) => [
    ...[R0, growthRate, herdImmunity, finalSize, peak.value, peak.time, endemic.S, endemic.I],
    ...effective.R,
  ];
  for (const [i, value] of figures(grouped).entries()) expectRelative(value, figures(whole)[i], 1e-7);
});

test("the effective R follows links that open during the run", () => {
  const group = (name, force) => [
    `compartment S${name} = 1`,
    `compartment I${name} = 0`,
    `S${name} -> I${name} @ S${name} * (${force})`,
    `I${name} -> @ I${name}`,
  ];
  const model = epi(
    "param back = 0",
    ...group("a", "Ia + back * Ic"),
    ...group("b", "Ib + 2 * Ia"),
    ...group("c", "Ic + 2 * Ib"),
    "infected Ia, Ib, Ic",
    "at 1: back = 2",
    "at 2: back = 0",
    "time 0 to 2 step 1",
  );
  const { R } = analyze(model).effective;
  for (const [row, known] of [1, 3, 1].entries()) expectRelative(R[row], known, 1e-9);
});

test("cases that come from no compartment have no final size, and every command says what to do", async () => {
  const model = epi("compartment I = 1", "-> I @ 0.3 * I", "I -> @ 0.2 * I", "infected I", "time 0 to 5 step 1");
  const why = /come from no compartment.*give the susceptible a compartment/;
  expect(analyze(model).reasons.finalSize).toMatch(why);
  expect((await compare(model, { runs: 10, seed: 1 })).warnings).toEqual([expect.stringMatching(why)]);
  await expect(sweep(model, { vary: {}, measures: ["finalSize"] })).rejects.toThrow(why);
});
