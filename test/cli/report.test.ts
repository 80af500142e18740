import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { kermack, scratchFolder } from "../support/cli.js";

function report(args, options) {
  const { status, stdout, stderr } = kermack(["report", ...args], options);
  expect(status, stderr).toBe(0);
  const { document } = parseHTML(stdout);
  return {
    page: stdout,
    document,
    text: document.body.textContent,
    headings: [...document.querySelectorAll("h2")].map((h) => h.textContent),
  };
}

test("a fit's report has every part, with the fitted values throughout, and needs nothing else", () => {
  const { document, text, headings } = report(["models/school.epi", "school-table", "--estimate", "a"]);
  expect(headings).toEqual(["Model", "Fit", "Solution", "Analysis", "To reproduce this"]);
  expect(text).toMatch(/a0\.00213564/);
  expect(text).toContain(`R0${((0.002135636219 * 763) / 0.44036).toFixed(4).slice(0, 5)}`);
  expect(text).toMatch(/Warning: .*763/);
  expect(text).toContain(`Kermack ${JSON.parse(readFileSync("package.json", "utf8")).version}`);
  expect(document.querySelectorAll("math").length).toBe(3);
  expect(document.querySelectorAll("figure > svg").length).toBe(4);
  expect(document.querySelectorAll("script, link, img, [src], [href]").length).toBe(0);
});

test("the command that it shows, with the seed that was chosen, gives the same report", () => {
  const first = report(["village", "--runs", "200"]);
  const [, , ...args] = first.document.querySelector("pre").textContent.split(" ");
  expect(first.headings).toContain("Chance");
  expect(report(args).page).toBe(first.page);
});

test("a model with priors gets its posterior and its plots", () => {
  const { document, text, headings } = report([
    resolve("examples/school-bayes.epi"),
    "school-bmj",
    "--seed",
    "1",
    "--forecast",
    "3",
  ]);
  expect(headings).toContain("Posterior");
  expect(text).toContain("the seed 1");
  expect(document.querySelectorAll("figure > svg").length).toBe(7);
});

test("markup in a title, a description or a column name stays text", () => {
  const cwd = scratchFolder();
  const markup = "</title></pre></svg><script>alert(1)</script><img src=x>";
  writeFileSync(
    join(cwd, "m.epi"),
    `model M "${markup}"\nparam k = 1 "${markup}"\ncompartment X = 9 "<b>x</b>"\nX -> @ k * X\ntime 0 to 3`,
  );
  writeFileSync(join(cwd, "d.csv"), "t,<i>ill</i>\n0,9\n1,5\n2,2\n3,1\n");
  const { document } = report(["m.epi", "d.csv", "--estimate", "k", "--match", "X=<i>ill</i>"], { cwd });
  expect(document.querySelectorAll("script, img, b, i").length).toBe(0);
  expect(document.querySelector("h1").textContent).toBe(markup);
});

test("a large matrix does not crowd later parameters out of the values", () => {
  const cwd = scratchFolder();
  const lines = [
    "group g = a, b, c, d, e, f, h, i",
    "param C[x in g, y in g] = 1",
    "param k = 0.125",
    "compartment X = 9",
  ];
  writeFileSync(join(cwd, "m.epi"), [...lines, "X -> @ k * X * C[a, b]", "time 0 to 3"].join("\n"));
  expect(report(["m.epi"], { cwd }).document.querySelector("table").textContent).toContain("k0.125");
});
