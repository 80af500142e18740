import { describe, expect, test } from "vitest";
import { writeEpi } from "../../../src/formats/epi/write.js";
import { infectedCompartments } from "../../../src/model/infected.js";
import { StartValues } from "../../../src/model/start.js";
import { read, readFile, refusal } from "./support.js";

const startsOf = (model, names) => names.map(new StartValues(model).get);

test("signs and quotes pasted from a document are read", () => {
  const model = readFile("model M «Грипп»\u00ad Real x = 7 — 6 ÷ 3 ∗ 2 “доля”; Boolean b = 1 ≠ 2; end M;\x1a");
  expect([model.title, model.parameters[0].description]).toEqual(["Грипп", "доля"]);
  expect(startsOf(model, ["x", "b"])).toEqual([3, 1]);
});

test("the built-in makers of arrays", () => {
  const model = read("Real v[3] = (identity(3) + diagonal(linspace(1, 2, 3))) * cat(1, {1}, {10, 100});");
  expect(startsOf(model, ["v[1]", "v[2]", "v[3]"])).toEqual([2, 25, 300]);
});

test("print is passed over, with a warning", () => {
  const model = read(
    "Real x = time; equation when x > 0.5 then Modelica.Utilities.Streams.print(String(x)); end when;",
  );
  expect(model.warnings).toEqual([expect.stringMatching(/print shows nothing/)]);
});

test.each([
  ["Real s(start = 99), i(start = 1); equation der(s) = -0.1 * s; der(i) = 0.1 * s - 0.2 * i;", ["i"]],
  ["Real y[3](start = {99, 1, 0}); equation der(y) = {-y[1] * y[2], y[1] * y[2] - y[2], y[2]};", ["y[2]"]],
])("the infected are found in %s", (body, infected) => {
  expect(infectedCompartments(read(body))).toEqual(infected);
});

test.each([
  ["model M Real x; equation der(x) = -0,01 * x; end M;", /a point: 0.01/],
  ["model M Real x(start = 10 000); end M;", /no spaces/],
  ["model M Real x; equation dx / 2 = x; end M;", /write der\(x\)/],
  ["model M Real x; equation der(x) = x²; end M;", /x\^2/],
  ["model M Real x; initial equation x(0) = 1; equation der(x) = x; end M;", /For a start value/],
  ["model M Real time; Real x = time; end M;", /time is built in/],
  ["Model M\nReal x;\nequation\nder(x) = 1;\nend M;", /small letters/],
  ["model lab6-1\nReal x = 1;\nend lab6-1;", /Start with a letter/],
  ["model M Real x = 1; end M;\nannotation(experiment(StopTime = 9));", /Move it above/],
  ["model M Real x = 1; end M;\nsimulate(M);\nplot(x);", /--to/],
])("one slip gives one fault with its mend: %s", (text, mend) => {
  expect(refusal(() => readFile(text)).problems.map((problem) => problem.mend)).toEqual([expect.stringMatching(mend)]);
});

describe("a steady start of many states", () => {
  const ring = (n) =>
    `Real x[${n}](each start = 1); initial equation der(x) = zeros(${n});
    equation for i in 1:${n} loop der(x[i]) = 2 - x[i]^2 + x[mod(i, ${n}) + 1]; end for;`;

  test("is found", () => expect(startsOf(read(ring(300)), ["x[150]"])[0]).toBeCloseTo(2, 10));

  test("is refused past its limit", () => {
    expect(refusal(() => read(ring(5001))).message).toMatch(/5001 start values.*the limit is 5000/);
  }, 30_000);
});

describe("written as .epi", () => {
  test("a model with no state is refused as such", () => {
    expect(refusal(() => writeEpi(read("Real x = time;"))).message).toMatch(
      /^the model cannot .*: it has no compartments/,
    );
  });

  test("a when whose condition always holds is left out", () => {
    const model = read("Real x; equation der(x) = 1; when x > 1 or 500 then reinit(x, 0); end when;");
    expect(writeEpi(model)).not.toContain("when");
  });
});
