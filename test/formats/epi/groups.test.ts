import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { printExpr } from "../../../src/expression/print.js";
import { flowLabel } from "../../../src/model/model.js";
import { configure } from "../../../src/model/settings.js";
import { expectRelative } from "../../support/close.js";
import { namesOf, read, refusal, startOf, stateOf } from "./support.js";

const AGES = readFileSync("test/fixtures/models/ages.epi", "utf8");
const BASE = "group age = 0-4, 5–64, 65+\ngroup town = a1, b1\ncompartment S[age] = [1, 2, 4]\n";
const arrows = (text) => read(BASE + text).flows.map((flow) => flowLabel({ ...flow, name: undefined }));

describe("groups", () => {
  it("read a matrix by rows", () => {
    const model = read(AGES);
    const [child, adult] = stateOf(model).rates();
    expectRelative(child, -0.03 * 1995 * ((12 * 5) / 2000), 1e-14);
    expectRelative(adult, -0.03 * 8000 * ((1.5 * 5) / 2000), 1e-14);
    expect(model.infected).toEqual(["I[child]", "I[adult]"]);
    expect(model.warnings).toEqual([]);
    expect(namesOf([...model.derived, ...model.tallies].filter(({ total }) => total))).toEqual([
      "S",
      "I",
      "R",
      "infection",
      "recovery",
    ]);
  });

  it("that are identical add up to the ungrouped model", () => {
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 6 }),
        fc.integer({ min: 1, max: 4 }),
        fc.integer({ min: 1, max: 999 }),
        (n, m, ill) => {
          const model = read(`group g = 1..${n}\ngroup h = 1..${m}\nparam C[g, g] = 0.3 / ${n}
          compartment S[g, h] = (1000 - ${ill}) / ${n * m}\ncompartment I[g, h] = ${ill} / ${n * m}
          S[a in g, i in h] -> I[a, i] @ S[a, i] * sum(b in g, C[a, b] * I[b, i] / (S[b, i] + I[b, i]))`);
          const gained = stateOf(model)
            .rates()
            .slice(n * m);
          expectRelative(
            gained.reduce((a, b) => a + b),
            (0.3 * ill * (1000 - ill)) / 1000,
            1e-12,
          );
        },
      ),
    );
  });

  it("have a bare name stand for the sum", () => {
    expect(startOf(read(`${BASE}param N[town] = [10, 20]\nlet x = N + S`), "x")).toBe(37);
  });

  it("let the most particular line win, in any order", () => {
    const lines = ["param p[age, town] = 1 in [0, 9]", "param p[65+, town] = [2, 3]", "param p[65+, b1] = 4"];
    for (const order of [lines, lines.toReversed()]) {
      const { parameters } = read(BASE + order.join("\n"));
      expect(parameters.map(({ value }) => value.value)).toEqual([1, 1, 1, 1, 2, 4]);
      expect(parameters[5]).toMatchObject({ name: "p[65+,b1]", range: [0, 9] });
    }
    const { flows } = read(`${BASE}death[65+]: S[65+] -> @ 9\ndeath[a in age]: S[a] -> @ 1`);
    expect(flows.map(({ name, rate }) => `${name} ${rate.value}`)).toEqual([
      "death[65+] 9",
      "death[0-4] 1",
      "death[5-64] 1",
    ]);
  });

  it("take members one at a time, and one defined through another", () => {
    expect(startOf(read(`${BASE}compartment V[b1] = 2 * V[a1]\ncompartment V[a1] = 3`), "V")).toBe(9);
  });

  it("have flows between their members", () => {
    const ageing = ["S[0-4] -> S[5-64]", "S[5-64] -> S[65+]"];
    expect(arrows("[a in age]: S[a] -> S[next(a)] @ 1")).toEqual(ageing);
    expect(arrows("[a in age]: S[a - 1] -> S[a] @ 1")).toEqual(ageing);
    expect(arrows("S[a in age] -> S[b in age] @ 1")).toHaveLength(6);
    expect(arrows('[a in age, b in age where a > b and b != "5-64"]: S[a] -> S[b] @ 1')).toEqual([
      "S[5-64] -> S[0-4]",
      "S[65+] -> S[0-4]",
    ]);
    expect(arrows("group old = 65+\nS[a in old] -> @ 1")).toEqual(["S[65+] ->"]);
  });

  it("filter sums, by labels or by values", () => {
    const value = (formula) => startOf(read(`${BASE}group k = 2..4\nlet x = ${formula}`), "x");
    expect(value('sum(a in age where a >= "5-64", S[a])')).toBe(6);
    expect(value("sum(a in age where S[a] < 3, S[a])")).toBe(3);
    expect(value('sum(a in age, if a == "0-4" then 0 else S[previous(a)])')).toBe(3);
    expect(value("sum(i in k, j in k where j < i, i * j)")).toBe(26);
  });

  it("build a repeated sum once", () => {
    const { flows } = read(`${BASE}[a in age, i in town]: S[a] -> @ sum(b in age where b != a, S[b])`);
    expect(flows[0].rate).toBe(flows[1].rate);
    expect(flows.map(({ rate }) => printExpr(rate))[2]).toBe("S[0-4] + S[65+]");
  });

  it("carry observations and priors", () => {
    const model = read(
      `${AGES}observe cases[a in age] ~ poisson(infection[a])\nprior N ~ normal(1, 1)\nprior N[adult] ~ gamma(1, 1)`,
    );
    expect(model.observations.map(({ name, distribution }) => `${name} ${distribution.args[0].name}`)).toEqual([
      "cases[child] infection[child]",
      "cases[adult] infection[adult]",
    ]);
    expect(model.priors.map(({ name, distribution }) => `${name} ${distribution.family}`)).toEqual([
      "N[child] normal",
      "N[adult] gamma",
    ]);
  });

  it.each([
    ["param p[age] = [1, 2]", /has 2, but needs 3 values/],
    ["param p[age, town] = [1, 2, 3]", /list of 2 values/],
    ["param p[town] = [2,000]", /comma in it/],
    ["param p = [1, 2]", /needs a group/],
    ["param p[a in aeg] = 1", /Did you mean age/],
    ["param p[a] = 1", /\[a in age\]/],
    ["param p[age] = 1\nparam p[age] = 2", /p\[0-4\] is already on line 4/],
    ["S -> @ 1", /S\[a in age\]/],
    ["S[0-5] -> @ 1", /Did you mean 0-4/],
    ["S[a] -> @ 1", /\[a in age\]/],
    ["S[a in town] -> @ 1", /a1 is not a label of age/],
    ["S[a in age] -> @ a", /not a number/],
    ["S[a in age] -> @ S[next(a)]", /past the end/],
    ["S[a in age] -> @ if a == 0-4 then 1 else 0", /quotes/],
    ["compartment V[a1] = 1\nlet x = V[b1]", /V\[b1\] is not declared/],
    ["group g = x, y, x", /twice/],
    ["param p[town] = 1\nat 1: p = p / 2", /sum of its members/],
    ["compartment V[a1] = 1\nat 1: V[b1] = 2", /V\[b1\] is not declared/],
  ])("refuse %j", (text, says) => {
    const { problems, message } = refusal(BASE + text);
    expect(message).toMatch(says);
    expect(problems).toHaveLength(1);
  });
});

describe("a matrix from a table", () => {
  const text = `${BASE}param M[town, age] = table("m.csv")`;
  const entries = (source, table) => read(source, { "m.csv": table }).parameters.map(({ value }) => value.value);
  const values = [
    [1, 2, 3],
    [4, 5, 6],
  ];

  it("is put in the groups' order by its labels", () => {
    expect(entries(text, { values })).toEqual([1, 2, 3, 4, 5, 6]);
    expect(entries(text, { values, rowLabels: ["b1", "a1"], columnLabels: ["65+", "0–4", "5-64"] })).toEqual([
      5, 6, 4, 2, 3, 1,
    ]);
  });

  it("may have numbers as labels", () => {
    const numbered = `${BASE}group g = 1..2\nparam M[g, g] = table("m.csv")`;
    expect(
      entries(numbered, {
        values: [
          [0, 2, 1],
          [2, 5, 6],
          [1, 7, 8],
        ],
      }),
    ).toEqual([8, 7, 6, 5]);
  });

  it("gives one group a column or a row", () => {
    const table = { values, rowLabels: ["b1", "a1"], columnLabels: ["x", "y", "z"] };
    expect(entries(`${BASE}param N[town] = table("m.csv", "y")`, table)).toEqual([5, 2]);
    expect(entries(`${BASE}param N[town] = table("m.csv")`, { values: [[7, 8]], columnLabels: ["b1", "a1"] })).toEqual([
      8, 7,
    ]);
  });

  it("is refused where it does not fit", () => {
    expect(
      refusal(text, {
        "m.csv": {
          values: [
            [1, 2],
            [3, 4],
          ],
        },
      }).message,
    ).toMatch(/2 columns, but age has 3/);
    expect(refusal(text, { "m.csv": { values, rowLabels: ["a1", "c1"] } }).message).toMatch(/no row b1/);
    expect(refusal(text).message).toMatch(/m.epi:4:22: .*no file m.csv/);
  });
});

describe("reciprocity", () => {
  it("is asked of contacts, with a hint where the matrix is transposed", () => {
    expect(read(AGES.replace("[[12, 6], [1.5, 7]]", "[[12, 1.5], [6, 7]]")).warnings).toEqual([
      expect.stringMatching(/m.epi:4:7: .*child has 3000 with adult, but adult has 48000 with child.*transposed/),
    ]);
    expect(read(AGES.replace("C[a, b] * I[b] / N[b]", "C[b, a] * I[b] / N[b]")).warnings).toHaveLength(1);
  });

  it("is not asked of migration", () => {
    const moves = "param M[age, age] = [[0, 1], [9, 0]]\nS[a in age] -> S[b in age] @ M[a, b] * S[a]";
    expect(read(`${AGES}${moves}\nlet arriving[a in age] = sum(b in age, M[b, a] * S[b] / N[b])`).warnings).toEqual([]);
  });
});

describe("a large matrix of mostly zeros", () => {
  const ring = (n, more = "") => `group town = 1..${n}
    param link[town, town] = [${Array.from({ length: n }, (_, i) => `[${Array.from({ length: n }, (_, j) => (j === (i + 1) % n ? 0.5 : 0))}]`)}]
    compartment I[i in town] = i
    travel[i in town, j in town]: I[i] -> I[j] @ link[i, j] * I[i]
    -> I[i in town] @ sum(j in town, link[j, i] * I[j])
    let left = sum(j in town, travel[1, j])\n${more}`;

  it("expands to its links alone, with the same rates", () => {
    const [sparse, dense] = [read(ring(20)), read(ring(20, "at 1: link[1, 5] = 1"))];
    expect([sparse.flows.length, dense.flows.length]).toEqual([20 + 20, 20 * 19 + 20]);
    expect(printExpr(sparse.flows[21].rate)).toBe("link[1,2] * I[1]");
    expect(printExpr(sparse.tallies.find(({ name }) => name === "left").value)).toBe("travel[1,2]");
    expect(stateOf(sparse).rates()).toEqual(stateOf(dense).rates());
  });

  it("stays whole where one number gives all of it", () => {
    const model = read("group g = 1..9\nparam M[g, g] = 0\ncompartment S[g] = 1\nS[a in g] -> S[b in g] @ M[a, b]");
    expect(configure(model, { set: { M: 1 } }).flows).toHaveLength(72);
  });

  it("will not have a zero set, unless it is small", () => {
    expect(() => configure(read(ring(9)), { set: { "link[1,5]": 1 } })).toThrow(/cannot be set/);
    expect(startOf(configure(read(ring(8)), { set: { "link[1,5]": 1 } }), "link[1,5]")).toBe(1);
  });
});
