import { expect, test } from "vitest";
import { analyze } from "../../src/analysis/analyze.js";
import { compare } from "../../src/analysis/compare/compare.js";
import { parseModel } from "../../src/formats/read.js";
import { contagion } from "../../src/model/infected.js";
import { expectRelative } from "../support/close.js";
import { epi } from "../support/models.js";

const sir = (start, equation) =>
  parseModel(
    `model M parameter Real N = 60; Real S${start}; Real I(start = 2); Real R(start = 0);
    equation ${equation}; der(I) = 0.3 * S * I / N - 0.1 * I; der(R) = 0.1 * I;
    annotation(experiment(StopTime = 150, Interval = 5)); end M;`,
    { file: "m.mo" },
  );
const [implied, stated] = [sir("", "S = N - I - R"), sir("(start = 58)", "der(S) = -0.3 * S * I / N")];

test("susceptibles that are a formula give the outbreaks of those that are a state", async () => {
  expectRelative(analyze(implied).finalSize, analyze(stated).finalSize, 1e-6);
  const [exact, known] = await Promise.all([implied, stated].map((model) => compare(model, { method: "master" })));
  expect(exact.minorOutbreak.fewerThan).toBe(6);
  expectRelative(exact.minorOutbreak.probability, known.minorOutbreak.probability, 1e-9);
  expectRelative(exact.major.finalSize.mean, known.major.finalSize.mean, 1e-9);
  const sampled = await compare(implied, { runs: 4000, seed: 1 });
  expectRelative(sampled.minorOutbreak.probability, known.minorOutbreak.probability, 0.15);
});

test.each([
  ["let S = 100 - I", "0.3 * I"],
  ["let S = 100 - 2 * I", "0.3 * I * S"],
  ["let S = 100 + I", "0.3 * I * S"],
])("with %s, arrivals at %s are no infections", (formula, rate) => {
  expect(contagion(epi("compartment I = 1", formula, `-> I @ ${rate}`, "infected I")).infections).toEqual([]);
});
