import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CATALOGUE } from "../../../src/catalogue/catalogue.js";
import { OPERATORS } from "../../../src/expression/operators.js";
import { apply, num, ref, TIME } from "../../../src/expression/tree.js";
import { writeEpi } from "../../../src/formats/epi/write.js";
import { emptyModel, seriesNames } from "../../../src/model/model.js";
import { configure, settableNames } from "../../../src/model/settings.js";
import { dateAt } from "../../../src/model/time.js";
import { namesOf, read, startOf, stateOf } from "./support.js";

const EVERYTHING = readFileSync("test/formats/epi/everything.epi", "utf8");
const TEXTS = [...CATALOGUE.map(({ text }) => text), EVERYTHING];
const foreign = (parts) => ({
  ...emptyModel("a model", { file: "m.xml", text: "", format: "sbml" }, { from: 0, to: 1, intervals: 4 }),
  ...parts,
});

/** The state and its rates of change, before and after all the events. */
function behaviour(model) {
  const state = stateOf(model);
  const look = () => [...namesOf(model.compartments).map(state.get), ...state.rates()].map((value) => value + 0);
  const before = look();
  state.fireAll();
  return [before, look()];
}

describe("a model from .epi", () => {
  it("is written as it was read", () => {
    for (const text of TEXTS) expect(writeEpi(read(text))).toBe(text);
  });

  it("has only what changed edited", () => {
    const set = { low: 0.5, "C[5-64,65+]": 1.25, "q[0-4]": 0.01, "S[65+,New Town]": 7 };
    const edited = EVERYTHING.replace("low = 0.4", "low = 0.5")
      .replace("[2, 5, 1]", "[2, 5, 1.25]")
      .replace("for all\n", "for all\nparam q[0-4] = 0.01\n")
      .replace("- I[a, i]\n", '- I[a, i]\ncompartment S[65+, "New Town"] = 7\n')
      .replace("calendar 2020-03-01", "calendar 2020-03-03")
      .replace("time 0 to", "time 2 to");
    for (const end of ["\n", "\r\n"])
      expect(writeEpi(configure(read(EVERYTHING.replaceAll("\n", end)), { set, from: 2 }))).toBe(
        edited.replaceAll("\n", end),
      );
  });

  it("reads back with any settings", () => {
    const text = fc.oneof(
      fc.constantFrom(...TEXTS),
      fc.constantFrom(EVERYTHING, "compartment X = 1 # no span", "compartment X = 1\ntime 2020-01-01 to 2020-02-01"),
    );
    const span = fc.record(
      {
        from: fc.integer({ min: -5, max: 5 }),
        to: fc.integer({ min: 6, max: 99 }),
        step: fc.constant(1 / 7),
        calendar: fc.constant("1978-01-21"),
      },
      { requiredKeys: [] },
    );
    fc.assert(
      fc.property(
        text,
        fc.array(fc.tuple(fc.nat(), fc.double({ min: 1e-9, max: 1e25, noNaN: true }))),
        span,
        (source, values, settings) => {
          const original = read(source);
          const names = settableNames(original).filter((name) => name !== "doses");
          const set = Object.fromEntries(values.map(([i, value]) => [names[i % names.length], value]));
          const model = configure(original, { ...settings, set });
          const back = read(writeEpi(model));
          expect(names.map(stateOf(back).get)).toEqual(names.map(stateOf(model).get));
          expect(behaviour(back)).toEqual(behaviour(model));
          const spanOf = ({ time: { from, to, step }, calendar }) => [from, to, step, calendar && dateAt(calendar, 0)];
          expect(spanOf(back)).toEqual(spanOf(model));
        },
      ),
    );
  });

  it("has its tables written in", () => {
    const series = (last) => ({ time: [0, 4], values: [1, last] });
    const tables = {
      "g.csv": { rowLabels: ["x", "y"], values: [[1], [2]] },
      "c.csv": {
        rowLabels: ["y", "x"],
        values: [
          [1, 2],
          [3, 4],
        ],
      },
      "b.csv": { columns: { x: series(2), y: series(3) } },
    };
    const text =
      'group g = table("g.csv")\nparam C[g, g] = table("c.csv") "contacts"\nparam b[g] = linear(table("b.csv"))\ncompartment S = 1\n';
    expect(writeEpi(configure(read(text, tables), { set: { "C[x,x]": 9 } }))).toBe(
      'group g = x, y\nparam C[g, g] = [\n  [9, 3],\n  [2, 1]\n] "contacts"\nparam b[g] = linear(\n  0: 1,\n  4: 2\n)\nparam b[y] = linear(\n  0: 1,\n  4: 3\n)\ncompartment S = 1\n',
    );
  });
});

describe("a model from another language", () => {
  it("behaves as before", () => {
    for (const text of TEXTS) {
      const model = read(text);
      const back = read(writeEpi({ ...model, source: { ...model.source, format: "modelica" } }));
      expect(behaviour(back)).toEqual(behaviour(model));
      const counts = (one) =>
        [seriesNames(one), one.observations, one.priors, one.infected].map(({ length }) => length);
      expect(counts(back)).toEqual(counts(model));
    }
  });

  it("keeps the value of any formula, whatever its names", () => {
    const names = ["t", "a.b", "a_b", "1 x", "if", "x[1]"];
    const operators = Object.keys(OPERATORS).filter((op) => op !== "cumulative");
    const leaf = fc.oneof(
      fc.constantFrom(TIME, ...names.map((name) => ref(name))),
      fc.constantFrom(-2, 0.5, 3).map(num),
    );
    const { formula } = fc.letrec((tie) => ({
      formula: fc.oneof({ maxDepth: 4 }, leaf, tie("node"), tie("node")),
      node: fc
        .tuple(
          fc.oneof(fc.constantFrom(...operators), fc.constantFrom("add", "mul", "div", "neg", "pow", "if")),
          tie("formula"),
          tie("formula"),
          tie("formula"),
        )
        .map(([op, ...args]) => apply(op, args.slice(0, OPERATORS[op].arity === "many" ? 3 : OPERATORS[op].arity))),
    }));
    fc.assert(
      fc.property(formula, (rate) => {
        const model = foreign({
          compartments: names.map((name, i) => ({ name, start: num(i - 1.5), signed: true, rate })),
        });
        const [[expected], [actual]] = [model, read(writeEpi(model))].map((one) => stateOf(one).rates());
        fc.pre(Number.isFinite(expected));
        expect(actual + 0).toBe(expected + 0);
      }),
      { numRuns: 400 },
    );
  });

  it("keeps values that are set at once, taken at the start, or solved for", () => {
    const swap = {
      kind: "set",
      values: [
        { name: "a", value: ref("X") },
        { name: "X", value: ref("a") },
      ],
    };
    const model = foreign({
      parameters: [
        { name: "a", value: num(7), reported: true },
        { name: "b", value: apply("add", [ref("a"), ref("X")]) },
      ],
      compartments: [{ name: "X", start: num(1), rate: apply("mul", [ref("a"), ref("b")]) }],
      startEquations: [{ unknowns: ["X"], residuals: [apply("add", [ref("X"), num(-3)])] }],
      events: [{ trigger: { kind: "time", time: num(1) }, actions: [swap] }],
    });
    const back = read(writeEpi(model));
    expect(behaviour(back)).toEqual([
      [3, 70],
      [7, 30],
    ]);
    expect([startOf(back, "a"), back.time.step]).toEqual([7, 0.25]);
  });

  it("is refused by name where the language falls short", () => {
    const flows = [{ name: "split", from: [], to: [{ compartment: "X", count: 0.5 }], rate: num(1) }];
    expect(() => writeEpi(foreign({ compartments: [{ name: "X", start: num(1) }], flows }))).toThrow(
      /split moves 0.5 of X/,
    );
  });
});
