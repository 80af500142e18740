import { expect, test } from "vitest";
import { figureSvg } from "../../src/charts/draw.js";
import { trustMapFigure } from "../../src/charts/trust-map.js";
import { readoutAt, stopsOf } from "../../src/studio/components/readout.js";
import { catalogued } from "../charts/support.js";

const viewOf = (figure) => figureSvg(figure, { width: 720 }).panels[0];
const panelOf = (...layers) => viewOf({ panels: [{ x: {}, y: {}, layers }] });
const rowsAt = (view, x) => readoutAt(view, [view.x.toPixel(x), 0]).rows.map(({ label, text }) => `${label}: ${text}`);

test("a line, its band and its data are told apart", () => {
  const shared = { x: [0, 1], label: "ill" };
  const view = panelOf(
    { ...shared, kind: "band", low: [1, 2], high: [3, 6] },
    { ...shared, kind: "line", y: [2, 4] },
    { ...shared, kind: "points", y: [1, 5] },
  );
  expect(rowsAt(view, 1)).toEqual(["ill: 4", "its band: 2 to 6", "its data: 5"]);
});

test("a map over one name is read at its points, and not only at the ends of its boundary", () => {
  const points = [0.2, 0.5, 0.95].map((share) => ({
    described: { probability: share, low: share - 0.01, high: share + 0.01 },
  }));
  const boundary = [{ value: 290, low: 280, high: 295 }];
  const map = { axes: [{ name: "N", values: [100, 200, 300] }], points, boundary, level: 0.9, runs: 100 };
  const view = viewOf(trustMapFigure(catalogued("sir"), map));
  expect(rowsAt(view, 110)).toEqual(["Described by the equations: 20%", "its band: 19% to 21%"]);
  expect(stopsOf(view)).toEqual([100, 200, 300]);
});

test("the arrow keys reach data that were held out, bins, and the columns of a heat map", () => {
  const dots = (x) => ({ kind: "points", x, y: x });
  expect(stopsOf(panelOf(dots([1, 2]), dots([2, 3])))).toEqual([1, 2, 3]);
  expect(stopsOf(panelOf({ kind: "histogram", edges: [0, 2, 4], values: [1, 1] }))).toEqual([1, 3]);
  expect(stopsOf(panelOf({ kind: "heat", x: [1, 5], y: [1], values: [0, 1] }))).toEqual([1, 5]);
});
