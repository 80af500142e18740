import fc from "fast-check";
import { expect, test } from "vitest";
import { CATALOGUE } from "../../src/catalogue/catalogue.js";
import { flowGraph } from "../../src/charts/flow-graph.js";
import { catalogued, document, drawDiagram, elementsOf, modelOf, range, textsOf } from "./support.js";

const routesOf = (model) =>
  flowGraph(model).arrows.map(({ from, to, rate, name }) =>
    `${from}>${to} ${rate ?? name}`.replace(/[\p{Cc}\u202F]/gu, ""),
  );

function boxesOf(svg) {
  const boxes = elementsOf(svg).filter(({ name, attributes }) => name === "rect" && attributes.stroke);
  return boxes.map(({ attributes: { x, y, width, height } }) => ({ x: +x, y: +y, width: +width, height: +height }));
}

function expectSound(model, width) {
  const svg = drawDiagram(model, { document, width });
  const boxes = boxesOf(svg);
  expect(boxes).toHaveLength(flowGraph(model).boxes.length);
  for (const [i, a] of boxes.entries()) {
    for (const b of boxes.slice(0, i))
      expect(Math.abs(a.x - b.x) > a.width || Math.abs(a.y - b.y) > a.height).toBe(true);
  }
  const heads = elementsOf(svg).filter(({ name, attributes }) => name === "path" && attributes.d.endsWith("Z"));
  expect(heads).toHaveLength(flowGraph(model).arrows.length);
  expect(svg.markup).not.toMatch(/NaN|Infinity|undefined/);
}

test("arrows carry their rates as on a blackboard; births and deaths have an open end", () => {
  expect(routesOf(catalogued("seir")).sort()).toEqual(
    [">S μN", "S>E βSI/N", "E>I αE", "I>R γI", "S> μS", "E> μE", "I> μI", "R> μR"].sort(),
  );
});

test("groups collapse, and a rate that mixes groups gives way to the flow's name", () => {
  expect(routesOf(catalogued("ages"))).toEqual(["S>E infection", "E>I σE", "I>R γI"]);
  expect(routesOf(catalogued("towns"))).toContain("S>S migration·S");
});

test("a move at an event is a dashed arrow", () => {
  const model = modelOf("compartment S = 9\ncompartment V = 0\nat 3: move 5 from S to V");
  expect(flowGraph(model).arrows).toEqual([{ from: ["S"], to: ["V"], name: "event", dashed: true }]);
});

test.each(CATALOGUE.map(({ name }) => name))("%s has a box for each compartment and a head for each arrow", (name) => {
  for (const width of [200, 2000]) expectSound(catalogued(name), width);
});

test("so has any tangle of flows", () => {
  const end = fc.constantFrom("", "A", "B", "constructor", "Ж", "__proto__");
  const flows = fc.array(
    fc.tuple(end, end).filter(([from, to]) => from !== to),
    { maxLength: 14 },
  );
  const declared = ["A", "B", "constructor", "Ж", "__proto__"].map((name) => `compartment ${name} = 1`);
  fc.assert(
    fc.property(flows, fc.constantFrom(200, 2000), (pairs, width) => {
      expectSound(modelOf([...declared, ...pairs.map(([from, to]) => `${from} -> ${to} @ A`)].join("\n")), width);
    }),
  );
});

test("a chain lies in a straight line, and stands up at phone width", () => {
  const spread = (width, key) =>
    new Set(boxesOf(drawDiagram(catalogued("sirs"), { document, width })).map((box) => box[key]));
  expect(spread(900, "y").size).toBe(1);
  expect(spread(280, "x").size).toBe(1);
});

test("a huge model is cut short, and says so", () => {
  const lines = range(3000, (i) => `compartment X${i} = 1\n${i > 0 ? `X${i - 1} -> X${i} @ X${i - 1}` : ""}`);
  const texts = textsOf(drawDiagram(modelOf(lines.join("\n")), { document }));
  expect(texts.join(" ")).toContain("The first 40 of 3000 compartments are shown.");
});

test("a model with no flows shows what acts on what", () => {
  const model = modelOf("compartment x = 1\ncompartment y = 1\n-> y @ x * y");
  model.compartments[1].rate = model.flows.pop().rate;
  expect(flowGraph(model).arrows).toEqual([{ from: ["x"], to: ["y"], dashed: true }]);
  expect(textsOf(drawDiagram({ ...model, compartments: [] }, { document }))).toEqual([
    "This model has no compartments.",
  ]);
});
