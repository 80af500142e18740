import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { StartValues } from "../../../src/model/start.js";
import { solve } from "../../../src/solve/solve.js";
import { expectWithin } from "../../support/close.js";
import { expectCurves, read, readFile, run } from "./support.js";

const { exp, sin, cos, sqrt, log } = Math;
const fixture = (name) => solve(readFile(readFileSync(`test/fixtures/models/${name}.mo`, "utf8")));
const startOf = (body) => new StartValues(read(body)).get;

describe("course files", () => {
  test("an if-equation with initial equations out of order", () => {
    const { time, series } = fixture("threshold");
    expect(series.S[0]).toBe(7850);
    expectWithin(series.I[time.indexOf(2.5)], 3969.69535, 0.04);
    expectWithin(series.I.at(-1), 8.700112623, 0.00087);
  });

  test("der anywhere, a balance, and start values on a parameter and an input", () => {
    const { series } = fixture("loose");
    expectWithin(series.I[12], 1464.248238, 0.29);
    expectWithin(series.alive[40], 4906.04119, 0.049);
  });

  test("a value bound without parameter can be set, and is still a series", () => {
    const body = "Real a = 0.1, b; Real x(start = b); equation b = 10 * a; der(x) = -a * x;";
    expectCurves(run(body, { set: { a: 2 } }), { x: (t) => 20 * exp(-2 * t), a: () => 2, b: () => 20 });
  });

  test("Lanchester's armies may go below zero with no warning", () => {
    const solution = run("Real x(start = 3), y(start = 5); equation der(x) = -y; der(y) = -x;", { to: 2 });
    expectCurves(solution, { x: (t) => 3 * Math.cosh(t) - 5 * Math.sinh(t) });
    expect(solution.warnings).toEqual([]);
  });

  test("advertising through functions of time", () => {
    const body = `parameter Real N = 900; Real n(start = 9);
      function reach input Real t; output Real rate; algorithm rate := 0.8 * sin(t); end reach;
      equation der(n) = reach(time) * (N - n);`;
    expectCurves(run(body, { to: 5 }), { n: (t) => 900 - 891 * exp(0.8 * (cos(t) - 1)) });
  });

  test("firms in a rescaled time, whose derivative divides", () => {
    const body = `constant Real c = 0.25; Real M, theta; initial equation M = 2; theta = 0;
      equation theta = time / c; der(M) / der(theta) = M - 0.1 * M^2;`;
    expectCurves(run(body), { M: (t) => 10 / (1 + 4 * exp(-4 * t)), theta: (t) => 4 * t });
  });

  test("an oscillator of second order", () => {
    const body = "Real x(start = 1); initial equation der(x) = 6; equation der(der(x)) + 4 * x = 0;";
    expectCurves(run(body), { x: (t) => cos(2 * t) + 3 * sin(2 * t) });
  });

  test("t is an ordinary name", () => {
    expectCurves(run("parameter Real t = 3; Real x; equation der(x) = t * time;"), { x: (t) => 1.5 * t * t });
  });
});

describe("solving for variables", () => {
  test.each([
    ["2 * x + time = 5 * x - 1", (t) => (t + 1) / 3],
    ["1 / (x + 1) = 1 + time", (t) => 1 / (1 + t) - 1],
    ["exp(2 * x) = 1 + time", (t) => log(1 + t) / 2],
    ["log(x) = time", exp],
    ["sqrt(x) = time", (t) => t * t],
    ["x^3 = time - 0.5", (t) => Math.cbrt(t - 0.5)],
    ["2^x = 1 + time", (t) => Math.log2(1 + t)],
    ["x^2 = 1 + time", (t) => -sqrt(1 + t)],
    ["tanh(x) = time / 2", (t) => Math.atanh(t / 2)],
    ["0 = if time < 0.301 then x - 1 else 2 * x", (t) => +(t < 0.301)],
    ["x = der(sin(2 * time))", (t) => 2 * cos(2 * t)],
  ])("%s", (equation, x) => expectCurves(run(`Real x(start = -1); equation ${equation};`), { x }));

  test("a linear block needs no coefficient to be nonzero", () => {
    const body = "parameter Real a = 0, b = 2; Real x, y; equation a * x + b * y = time; b * x - a * y = 1;";
    expectCurves(run(body), { x: () => 0.5, y: (t) => t / 2 });
    expectCurves(run(body, { set: { a: 1, b: 0 } }), { x: (t) => t, y: () => -1 });
  });

  test("any well-posed linear system is met, in any order", () => {
    const row = fc.array(fc.integer({ min: -2, max: 2 }), { minLength: 5, maxLength: 5 });
    const order = fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 });
    fc.assert(
      fc.property(fc.array(row, { minLength: 5, maxLength: 5 }), order, fc.boolean(), (rows, shuffled, symbolic) => {
        const matrix = rows.map((entries, i) => entries.with(i, 9));
        const side = (i) => matrix[i].map((entry, j) => `(${entry})${symbolic && (i + j) % 3 ? " * one" : ""} * x${j}`);
        const equations = shuffled.map((i) => `${side(i).join(" + ")} = ${i} + time;`).join("\n");
        const value = startOf(`parameter Real one = 1; Real x0, x1, x2, x3, x4; equation ${equations}`);
        for (const [i, entries] of matrix.entries())
          expectWithin(
            entries.reduce((sum, entry, j) => sum + entry * value(`x${j}`), 0),
            i,
            1e-12,
          );
      }),
      { numRuns: 40 },
    );
  });

  test("derivatives that are found together", () => {
    const body = "Real x, y; equation der(x) + der(y) = 2 * time; der(x) - der(y) = 2;";
    expectCurves(run(body), { x: (t) => (t * t) / 2 + t, y: (t) => (t * t) / 2 - t });
  });

  test("the derivative of a total", () => {
    const body =
      "Real S(start = 9), I(start = 1), N, growth; equation N = S + I; der(S) = -S; der(I) = 0; growth = der(N);";
    expectCurves(run(body), { growth: (t) => -9 * exp(-t), N: (t) => 1 + 9 * exp(-t) });
  });

  test("branches may list their equations in any order and form", () => {
    const body = `Real x, y; equation
      if time < 0.25 then der(x) = 1; der(y) = 0;
      elseif time < 0.5 then 2 * der(y) = 2; der(x) = 0;
      else der(y) = 0; 0 = der(x) - 2; end if;`;
    const clamp = (t, low, high) => Math.min(Math.max(t, low), high) - low;
    expectCurves(run(body), { x: (t) => clamp(t, 0, 0.25) + 2 * clamp(t, 0.5, 1), y: (t) => clamp(t, 0.25, 0.5) });
  });

  test("a parameter may switch equations, and stays settable unless it changes the structure", () => {
    const body = (other) =>
      `parameter Boolean on = true; Real x(start = 1); equation if on then der(x) = -x; else ${other}; end if;`;
    expectCurves(run(body("der(x) = 0"), { set: { on: 0 } }), { x: () => 1 });
    expectCurves(run(body("x = 0")), { x: (t) => exp(-t) });
    expect(() => run(body("x = 0"), { set: { on: 0 } })).toThrow(/structure depends on it/);
  });
});

describe("start values", () => {
  test("are 0 if absent, and initial equations override start", () => {
    const start = startOf("Real x, y(start = 3); initial equation y = 5; equation der(x) = 1; der(y) = 1;");
    expect([start("x"), start("y")]).toEqual([0, 5]);
  });

  test("an implicit equation determines the state that has no start value, and follows --set", () => {
    const body = `Real S, I(start = 4), N = S + I; parameter Real size = 100;
      initial equation N = size; equation der(S) = 0; der(I) = 0;`;
    expect(run(body).series.S[0]).toBe(96);
    expect(run(body, { set: { I: 10, size: 50 } }).series.S[0]).toBe(40);
  });

  test("a steady state gives a parameter with fixed = false", () => {
    const body = `parameter Real k(fixed = false), twice = 2 * k; Real x(start = 4, fixed = true);
      initial equation der(x) = 0; equation der(x) = 24 - twice * x;`;
    expect(startOf(body)("k")).toBe(3);
  });

  test("der(y) = 0 determines y, where other states would do too", () => {
    const start = startOf(
      "Real x(start = 6), y(start = 1); initial equation der(y) = 0; equation der(x) = 0; der(y) = x - 2 * y;",
    );
    expect([start("x"), start("y")]).toEqual([6, 3]);
  });

  test("nonlinear equations are solved from the guesses", () => {
    const start = startOf(`Real x(start = -3), y(start = -5);
      initial equation x^2 + y^2 = 25; x * y = 12; equation der(x) = 0; der(y) = 0;`);
    expectWithin(start("x"), -3, 1e-9);
    expectWithin(start("y"), -4, 1e-9);
  });

  test("fixed = true on an algebraic variable is an initial equation", () => {
    expect(startOf("Real x, y(start = 8, fixed = true); equation der(x) = 1; y = 2 * x;")("x")).toBe(4);
  });
});
