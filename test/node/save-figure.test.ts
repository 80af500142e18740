import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseXml } from "@rgrove/parse-xml";
import { expect, test, vi } from "vitest";
import { checkPlotFlags, plotIfAsked } from "../../src/cli/plot-flags.js";
import { saveFigure } from "../../src/node/save-figure.js";
import { scratchFolder } from "../support/cli.js";

const figure = (title) => ({ title, panels: [{ x: {}, y: {}, layers: [{ kind: "line", x: [0, 1], y: [1, 2] }] }] });

async function saved(title, name) {
  const path = join(scratchFolder(), name);
  await saveFigure(figure(title), path);
  return readFileSync(path);
}

test("an SVG file is XML in the SVG namespace, and a PNG is twice its size", async () => {
  const { attributes } = parseXml((await saved("a < b", "plot.svg")).toString()).root;
  const png = await saved("a < b", "plot.PNG");
  expect(attributes.xmlns).toBe("http://www.w3.org/2000/svg");
  expect(png.toString("latin1", 1, 4)).toBe("PNG");
  expect([png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([2 * attributes.width, 2 * attributes.height]);
});

test("Cyrillic and Greek letters each have a shape, rather than a box or a blank", async () => {
  const pictures = new Set();
  for (const letter of "ЖЯβγ") pictures.add((await saved(letter, "plot.png")).toString("base64"));
  expect(pictures.size).toBe(4);
});

test("a bad ending, a missing folder and a clash with --out are refused", () => {
  expect(() => checkPlotFlags({ plot: "plot.pdf" })).toThrow(/\.svg or \.png/);
  expect(() => checkPlotFlags({ plot: join(scratchFolder(), "no", "plot.svg") })).toThrow(/there is no folder/);
  expect(() => checkPlotFlags({ plot: "plot.svg", out: "./plot.svg" })).toThrow(/both name/);
});

test("a plot is made only when asked for, under the title given", async () => {
  const folder = scratchFolder();
  const make = vi.fn(() => figure("usual"));
  const errors = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  await plotIfAsked({}, make);
  expect(make).not.toHaveBeenCalled();
  await plotIfAsked({ plot: join(folder, "a.svg"), title: "mine" }, make);
  expect(errors.mock.calls.join()).toContain("a.svg");
  errors.mockRestore();
  expect(readdirSync(folder)).toEqual(["a.svg"]);
  expect(readFileSync(join(folder, "a.svg"), "utf8")).toContain(">mine<");
});
