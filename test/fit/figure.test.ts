import { expect, test } from "vitest";
import { fitFigure } from "../../src/charts/fit.js";
import { layOutPanels, planGrid } from "../../src/charts/layout.js";
import { solve } from "../../src/solve/solve.js";
import { columns, dataFrom, fitModel, sir } from "./support.js";

const result = fitModel(sir(), await dataFrom(sir(), "I", {}, 0.05), { match: { I: "y" }, starts: 1 });

test.each([
  [700, 3],
  [500, 2],
  [300, 1],
])("at a width of %d the fit spans the picture, over %d panels a row", (width, across) => {
  const figure = fitFigure(result);
  const [first, ...rest] = layOutPanels(figure, planGrid(figure, width), { left: 0, top: 0 }).map(({ cell }) => cell);
  expect([first.left, first.right]).toEqual([0, expect.closeTo(width)]);
  expect(rest).toHaveLength(3);
  expect(rest.every(({ top }) => top > first.bottom)).toBe(true);
  expect(rest.filter(({ top }) => top === rest[0].top)).toHaveLength(across);
});

test("the diagnostics can be left out", () => {
  expect(fitFigure(result, { diagnostics: false }).panels).toHaveLength(1);
});

async function mainPanel(model, names, estimate = ["beta"], set = {}) {
  const { time, series } = solve(model, { set });
  const values = Object.values(names).map((name, i) => [`y${i}`, series[name].slice(1).map(Math.round)]);
  const match = Object.fromEntries(Object.keys(names).map((name, i) => [name, `y${i}`]));
  const table = await columns({ t: time.slice(1), ...Object.fromEntries(values) });
  return fitFigure(fitModel(model, table, { match, estimate, starts: 1 })).panels[0];
}

test.each([
  ["People", [], { I: "I", R: "R" }],
  ["People", [], { I: "I", "cumulative(recovery)": "R" }],
  ["Count", ["observe ill ~ poisson(I + 1)", "observe well ~ poisson(R + 1)"], { ill: "I", well: "R" }],
  ["Value", ["let twice = 2 * R"], { I: "I", twice: "twice" }],
])("several series share the label %s", async (label, lines, names) => {
  expect((await mainPanel(sir(...lines), names)).y.label).toBe(label);
});

test("an event is drawn at its fitted time, and none is drawn whose time the fit does not tell", async () => {
  const model = sir("param day = 18", "at day: beta = 0.1", "at 500: beta = 1", "when I > 1e6: gamma = 1");
  const rules = (await mainPanel(model, { I: "I" }, ["day"], { day: 21 })).layers.filter(({ kind }) => kind === "rule");
  expect(rules.filter(({ label }) => !label.startsWith("Peak"))).toMatchObject([
    { at: expect.closeTo(21, 1), label: "change in beta" },
  ]);
});
