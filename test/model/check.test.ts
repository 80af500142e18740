import { expect, test } from "vitest";
import { CATALOGUE } from "../../src/catalogue/catalogue.js";
import { catalogueModel } from "../../src/catalogue/model.js";
import { checkedModel } from "../../src/model/check.js";
import { fixture } from "../support/models.js";

test("what the readers make is sound", () => {
  const models = [
    ...CATALOGUE.map(({ name }) => catalogueModel(name)),
    ...["threshold.mo", "measures.epi", "measles.epi"].map(fixture),
  ];
  for (const model of models) expect(checkedModel(structuredClone(model)).flows).toEqual(model.flows);
});

test.each([
  [
    "an unknown operation",
    (model) => Object.assign(model.flows[0].rate, { op: "constructor" }),
    /flows cannot be read/,
  ],
  [
    "a formula that contains itself",
    (model) => model.flows[0].rate.args.splice(0, 1, model.flows[0].rate),
    /flows cannot be read/,
  ],
  [
    "text for a formula",
    (model) => Object.assign(model.parameters[0], { value: "process.exit()" }),
    /parameters cannot be read/,
  ],
  ["an unknown name", (model) => model.parameters.pop(), /does not declare/],
  ["a name twice", (model) => model.parameters.push(model.parameters[0]), /twice/],
  ["a cycle", (model) => Object.assign(model.compartments[0], { start: { kind: "name", name: "S" } }), /cycle/],
  ["a span that runs backwards", (model) => Object.assign(model.time, { to: -1 }), /not after the start/],
  [
    "too many compartments",
    (model) => Object.assign(model, { compartments: Array(100_001).fill(model.compartments[0]) }),
    /100,000/,
  ],
])("%s is refused", (_, damage, message) => {
  const model = structuredClone(fixture("school.epi"));
  damage(model);
  expect(() => checkedModel(model)).toThrow(message);
});
