import { describe, expect, test } from "vitest";
import { StartValues } from "../../../src/model/start.js";
import { solve } from "../../../src/solve/solve.js";
import { expectWithin } from "../../support/close.js";
import { expectCurves, read, readFile, refusal, run } from "./support.js";

const { exp } = Math;

describe("expressions", () => {
  test.each([
    ["3 / 10", 0.3],
    ["-2^2", -4],
    ["2 * -3 + 2^-1", -5.5],
    ["8 / 4 / 2 * 3 - 1 - 1", 1],
    ["1. + .5 + 1e1 + 2.E-1", 11.7],
    ["3 − 2 · 4", -5],
    ["div(-7, 2) + 10 * rem(-7, 2) + 100 * mod(-7, 2) + 1000 * integer(-0.5)", -913],
    ["if 1 > 2 then 1 elseif not 1 <> 1 and true then 2 else 3", 2],
    ["noEvent(smooth(0, max(1, min({5, 4, 6}))))", 4],
    ["Modelica.Math.cos(Modelica.Constants.pi) + Modelica.Math.log(Modelica.Constants.e^3)", 2],
    ["Modelica.Math.asinh(-2) + Modelica.Math.acosh(3)", Math.asinh(-2) + Math.acosh(3)],
    ["sum(i * j for i in 1:3, j in {1, 10}) + product(1:2:5)", 81],
    ["{1, 2} * [1, 2; 3, 4] * {1, 10}", 107],
    ["size(transpose(fill(1, 2, 3)), 1) + sum({1, 2} .* {3, 4})", 14],
  ])("%s", (expr, value) => expectWithin(new StartValues(read(`Real x = ${expr};`)).get("x"), value, 1e-12));
});

describe("declarations", () => {
  test("names, descriptions, types and imports", () => {
    const model = readFile(`within Course.Labs;\r\n// Задача об эпидемии\r\nmodel M "Эпидемия"\r
      extends Modelica.Icons.Example;
      import SI = Modelica.Units.SI; import Modelica.Constants.{pi, e}; import Modelica.Math.*;
      type Count = Real(unit = "1", start = 7);
      parameter SI.Time τ(min = 1, max = 9) = 2 "срок"; parameter String label = "x";
      Count больные, 'all cases'(start = pi), constructor, __proto__;
    protected
      Modelica.SIunits.Time t = time;
    equation
      der(больные) = -больные / τ; der('all cases') = 0; constructor = asinh(t); __proto__ = e;
      annotation(Icon(graphics = {Line(points = {{0, 0}, {1, 1}})}), Documentation(info = "<p>a; \\"b\\")</p>"));
    end M;`);
    expect(model).toMatchObject({ title: "Эпидемия", warnings: [] });
    expect(model.parameters[0]).toMatchObject({ name: "τ", description: "срок", range: [1, 9] });
    expectCurves(solve(model), {
      больные: (t) => 7 * exp(-t / 2),
      "all cases": () => Math.PI,
      constructor: Math.asinh,
    });
  });

  test("arrays, for-equations and extends with modifiers", () => {
    const model = readFile(`package P
      constant Real rate = 2;
      partial model Chain
        parameter Integer n = 2; parameter Real k[:] = fill(1, n);
        Real x[n](start = {if i == 1 then 1 else 0 for i in 1:n}), last = x[end];
      equation
        for i in 1:n loop
          if i < n then der(x[i + 1]) = k[i] * x[i] - k[i + 1] * x[i + 1]; else der(x[1]) = -k[1] * x[1]; end if;
        end for;
        annotation(experiment(StopTime = 3));
      end Chain;
      model Three = Chain(n = 3, k = rate * ones(3));
    end P;`);
    expect(model.time.to).toBe(3);
    expectCurves(solve(model), { "x[2]": (t) => 2 * t * exp(-2 * t), last: (t) => 2 * t * t * exp(-2 * t) });
  });

  test("an empty modifier is a warning, unless it only marks a function of time", () => {
    const { warnings } = read("parameter Real x0 = 1; Real S(t) = time, x(x0) = time;");
    expect(warnings).toEqual([expect.stringContaining("write x(start = x0)")]);
  });

  test("a parameter with no value is 0, with a warning", () => {
    expect(read("parameter Real a; Real x = a + time;").warnings).toEqual([expect.stringMatching(/a has no value/)]);
  });
});

describe("functions and algorithms", () => {
  const functions = `
    function poly input Real x; input Real k = 2; input Integer n = 3; output Real y; protected Real sum = 0;
    algorithm
      if x < 0.2 then y := -1; return; end if;
      for i in 1:n loop
        sum := sum + k * x^i;
        if sum > 1.5 then break; end if;
        if x > 0.45 and x < 0.5 then y := 7; return; end if;
      end for;
      y := sum;
    end poly;
    function halve input Real v[:]; output Real w[size(v, 1)]; protected Integer i = 1;
    algorithm while i <= size(v, 1) loop w[i] := v[i] / 2; i := i + 1; end while; end halve;`;
  const poly = (x, k = 2, n = 3) => {
    if (x < 0.2) return -1;
    let sum = 0;
    for (let i = 1; i <= n; i++) {
      sum += k * x ** i;
      if (sum > 1.5) break;
      if (x > 0.45 && x < 0.5) return 7;
    }
    return sum;
  };

  test("defaults, named arguments, loops, break and return", () => {
    const body = `${functions} Real a = poly(time), b = poly(time, n = 5, k = 4), c = poly(poly(time, 1)), d[2] = halve({time, 4});`;
    expectCurves(run(body, { from: 0.003, step: 0.0317 }), {
      a: (t) => poly(t),
      b: (t) => poly(t, 4, 5),
      c: (t) => poly(poly(t, 1)),
      "d[1]": (t) => t / 2,
    });
  });

  test("an algorithm section of the model", () => {
    const body =
      "Real x, u, v; algorithm u := 2 * time; v := u; u := u + 1; if v > 9 then v := 0; end if; equation der(x) = u;";
    expectCurves(run(body), { x: (t) => t * t + t, v: (t) => 2 * t });
  });
});

describe("the experiment annotation", () => {
  const withAnnotation = (text) => read(`Real x = time; annotation(${text});`);

  test.each([
    ["", { from: 0, to: 1, intervals: 500, assumed: true }],
    ["experiment(StopTime = 2 * 15)", { from: 0, to: 30, intervals: 500 }],
    [
      'experiment(StartTime = -1, StopTime = 4, Interval = 0.5, __Dymola_Algorithm = "x")',
      { from: -1, to: 4, step: 0.5 },
    ],
  ])("%s", (text, time) => {
    expect(withAnnotation(text).time).toEqual(time);
    expect(withAnnotation(text).warnings).toEqual([]);
  });

  test.each([
    ["experiment(stopTime = 9)", /Did you mean StopTime/],
    ["experimant(StopTime = 9)", /Did you mean experiment/],
    ["StopTime = 9", /Write annotation\(experiment/],
  ])("%s is a warning", (text, warning) => {
    expect(withAnnotation(text)).toMatchObject({ time: { to: 1 }, warnings: [expect.stringMatching(warning)] });
  });
});

describe("several models in a file", () => {
  const text = `model A Real x = 1; end A;
    model Broken Real x = ; equation if x > 1 then x = 2 ** 3; end Broken;
    model A Real x = 3; end A;
    package P model B Real x = 4; end B; end P;`;
  const x = (choice) => new StartValues(readFile(text, choice)).get("x");

  test("the first is used, with a warning that lists them", () => {
    expect(x(undefined)).toBe(1);
    expect(readFile(text).warnings[0]).toMatch(
      /--model: 1 \(A, line 1\), 2 \(Broken, line 2\), 3 \(A, line 3\) and 4 \(P.B/,
    );
  });

  test("a choice is a position or a name, past a broken model", () => {
    expect(["3", "B", "P.B"].map(x)).toEqual([3, 4, 4]);
    expect(readFile(text, "3").warnings).toEqual([]);
  });

  test.each([
    ["A", /position: 1 \(A, line 1\) and 3 \(A, line 3\)/],
    ["5", /holds 4 models/],
    ["Brokn", /Did you mean Broken/],
    ["Broken", /m.mo:2:27: expected a value/],
  ])("%s is refused", (choice, message) => expect(refusal(() => x(choice)).message).toMatch(message));
});
