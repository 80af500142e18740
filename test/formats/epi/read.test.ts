import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../../src/base/errors.js";
import { CATALOGUE } from "../../../src/catalogue/catalogue.js";
import { printExpr } from "../../../src/expression/print.js";
import { TIME } from "../../../src/expression/tree.js";
import { parseExpression, parseNumber } from "../../../src/formats/epi/expression.js";
import { tablesNamedIn } from "../../../src/formats/epi/read.js";
import { namesOf, read, refusal, startOf, stateOf } from "./support.js";

const SIR = "param beta = 0.3\ncompartment S = 90\ncompartment I = 10\ninfection: S -> I @ beta * S * I\n";
const fixture = (name) => readFileSync(`test/fixtures/models/${name}`, "utf8");

describe("formulas", () => {
  it.each([
    ["-2^2", -4],
    ["2^3^2", 512],
    ["2^-1", 0.5],
    ["8 / 4 / 2", 1],
    ["8 / 4 * 2", 4],
    ["1 - 2 - 3", -4],
    ["2 * -3", -6],
    ["1 < 2 and not 2 < 1 or 0", 1],
    ["(1 < 2) * 5", 5],
    ["if 0 then 1 else if 0 then 2 else 3", 3],
    ["2 * if 1 then 3 else 4", 6],
    ["max(1, 5, 3) + min(4, 2)", 7],
    ["ln(exp(2)) + cos(pi) + cos(π)", 0],
    ["3² − 2·2 × 10⁻¹ ÷ 4", 8.9],
    ["(1 ≤ 1) + (2 ≥ 3) + (1 ≠ 2)", 2],
    [".5 + 5. + 1e–1\u00a0+\u200b1E1", 15.6],
  ])("%s is %d, in a flag and in a model", (text, value) => {
    expect(parseNumber(text)).toBeCloseTo(value, 12);
    expect(startOf(read(`compartment X = ${text}`), "X")).toBeCloseTo(value, 12);
  });

  it("keeps a flag's names as they are", () => {
    expect(printExpr(parseExpression('cumulative(S[0-4, "New York"]) / N'))).toBe("cumulative(S[0-4,New York]) / N");
    expect(parseExpression("t")).toBe(TIME);
  });

  it.each([
    ["0,5", /point.*0\.5/s],
    ["", /empty/],
    ["beta", /not a number/],
    ["1/0", /finite/],
    ["(1", /not closed/],
    ["1 # 2", /#/],
  ])("refuses %j as a number", (text, says) => expect(() => parseNumber(text)).toThrow(says));
});

describe("statements", () => {
  it("come in any order, with any line ends", () => {
    const lines = fixture("seir-vital.epi").trim().split("\n");
    const rates = stateOf(read(lines.join("\n"))).rates();
    for (const end of ["\r\n", "\r"]) {
      const backwards = stateOf(read(`\ufeff${lines.toReversed().join(end)}`)).rates();
      for (const [i, rate] of backwards.reverse().entries()) expect(rate).toBeCloseTo(rates[i], 10);
    }
  });

  it("keep titles, ranges and descriptions", () => {
    const model = read(
      'language 1\nmodel A-1 «Грипп»\nparam β = 1 in [0, 1/2 + 1] “rate # 1”\ncompartment R₀ = 1 "a ""b"""',
    );
    expect(model).toMatchObject({ name: "A-1", title: "Грипп", time: { from: 0, to: 100, assumed: true } });
    expect(model.parameters[0]).toMatchObject({ name: "β", range: [0, 1.5], description: "rate # 1", follows: true });
    expect(model.compartments[0]).toMatchObject({ name: "R₀", description: 'a "b"' });
  });

  it("leave ordinary words free as names", () => {
    const words = ["time", "infected", "at", "to", "in", "step", "e", "exp", "sum", "π", "__proto__", "constructor"];
    const lines = words.map(
      (word) => `compartment ${word} = 2\n${word} -> @ 3 * ${word}\nat 1: move ${word} from ${word}`,
    );
    expect(stateOf(read(lines.join("\n"))).rates()).toEqual(words.map(() => -6));
  });

  it("let a flow have several inputs and outputs", () => {
    const model = read("compartment S = 3\ncompartment I = 2\nS + I → 2I @ S * I\nI + I -> @ 1");
    expect(stateOf(model).rates()).toEqual([-6, 4]);
  });

  it("make a tally of every let that counts", () => {
    const model = read(`${SIR}let b = 2 * a\nlet a = infection\nlet c = cumulative(I)\nlet n = S + I`);
    expect([namesOf(model.tallies), namesOf(model.derived)]).toEqual([["b", "a", "c"], ["n"]]);
  });

  it("take dates for the span", () => {
    expect(read(`${SIR}time 2020-02-01 to 2020-03-01`)).toMatchObject({
      time: { from: 0, to: 29 },
      calendar: { date: "2020-02-01", time: 0 },
    });
    expect(read(`${SIR}calendar 2020-02-01\ntime 1 to 2020-02-11`).time).toMatchObject({ from: 1, to: 11 });
  });

  it("give observations and priors", () => {
    const model = read(fixture("school-bayes.epi"));
    const spelt = ({ name, distribution }) =>
      `${name} ${distribution.family} ${distribution.args.map((arg) => printExpr(arg))}`;
    expect([...model.observations, ...model.priors].map(spelt)).toEqual([
      "in_bed negbin I,1 / phi_inv",
      "beta normal 2,1",
      "gamma normal 0.4,0.5",
      "phi_inv exponential 5",
    ]);
  });

  it("warn of a value outside its range", () => {
    expect(read(`${SIR}param p = 2 in [0, 1]`).warnings).toEqual(["m.epi:5:7: p is 2, outside its range of 0 to 1"]);
  });

  it("name their tables, however broken", () => {
    expect(
      tablesNamedIn('param C = table("a.csv"\n# table("no")\nparam b = steps(table(“b c.csv”, "x")) table('),
    ).toEqual(["a.csv", "b c.csv"]);
  });
});

describe("faults", () => {
  it("show the place, the line and the mend", () => {
    expect(refusal(fixture("typo.epi")).message).toBe(
      "m.epi:4:8: gama is not declared\n  4 | I -> @ gama * I\n    |        ^^^^\n  Did you mean gamma?",
    );
  });

  it("come several at a time, with none that only follows from another", () => {
    const { problems } = refusal("param a = (1 +\nparam b = 0,5\ncompartment S = a + b\nS -> X @ 1\nS -> @ u * v");
    expect(problems.map(({ at }) => `${at.line}:${at.column}`)).toEqual(["1:15", "2:12", "4:6", "5:8", "5:12"]);
  });

  it.each([
    ["I -> S 0.1 * I", 8, /Put @ before the rate/],
    ["I -> S @ 2beta", 11, /2 \* beta/],
    ["I -> S @ beta I", 15, /beta \* I/],
    ["I -> S @ beta(1 - I)", 10, /beta \* \(…\)/],
    ["I -> S @ 2 (1 - I)", 12, /write \*/],
    ["I -> S @ if I = 1 then 1 else 0", 15, /==/],
    ["I -> S @ if I > 1 then 1", 25, /else/],
    ["I -> S @ if I then 1 else 0", 13, /not a condition/],
    ["I -> S @ if 0 < t < 5 then 1 else 0", 19, /and/],
    ["I -> S @ I ** 2", 12, /\^/],
    ["I -> S @ 0,5 * I", 11, /0\.5/],
    ["I -> S @ exp(0,5)", 10, /point/],
    ["I -> S @ sqr(I)", 10, /sqrt/],
    ["I -> S @ bеta", 10, /Cyrillic/],
    ["I -> S @ e^2", 10, /exp/],
    ["I -> S @ time", 10, /called t/],
    ["I -> S @ infection", 10, /count between outputs/],
    ["I -> S @ cumulative(I)", 10, /count between outputs/],
    ["I -> S @ 1 // slow", 12, /#/],
    ["I -> S @ t > 2020-03-01", 14, /event/],
    ["I => S @ 1", 3, /->/],
    ["I -> 0 @ 1", 6, /empty/],
    ["I -> I @ 1", 1, /changes nothing/],
    ["I -> R @ 1", 6, /compartment R = 0/],
    ["I -> beta @ 1", 6, /a param, not a compartment/],
    ["S -> I -> R @ 1", 8, /own line/],
    ["compartment beta = 1", 13, /already declared.*line 1/],
    ["infection: I -> S @ 1", 1, /already declared/],
    ["compartment X = infection", 17, /start value/],
    ["compartment X = X + 1", 13, /cycle/],
    ["compartment X, Y = 0", 14, /own line/],
    ["param t = 1", 7, /reserved/],
    ["param N = S + 1", 11, /let/],
    ["param N = 2 * t", 15, /let/],
    ["param N = 10 000", 14, /no spaces/],
    ["param N = 5%", 12, /share/],
    ["param N = 1e999", 11, /too large/],
    ["param N = 1 in [2, 0]", 17, /lower end/],
    ['param N = 1 "people', 13, /closing quote/],
    ["parameter N = 1", 1, /Did you mean param\?/],
    ["N = 1", 1, /param, compartment or let/],
    ["dS/dt = -beta", 1, /flows, not derivatives/],
    ["time 5 to 1", 11, /not after/],
    ["time 0 to beta", 11, /no names/],
    ["calendar 2021-02-29", 10, /not a date/],
    ["at 06.03.2020: beta = 0", 4, /2020-03-01/],
    ["at 6/3/2020: beta = 0", 4, /not a date/],
    ["at 2020-3-6: beta = 0", 4, /not a date/],
    ["at I: beta = 0", 4, /event's time/],
    ["at 1 every 0: beta = 0", 12, /positive/],
    ["at 1: beta = 0,5", 15, /0\.5/],
    ["at 1: infection = 0", 7, /a flow, not a param/],
    ["when I: beta = 0", 6, /not a condition/],
    ["when t == 5: beta = 0", 6, /at 30/],
    ["when infection > 1: stop", 6, /an event cannot/],
    ["infected beta", 10, /not a compartment/],
    ["observe x ~ poison(I)", 13, /poisson/],
    ["observe x ~ negbin(I)", 13, /negbin\(mean, size\)/],
    ["prior beta ~ normal(1, 0)", 24, /positive/],
    ["prior beta ~ uniform(2, 1)", 25, /above/],
    ["prior beta ~ normal(I, 1)", 21, /prior cannot/],
    ["language 2", 10, /version 2.*newer/s],
  ])("in %s", (line, column, says) => {
    const { problems } = refusal(SIR + line);
    expect(problems).toHaveLength(1);
    expect(problems[0].at).toMatchObject({ line: 5, column });
    expect(`${problems[0].message} ${problems[0].mend}`).toMatch(says);
  });

  it("include a model with nothing in it", () => expect(refusal("# soon").message).toMatch(/no compartments/));

  it("are all that a mangled model can cause", () => {
    const texts = [
      ...CATALOGUE.map(({ text }) => text),
      ...readdirSync("test/fixtures/models")
        .filter((name) => name.endsWith(".epi"))
        .map(fixture),
      readFileSync("test/formats/epi/everything.epi", "utf8"),
    ];
    const pieces = (text) => text.match(/[\p{L}\d.]+|./gsu);
    const words = [...new Set(texts.flatMap(pieces)), "\0", "\ud800", "²", "1..9", 'table("x")', ""];
    const text = fc.oneof(fc.constantFrom(...texts), fc.constant(texts.at(-1)));
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.option(fc.constantFrom(...words), { freq: 2 })), {
      minLength: 1,
      maxLength: 3,
    });
    fc.assert(
      fc.property(text, fc.noBias(edits), (whole, changes) => {
        const parts = pieces(whole);
        for (const [to, from, word] of changes) parts[to % parts.length] = word ?? parts[from % parts.length];
        try {
          expect(stateOf(read(parts.join(""))).rates().length).toBeGreaterThan(0);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }),
      { numRuns: 1000 },
    );
  });
});

describe("limits", () => {
  const value = (formula) => `param a = 1\ncompartment X = ${formula}`;

  it.each([
    ["brackets", (n) => `${"(".repeat(n)}a${")".repeat(n)}`],
    ["powers", (n) => `${"a^".repeat(n)}a`],
    ["signs", (n) => `${"-".repeat(n)}a`],
    ["nots", (n) => `${"not ".repeat(n)}a`],
    ["calls", (n) => `${"abs(".repeat(n)}a${")".repeat(n)}`],
    ["ifs", (n) => `${"if a then ".repeat(n)}a${" else 0".repeat(n)}`],
  ])("allow %s 200 deep and no more", (_, nest) => {
    expect(startOf(read(value(nest(200))), "X")).toBe(1);
    for (const depth of [201, 20_000]) expect(refusal(value(nest(depth))).message).toMatch(/limit of 200/);
  });

  it("allow long chains", () => {
    expect(read(value(`a${" + a".repeat(20_000)}`)).compartments[0].start.args).toHaveLength(20_001);
    for (const chain of ["a / a * ", "a and ", "if a < 0 then 0 else "])
      expect(startOf(read(value(`${chain.repeat(10_000)}a`)), "X")).toBe(1);
  });

  it.each(
    [
      ["compartment S[g, g] = 0", /100,000 compartments/],
      ["param C[g, g] = 0", /2,000,000 parameters/],
      ["compartment S[g] = 0\n[a in g, b in g]: S[a] -> S[b] @ 1", /1,000,000 flows/],
      ["compartment S = sum(a in g, b in g, a * b)", /terms/],
      ["group h = 1..999999999", /100,000/],
      [`#${" ".repeat(5_000_000)}`, /5 MB/],
    ].map(([text, says]) => ({ text, says })),
  )("refuse $says before expanding", ({ text, says }) => {
    expect(refusal(`group g = 1..5000\n${text}`).message).toMatch(says);
  });
});
