import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../src/base/errors.js";
import { evaluate } from "../../../src/expression/evaluate.js";
import { Matching } from "../../../src/formats/modelica/matching.js";
import { compartmentRates, inliner, interventions } from "../../../src/model/dynamics.js";
import { read, readFile, refusal } from "./support.js";

const messageOf = (body) => refusal(() => read(body)).message;

describe("a fault is named with its line", () => {
  test.each([
    ["Real S,\nR; equation der(S) = -S;", /no equation determines R/],
    ["Real S,\nb; equation der(S) = -b * S;", /no equation determines b/],
    ["Real S, I; equation der(S) = -S * I; der(I) = 0;\nder(S) = 1;", /too many equations for S, on lines 1 and 2/],
    ["Real x = 5; equation\nder(x) = -x;", /write x\(start = …\)/],
    ["parameter Real a = 1; Real x = time; equation\na = 2;", /no variable to determine/],
    ["Real x; equation\nx = cos(x);", /nonlinear algebraic loop/],
    ["Real x, y; equation\nx + y = time; 2 * x + 2 * y = 1;", /cannot be solved for x and y/],
    ["Real x, y, f; equation der(x) = f * x; der(y) = f * y - 1;\nx^2 + y^2 = 1;", /higher-index/],
    ["Real x; equation\nif time > 1 then der(x) = 1; end if;", /different numbers of equations: 1 and 0/],
    ["Real x(start = 1, fixed = true); equation der(x) = 1; initial equation\nx = 2;", /contradicts/],
    ["Real x = k; parameter Real\nk(fixed = false);", /no initial equation determines it/],
    ["Real x = a;\nparameter Real a = b, b = a;", /a cycle/],
    ["Real x = a;\nparameter Real a = time;", /depends on time/],
    ["parameter Real x = 1; equation\nder(x) = 1;", /has no derivative/],
    ["Real x; parameter Real b = 1; equation der(x) = b; when x > 1 then\nb = 0; end when;", /discrete Real b/],
    ["Real x; equation when time > 1 then x = 0; end when;\nder(x) = 1;", /write reinit\(x/],
    ["Integer n; equation when time > 1 then\nn = n + 1; end when;", /write pre\(n\)/],
    ["Real x = time; equation when x > 1 then\nreinit(x, 0); end when;", /reinit takes a state/],
    ["Real x; equation der(x) = 1;\nreinit(x, 0);", /only inside a when/],
    ["\nReal x = if sample(0, 1) then 1 else 0;", /sample can act only/],
    ["\nReal x = pre(x) + time;", /continuous/],
    ["Real x[2]; equation x[1] = 1;\nx[3] = 1;", /not among 1 to 2/],
    ["\nReal x[2] = {1, 2, 3};", /sizes do not agree/],
    ["Real S = 1;\nReal x = Ѕ;", /Cyrillic letters/],
    ["\nReal x = sin(t);", /Time is called time/],
    ["\nReal x(strat = 1);", /Did you mean start/],
    ["\nparametr Real x = 1;", /Did you mean parameter/],
    ["\nReal x = 0,5;", /with a point/],
    ["\nReal x = 2 time;", /write \* between/],
    ["Real x; equation\nx := 1;", /single =/],
    ["Real x;\nder(x) = 1;", /Put the word "equation"/],
    ["Real x; equation\nif time > 1 then x = 1; else if time > 2 then x = 2; else x = 3; end if;", /never closed/],
    ["Real x = 1;\n/* open", /no closing/],
    ["Real x = 1; annotation(experiment(\nStopTime = 0));", /not after StartTime/],
  ])("%s", (body, message) => {
    expect(messageOf(body)).toMatch(/m\.mo:2:\d+: /);
    expect(messageOf(body)).toMatch(message);
  });

  test("several at a time", () => {
    const lines = (body) => refusal(() => read(body)).problems.map(({ at }) => at.line);
    expect(lines("Real x\nReal y = ;\nequation\nx = 2 ** 3;")).toEqual([1, 2, 4]);
    expect(lines("real x;\nReal y = a;\nReal z; equation\nz = ln(y);")).toEqual([1, 2, 4]);
  });
});

test.each([
  ["connect", "equation\nconnect(x, x);"],
  ["delay", "\nReal y = delay(x, 1);"],
  ["terminal", "equation\nwhen terminal() then end when;"],
  ["flow", "\nflow Real y;"],
  ["enumeration", "Case y; type Case =\nenumeration(a, b);"],
  ["Modelica.Blocks.Sources.Step", "\nModelica.Blocks.Sources.Step y;"],
  ["Modelica.Math.Special.erf", "\nReal y = Modelica.Math.Special.erf(x);"],
  ["record", "record R Real a; end R;\nR y;"],
  ["external", 'Real y = f(); function f output Real y;\nexternal "C"; end f;'],
  ["recursion", "Real y = f(x); function f input Real a; output Real b; algorithm\nb := f(a); end f;"],
  [
    "while",
    "Real y = f(x); function f input Real a; output Real b; algorithm\nwhile b < a loop b := b + 1; end while; end f;",
  ],
])("%s is refused by name and line", (construct, body) => {
  const { message, at } = refusal(() => read(`Real x = time; ${body}`)).problems[0];
  expect(at.line).toBe(2);
  expect(message).toContain(construct);
  expect(message).toContain("not supported");
});

describe("limits", () => {
  const nested = (depth) => `Real x = ${"sin(1 + ".repeat(depth)}time${")".repeat(depth)};`;

  test("nesting", () => {
    expect(read(nested(200)).derived).toHaveLength(1);
    expect(messageOf(nested(5000))).toMatch(/limit is 200/);
  });

  test("states and loops", () => {
    expect(messageOf("Real x[100001]; equation der(x) = x;")).toMatch(/limit is 100,000/);
    expect(messageOf("Real x[100000, 100000];")).toMatch(/limit is 100,000/);
    expect(messageOf("Real x = sum(i for i in 1:1e12);")).toMatch(/too large/);
  });

  test("long sums and chains of branches are not deep", () => {
    const cases = Array.from({ length: 3000 }, (_, i) => `if time < ${i} then ${i} else `).join("");
    const model = read(`Real x, k = ${cases} 0; equation der(x) = -k * x${" + 1".repeat(20000)};`);
    expect(model.flows).toHaveLength(2);
  });
});

test("a matching is as large as any that a search of all finds", () => {
  const largest = (rows, used = []) =>
    rows.length === 0
      ? 0
      : Math.max(
          largest(rows.slice(1), used),
          ...rows[0].filter((c) => !used.includes(c)).map((c) => 1 + largest(rows.slice(1), [...used, c])),
        );
  fc.assert(
    fc.property(fc.array(fc.uniqueArray(fc.nat(5), { maxLength: 3 }), { maxLength: 7 }), (rows) => {
      const { columnOf, rowOf } = new Matching(rows, 6);
      const pairs = [...columnOf.entries()].filter(([, column]) => column >= 0);
      expect(pairs.every(([row, column]) => rows[row].includes(column) && rowOf[column] === row)).toBe(true);
      expect(pairs).toHaveLength(largest(rows));
    }),
    { numRuns: 300 },
  );
});

test("any damaged file gives an InputError, or a model whose names are all defined", () => {
  const files = ["examples", "test/fixtures/models"].flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith(".mo"))
      .map((name) =>
        readFileSync(`${folder}/${name}`, "utf8")
          .replace(/\/\/.*/g, "")
          .match(/"[^"]*"|[\w.]+|[<>:]=|\S/g),
      ),
  );
  const extras = [
    "der(I)",
    "pre(I)",
    "initial()",
    "sample(0, 1)",
    "time",
    "{1, 2}",
    "0",
    "(fixed = true)",
    "discrete",
    "[:]",
  ];
  const edit = fc.tuple(
    fc.nat(9999),
    fc.nat(2),
    fc.option(fc.constantFrom(...files.flat(), ...extras.flatMap((x) => Array(30).fill(x)))),
  );
  fc.assert(
    fc.property(fc.constantFrom(...files), fc.array(edit, { minLength: 1, maxLength: 2 }), (tokens, edits) => {
      const damaged = edits.reduce(
        (list, [place, cut, word]) => list.toSpliced(place % list.length, Math.min(cut, 1), word ?? ""),
        tokens,
      );
      try {
        const model = readFile(damaged.join(" "));
        const inline = inliner(model);
        const known = new Set(["#time", ...[...model.parameters, ...model.compartments].map(({ name }) => name)]);
        const inEvents = interventions(model, inline).flatMap(({ trigger, assignments }) => [
          trigger.condition ?? trigger.time,
          ...assignments.flat().map(({ value }) => value),
        ]);
        const values = inline([...model.derived, ...model.parameters].map(({ value }) => value));
        evaluate([...compartmentRates(model, inline), ...inEvents, ...values], (name) => expect(known).toContain(name));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    { numRuns: 1000 },
  );
});
