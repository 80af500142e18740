import { expect, test } from "vitest";
import { parseExpression } from "../../src/formats/epi/expression.js";
import { parseModel } from "../../src/formats/read.js";
import { Solver } from "../../src/solve/solver.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi } from "../support/models.js";

const SIR = [
  "param beta = 0.4",
  "param N = 10000",
  "param x = 500",
  "compartment S = N - I",
  "compartment I = 10",
  "compartment V = 0",
  "I -> @ 0.1 * I",
  "time 0 to 200 step 13",
];
const PLAIN = "new: S -> I @ beta * S * I / N";

test.each([
  ["a smooth model", [PLAIN], {}],
  ["Euler's own steps", [PLAIN], { method: "euler", dt: 0.7 }],
  ["RK4's own steps", [PLAIN], { method: "rk4", dt: 2 }],
  ["stiff steps", [PLAIN], { method: "stiff" }],
  ["a threshold", ["new: S -> I @ (if I > x then 0.3 else beta) * S * I / N"], {}],
  ["a slide", ["new: S -> I @ (if I > x then 0.05 else beta) * S * I / N"], {}],
  ["a switch in time", ["new: S -> I @ (if t > x / 23 then 0.15 else beta) * S * I / N"], {}],
  ["a timed move", [PLAIN, "at x / 31 every 20: move x from S to V"], {}],
  ["measures on a condition", [PLAIN, "when I > x: beta = beta / 5", "when I < 200: beta = 0.3"], {}],
])("gradients match differences across %s", (_, lines, options) => {
  const request = {
    ...options,
    rtol: 1e-12,
    vary: ["beta", "x", "I", "N"],
    readings: ["I", "new", "cumulative(new * beta)"].map(parseExpression),
  };
  const model = epi(...SIR, ...lines);
  const at = [0.41, 510, 12, 9000];
  const { gradients } = new Solver(model, { ...request, gradients: true }).solve(at);
  const plain = new Solver(model, request);
  for (const [j, value] of at.entries()) {
    const [low, high] = [-1e-5, 1e-5].map((by) =>
      plain.solve(at.with(j, value * (1 + by))).values.map((values) => values.slice()),
    );
    for (const [reading, gradient] of gradients[j].entries()) {
      const scale = Math.max(...high[reading]) / value;
      for (const [row, found] of gradient.entries())
        expectWithin(found, (high[reading][row] - low[reading][row]) / (2e-5 * value), 1e-5 * scale);
    }
  }
});

test("a start value that is the root of an equation has its gradient", () => {
  const model = parseModel(
    "model M parameter Real a = 10; Real x(start = 1); initial equation x^3 + x = a; equation der(x) = -x; end M;",
  );
  const { values, gradients } = new Solver(model, {
    vary: ["a"],
    gradients: true,
    readings: [parseExpression("x")],
    times: [0, 1],
  }).solve([30]);
  expectRelative(values[0][0], 3, 1e-12);
  expectRelative(gradients[0][0][1], Math.exp(-1) / 28, 1e-8);
  expect(gradients).toHaveLength(1);
});
