import { expect, test } from "vitest";
import { defaultSeries, solutionFigure } from "../../src/charts/solution.js";
import { catalogued, modelOf, range } from "./support.js";

const run = (series, events = []) => ({ time: [0, 1, 2], series, events });
const people = run({
  S: [990, 900, 800],
  I: [10, 90, 150],
  R: [0, 10, 50],
  infection: [0, 90, 100],
  N: [1e3, 1e3, 1e3],
});
const panelOf = (...args) => solutionFigure(...args).panels[0];

test("by default it shows compartments, as totals over groups, or else the derived series", () => {
  expect(defaultSeries(catalogued("sir"))).toEqual(["S", "I", "R"]);
  expect(defaultSeries(catalogued("ages"))).toEqual(["S", "E", "I", "R"]);
  expect(defaultSeries({ ...modelOf("compartment x = 1\nlet y = 2 * t"), compartments: [] })).toEqual(["y"]);
});

test("the legend has short descriptions, and the axis says what is counted", () => {
  const model = catalogued("sir");
  expect(panelOf(model, people).layers[0].label).toBe("susceptible (S)");
  expect(panelOf(model, people).y.label).toBe("People");
  expect(panelOf(model, run({ S: [0.99, 1, 1], I: [0.01, 0, 0], R: [0, 0, 0] })).y.label).toBe(
    "Share of the population",
  );
  expect(panelOf({ ...model, source: { format: "modelica" } }, people).y.label).toBe("Value");
});

test("a flow has no value at the start, where it covers no time", () => {
  const { layers, y } = panelOf(catalogued("sir"), people, { series: ["infection"] });
  expect([...layers[0].y]).toEqual([NaN, 90, 100]);
  expect(y.label).toBe("People per output step");
  expect(people.series.infection[0]).toBe(0);
});

test("a series has its customary colour in any model and any choice of series", () => {
  const place = (figure) => figure.colours.indexOf("I");
  expect(place(solutionFigure(catalogued("sir"), people, { series: ["I"] }))).toBe(1);
  expect(place(solutionFigure(catalogued("mseir"), people, { series: ["R", "I"] }))).toBe(1);
});

test("a few events are labelled, more only where they first happen, and very many are left out", () => {
  const rules = (count) => {
    const events = range(count, (i) => ({ time: i / count, label: "lockdown" }));
    return panelOf(catalogued("sir"), { ...people, events }).layers.filter(({ kind }) => kind === "rule");
  };
  expect(rules(2).map(({ label }) => label)).toEqual(["lockdown", "lockdown"]);
  expect(rules(10).map(({ label }) => label)).toEqual(range(10, (i) => (i === 0 ? "lockdown" : undefined)));
  expect(rules(100)).toEqual([]);
});

test("a phase plane marks its start and direction", () => {
  const [curve, start] = panelOf(catalogued("sir"), people, { phase: ["S", "I"] }).layers;
  expect(curve).toMatchObject({ x: people.series.S, y: people.series.I, arrows: true });
  expect(start).toMatchObject({ x: [990], y: [10], label: "Start" });
});

test.each(["infecton", "constructor"])("the unknown series %s is refused", (name) => {
  expect(() => solutionFigure(catalogued("sir"), people, { series: [name] })).toThrow(
    /no series called .*\n.*infection/,
  );
});
