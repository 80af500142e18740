import { describe, expect, test } from "vitest";
import { exportModel } from "../../../src/formats/export/export.js";
import { parseModel } from "../../../src/formats/read.js";
import { solve } from "../../../src/solve/solve.js";
import { epi } from "../../support/models.js";
import { expectSameSeries, MODELS, STOPPING } from "./support.js";

const back = (model, format) => parseModel(exportModel(model, format));

function expectSameSolution(model, copy) {
  const [ours, theirs] = [solve(model), solve(copy)];
  expectSameSeries(theirs.time, ours.time, "time", 1e-12);
  // Names may have changed, but not the order of the compartments.
  for (const [i, { name }] of model.compartments.entries())
    expectSameSeries(theirs.series[copy.compartments[i].name], ours.series[name], name);
  for (const { name } of model.derived)
    if (/^\w+$/.test(name)) expectSameSeries(theirs.series[name], ours.series[name], name);
}

describe.each(["modelica", "sbml"])("%s", (format) => {
  test.each(Object.keys(MODELS))("%s comes back with the same solution", (name) => {
    expectSameSolution(MODELS[name], back(MODELS[name], format));
  });

  test("parameters stay parameters, and start values follow them", () => {
    const set = { N: 500, beta: 0.9 };
    expectSameSeries(solve(back(MODELS.sir, format), { set }).series.I, solve(MODELS.sir, { set }).series.I, "I");
  });
});

test.each(["measures.epi", "moving time", "modelica", "ages"])(
  "%s goes through SBML, then .epi or Modelica",
  (name) => {
    for (const format of ["epi", "modelica"])
      expectSameSolution(MODELS[name], back(back(MODELS[name], "sbml"), format));
  },
);

test("SBML keeps flow counts, the calendar and the infected", () => {
  const [model, copy] = [MODELS["measures.epi"], back(MODELS["measures.epi"], "sbml")];
  expectSameSeries(solve(copy).series.infection, solve(model).series.infection, "infection");
  expect(copy.calendar).toEqual(model.calendar);
  expect(back(MODELS.ages, "sbml").infected).toContain("E_child");
});

test("a stop ends a Modelica run too, and is refused by SBML", () => {
  expectSameSolution(STOPPING, back(STOPPING, "modelica"));
  expect(() => exportModel(STOPPING, "sbml")).toThrow(/test\.epi:6:1: .* as SBML: .*stops a run/);
});

test("Modelica refuses events of which a when clause would lose one", () => {
  const withEvents =
    (...events) =>
    () =>
      exportModel(epi("compartment X = 1", "-> X @ 1", ...events), "modelica");
  expect(withEvents("at 5: X = 2 * X", "when t >= 5 and X > 0: X = X + 1")).toThrow(/:4:1: .*due together/);
  expect(withEvents("when X > 5: X = 2 * X", "when X > 5 and t > 1: X = X + 1")).toThrow(/due together/);
  expect(withEvents("at 5: X = 2 * X", "when t >= 6 and X > 0: X = X + 1")).not.toThrow();
});
