import fc from "fast-check";
import katex from "katex";
import { describe, expect, test } from "vitest";
import { CATALOGUE } from "../../src/catalogue/catalogue.js";
import { OPERATORS } from "../../src/expression/operators.js";
import { apply, num, ref } from "../../src/expression/tree.js";
import { readEpi } from "../../src/formats/epi/read.js";
import { equationsLatex, writeLatex } from "../../src/formats/export/latex.js";
import { latexText } from "../../src/formats/export/latex-text.js";
import { catalogued, modelOf, range } from "../charts/support.js";

const tex = String.raw;
const typeset = (line) => katex.renderToString(line, { displayMode: true, strict: "error", output: "mathml" });

function formula(text) {
  const names = ["a", "b", "x", "beta_h", "I2", "Istar", "sigmaV", "contact_rate", "Больные", "λ"];
  const model = modelOf(`${names.map((name) => `param ${name} = 1`).join("\n")}\ncompartment S = 1\nlet y = ${text}`);
  const line = equationsLatex(model).at(-1);
  typeset(line);
  return line.slice("y = ".length);
}

test("SIR reads as in a textbook", () => {
  expect(equationsLatex(catalogued("sir")).slice(0, 3)).toEqual([
    tex`\frac{dS}{dt} = -\frac{\beta\,S\,I}{N}`,
    tex`\frac{dI}{dt} = \frac{\beta\,S\,I}{N} - \gamma\,I`,
    tex`\frac{dR}{dt} = \gamma\,I`,
  ]);
});

test.each([
  ["beta_h * I2 * λ * sigmaV", tex`\beta_{h}\,I_{2}\,\lambda\,\sigma_{V}`],
  ["contact_rate * Больные", "\\textit{contact\\_rate} \\cdot \\textit{Больные}"],
  ["Istar^2", tex`\left(I^{*}\right)^{2}`],
  ["a - (b - x)", tex`a - \left(b - x\right)`],
  ["(a / b)^x * 2", tex`\left(\frac{a}{b}\right)^{x} \cdot 2`],
  ["2 * (a / b)", tex`2 \cdot \frac{a}{b}`],
  ["(a^b)^x", tex`\left(a^{b}\right)^{x}`],
  ["-a * b / x", tex`-\frac{a\,b}{x}`],
  ["x + -2 * a", tex`x - 2\,a`],
  ["a * -b", tex`a\,\left(-b\right)`],
  ["2.5e-7 * log(a)", tex`2.5 \times 10^{-7}\,\ln\left(a\right)`],
  [
    "if a > 1 then x else if a >= 0 then b else 0",
    tex`\begin{cases} x & \text{if } a > 1 \\ b & \text{if } a \ge 0 \\ 0 & \text{otherwise} \end{cases}`,
  ],
])("%s", (text, expected) => expect(formula(text)).toBe(expected));

test("names that would look alike stay apart", () => {
  const [, line] = equationsLatex(modelOf("param I_1 = 1\ncompartment I1 = 1\nlet y = I1 + I_1"));
  expect(line).toBe(tex`y = \mathit{I1} + \textit{I\_1}`);
});

test("an interpolated table is named as one, without its hidden parts", () => {
  const text = 'param b = linear(table("b.csv"))\ncompartment S = 1';
  const model = readEpi({ file: "test.epi", text }, () => ({
    warnings: () => [],
    series: () => ({ time: [0, 5], values: [1, 2] }),
  }));
  expect(equationsLatex(model)[1]).toBe(tex`b = \text{(interpolated in a table)}`);
  expect(writeLatex(model)).not.toContain("slope");
});

describe("groups", () => {
  test("a family is one equation, with its sums", () => {
    expect(equationsLatex(catalogued("ages"))[0]).toBe(
      tex`\frac{dS_{i}}{dt} = -q\,S_{i}\,\sum_{j} \frac{C_{i,j}\,I_{j}}{N_{j}}, \quad {i \in \text{age}}`,
    );
  });

  test.each(["x, y", "x, y, z"])("travel among %s keeps the matrix's orientation", (labels) => {
    const text = `group g = ${labels}\nparam m[g, g] = 1\ncompartment S[g] = 1\n[a in g, b in g]: S[a] -> S[b] @ m[a, b] * S[a]`;
    expect(equationsLatex(modelOf(text))).toEqual([
      tex`\frac{dS_{i}}{dt} = \sum_{j \ne i} m_{j,i}\,S_{j} - \sum_{j \ne i} m_{i,j}\,S_{i}, \quad {i \in \text{g}}`,
    ]);
  });

  test("members that follow no one formula are listed, and the rest counted", () => {
    const text = `group g = ${range(20, (i) => `g${i}`)}\ncompartment S[g] = 1\nS[g0] -> S[g1] @ S[g0]`;
    const lines = equationsLatex(modelOf(text));
    expect(lines[1]).toBe(tex`\frac{dS_{\mathrm{g1}}}{dt} = S_{\mathrm{g0}}`);
    expect(lines.at(-1)).toContain(`and ${20 - (lines.length - 1)} more`);
    lines.forEach(typeset);
  });
});

describe("KaTeX takes", () => {
  test.each(CATALOGUE.map(({ name }) => name))("%s", (name) => {
    for (const line of equationsLatex(catalogued(name))) expect(typeset(line)).toContain("<math");
  });

  test("any expression", () => {
    const leaf = fc.oneof(
      fc.double().map(num),
      fc.constantFrom("Istar", "β_1", "Ж", "a.b", "x[1]").map((name) => ref(name)),
    );
    const { expr } = fc.letrec((tie) => ({
      expr: fc.oneof({ maxDepth: 4 }, leaf, tie("operation"), tie("operation")),
      operation: fc
        .tuple(fc.constantFrom(...Object.entries(OPERATORS)), tie("expr"), tie("expr"), tie("expr"))
        .map(([[op, { arity }], ...args]) => apply(op, args.slice(0, arity === "many" ? 3 : arity))),
    }));
    const model = modelOf("compartment S = 1");
    fc.assert(
      fc.property(expr, (value) => {
        expect(typeset(equationsLatex({ ...model, derived: [{ name: "y", value }] })[1])).toContain("<math");
      }),
      { numRuns: 500 },
    );
  });

  test("any text, and shows it as typed", () => {
    const letters = fc.constantFrom(..."\\{}$&#%_^~[]*aZжЁ1");
    fc.assert(
      fc.property(fc.string({ unit: letters, minLength: 1 }), (text) => {
        const shown = typeset(`\\text{${latexText(text)}}`).replace(/<annotation.*<\/annotation>|<[^>]*>/g, "");
        expect(shown.replaceAll("&amp;", "&")).toBe(text);
      }),
    );
  });
});

test("the document has parameters, start values and events, with text escaped", () => {
  const document = writeLatex(
    modelOf(
      tex`model M "50% & \input{x}"
      param beta = 0.4 "скорость 中"
      compartment S = 10
      compartment V = 0
      at 5: move 3 from S to V
      when V > 2: beta = 0`,
    ),
  );
  for (const part of [
    tex`\section*{M: 50\% \& \textbackslash{}input\{x\}}`,
    tex`\usepackage[T1,T2A]{fontenc}`,
    tex`\DeclareUnicodeCharacter{4E2D}`,
    "$\\beta$ & $0.4$ at first & скорость",
    "$S$ & $10$",
    "At time $5$, move $3$ from $S$ to $V$.",
    tex`When $V > 2$, set $\beta$ to $0$.`,
  ]) {
    expect(document).toContain(part);
  }
});
