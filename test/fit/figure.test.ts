import { expect, test } from "vitest";
import { fitFigure } from "../../src/charts/fit.js";
import { layOutPanels, planGrid } from "../../src/charts/layout.js";
import { dataFrom, fitModel, sir } from "./support.js";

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
