import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EXPORT_FORMATS, exportModel } from "../../../src/formats/export/export.js";
import { Identifiers } from "../../../src/formats/export/identifiers.js";
import { kermack, kermackJson, scratchFolder } from "../../support/cli.js";
import { epi } from "../../support/models.js";
import { MODELS } from "./support.js";

test("names that are fit are kept, and the others stay apart", () => {
  const names = ["S[0-4]", "S_0_4", "S[65+]", "β", "beta", "Шанс", "end", "end_", "R₀", "_x", "感染", "é"];
  const spelt = (unicode) => names.map(new Identifiers(names, { reserved: "end", unicode }).of).join(" ");
  expect(spelt(false)).toBe("S_0_4_2 S_0_4 S_65plus beta_2 beta Shans end_2 end_ R0 x_x x e");
  expect(spelt(true)).toBe("S_0_4_2 S_0_4 S_65plus β beta Шанс end_2 end_ R0 x_x x e");
});

test.each(["modelica", "sbml", "julia", "python", "r"])("a user's text cannot start a line of %s", (format) => {
  const text = "a\nESCAPED\rESCAPED\u2028ESCAPED";
  const model = epi("param k = 1", "compartment X = 1", "X -> @ k * X");
  const parameters = model.parameters.map((parameter) => ({ ...parameter, description: text }));
  const written = exportModel({ ...model, name: text, title: text, parameters }, format);
  expect(written).toContain("a ESCAPED ESCAPED");
  expect(written).not.toMatch(/^ESCAPED/m);
});

test("Julia gets floats, its own operators and no interpolation", () => {
  const model = epi(
    'model M "$(exit())"',
    "param end = 2",
    "compartment X = 1",
    "X -> @ if not X > 1 then X^2 else 10^-end",
  );
  const text = exportModel(model, "julia");
  expect(text).toContain("du[1] = -(!(X > 1.0) ? X^2 : 10.0^(-end_))");
  expect(text).toContain('title = "M: \\$(exit())"');
});

test("Modelica has no test of equality and no number as a condition", () => {
  const model = epi("param on = 1", "compartment X = 1", "X -> @ if on and floor(X) == 1 then X else 0");
  expect(exportModel(model, "modelica")).toContain("if (on < 0 or on > 0) and (floor(X) >= 1 and floor(X) <= 1) then");
});

test("what is left out is named in the file", () => {
  expect(exportModel(MODELS.everything, "sbml")).toMatch(/Left out.*\(ever\).*observations \(cases\[north\].*priors/);
  const summed = epi("compartment X = 1", "out: X -> @ X", "let area = cumulative(X)", "let gone = cumulative(out)");
  expect(exportModel(summed, "python")).toMatch(/Left out.*\(area\).*gone = total_out/s);
});

test("what cannot be written is refused", () => {
  const X = "compartment X = 1";
  expect(() => exportModel(epi(X, "param n = 1", "at 1 every n: n = n + 1"), "python")).toThrow(/3:1: .*timing/);
  expect(() => exportModel(epi(X, `X -> @ ${"sin(".repeat(60)}X${")".repeat(60)}`), "r")).toThrow(/as R: .*nested/);
  const doubling = Array.from({ length: 40 }, (_, i) => `let a${i + 1} = a${i} * a${i}`);
  expect(() => exportModel(epi(X, "let a0 = X", ...doubling, "when a40 > 2: X = 1"), "sbml")).toThrow(/5 million/);
  expect(() => exportModel(MODELS.sir, "pyton")).toThrow("Did you mean python?");
  expect(() => exportModel(MODELS.sir, "constructor")).toThrow("no export format");
});

test("every format has a writer", () => {
  for (const format of Object.keys(EXPORT_FORMATS))
    expect(exportModel(MODELS.sir, format)).toContain("lasting immunity");
});

test("the command takes the format from --out, honours the flags and spares its input", () => {
  const cwd = scratchFolder();
  const flags = ["--set", "beta=0.5", "--to", "20", "--step", "5"];
  expect(kermack(["export", "sir", ...flags, "--out", "m.xml"], { cwd }).status).toBe(0);
  expect(kermackJson(["run", "m.xml"], { cwd }).series.I).toEqual(kermackJson(["run", "sir", ...flags]).series.I);

  const before = readFileSync(join(cwd, "m.xml"), "utf8");
  expect(kermack(["export", "m.xml", "--out", "m.xml"], { cwd }).status).toBe(2);
  expect(readFileSync(join(cwd, "m.xml"), "utf8")).toBe(before);
  expect(kermack(["export", "sir"]).stderr).toContain("Give --as");

  writeFileSync(join(cwd, "s.epi"), "compartment X = 1\nat 1: stop");
  expect(kermack(["export", "s.epi", "--out", "s.xml"], { cwd }).status).toBe(2);
  expect(existsSync(join(cwd, "s.xml"))).toBe(false);
});
