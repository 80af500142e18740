import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { CATALOGUE } from "../../../src/catalogue/catalogue.js";
import { writeEpi } from "../../../src/formats/epi/write.js";
import { parseModel } from "../../../src/formats/read.js";
import { solve } from "../../../src/solve/solve.js";
import { expectRelative, expectWithin } from "../../support/close.js";
import { namesOf, read } from "./support.js";

const fixture = (name) => parseModel(readFileSync(`test/fixtures/models/${name}`), { file: name });

describe("solved", () => {
  it("a contact matrix gives the final size of each age", () => {
    const { series } = solve(fixture("ages.epi"));
    expectWithin(series["R[child]"][400], 1741.033347, 0.017);
    expectWithin(series["R[adult]"][400], 4220.177932, 0.042);
    expectWithin(series.R[400], 5961.21128, 0.06);
  });

  it("a dated campaign and an on-off lockdown give their known course", () => {
    const { series } = solve(fixture("measures.epi"));
    for (const [day, ill] of [
      [30, 367.7968871],
      [100, 237.8733601],
      [150, 402.1896969],
    ])
      expectRelative(series.I[day], ill, 1e-4);
    expectWithin(series.V[150], 1500, 1e-9);
  });

  it("identical groups follow the ungrouped model", () => {
    const { series: whole } = solve(read(CATALOGUE[0].text));
    const { series: parts } = solve(
      read(`group g = 1..4\nparam C[g, g] = 0.3 / 4\ncompartment S[g] = 9990 / 4\ncompartment I[g] = 10 / 4
        infection[a in g]: S[a] -> I[a] @ S[a] * sum(b in g, C[a, b] * I[b] / 2500)\nI[a in g] -> @ 0.1 * I[a]
        I[a in g] -> I[b in g] @ 0.2 * I[a]\ntime 0 to 160 step 1`),
    );
    for (const name of ["S", "I", "infection"])
      for (const day of [20, 40, 80]) expectRelative(parts[name][day], whole[name][day], 1e-5);
  });

  it("a table adds up to the area under it, also from a later start", () => {
    const model = read(`calendar 2020-03-01\nparam a = steps(2: 1, 4: 3)\nparam b = linear(2020-03-03: 1, 2020-03-07: 3)
      compartment A = 0\ncompartment B = 0\n-> A @ a\n-> B @ b\ntime 0 to 10`);
    for (const [from, steps, linear] of [
      [0, 22, 22],
      [5, 15, 14.75],
    ]) {
      const { series, events } = solve(model, { from });
      expectWithin(series.A.at(-1), steps, 1e-9);
      expectWithin(series.B.at(-1), linear, 1e-9);
      expect(events).toEqual([]);
    }
  });

  it.each(["sir.mo", "threshold.mo", "loose.mo"])("%s is the same once written as .epi", (name) => {
    const model = fixture(name);
    const [before, after] = [model, read(writeEpi(model))].map((one) => solve(one));
    expect(namesOf(read(writeEpi(model)).parameters)).toEqual(namesOf(model.parameters));
    expect(after.time).toEqual(before.time);
    for (const { name: series } of model.compartments)
      expectWithin(
        after.series[series].at(-1),
        before.series[series].at(-1),
        1e-6 * Math.max(...before.series[series]),
      );
  });

  it("the catalogue and the manual's models have nothing to warn of", () => {
    const examples = [...readFileSync("docs/language.md", "utf8").matchAll(/```epi\n(.*?)```/gs)].map(
      ([, text]) => text,
    );
    expect(examples.length).toBeGreaterThan(5);
    for (const text of [...examples, ...CATALOGUE.map((entry) => entry.text)])
      expect(solve(read(text)).warnings, text).toEqual([]);
  });
});
