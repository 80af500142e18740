// Installs the package as a stranger would, from its tarball and from git, and uses every part of it.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { build, preview } from "vite";

const PROGRAM = `
import { catalogueModel, fit, type Solution, simulate, solve } from "kermack";
import { solutionFigure } from "kermack/charts";
import { loadTable, saveFigure, threadRunner } from "kermack/node";

const model = catalogueModel("school");
const solution: Solution = solve(model);
await saveFigure(solutionFigure(model, solution), "library.svg");
await simulate(model, { runs: 20_000, seed: 1, runner: threadRunner(2) });
const { estimates } = fit(model, await loadTable("school-table"), { estimate: ["a"] });
const rate: number = estimates.a.value;
// @ts-expect-error The types must be real ones, and not any.
() => solve(model, { method: "rk5" });
console.log(rate.toFixed(7));`;

const PAGE = `<!doctype html><script type="module">
import { catalogueModel, solve } from "kermack";
import { drawFigure, solutionFigure } from "kermack/charts";

const model = catalogueModel("sir");
document.body.append(drawFigure(solutionFigure(model, solve(model)), { document, width: 600 }));
</script><body></body>`;

function run(cwd: string, command: string, ...args: string[]): string {
  return execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
}

function checkCommand(folder: string, bin: string): void {
  const simulate = ["simulate", "village", "--runs", "200000", "--seed", "1", "--format", "json", "--threads"];
  assert.equal(run(folder, bin, ...simulate, "2"), run(folder, bin, ...simulate, "1"));
  assert.match(run(folder, bin, "fit", "school", "school-table", "--estimate", "a", "--plot", "fit.png"), /0\.002136/);
  assert.equal(readFileSync(join(folder, "fit.png")).toString("latin1", 1, 4), "PNG");
  assert.match(run(folder, bin, "report", "sir"), /<math/);
}

async function showsText(url: string, text: string): Promise<void> {
  const executablePath = process.env.CHROMIUM ?? run(".", "sh", "-c", "command -v chromium").trim();
  const browser = await chromium.launch({ executablePath });
  try {
    const page = await browser.newPage();
    await page.goto(url);
    await page.locator("svg text", { hasText: text }).first().waitFor();
  } finally {
    await browser.close();
  }
}

async function checkStudio(folder: string, bin: string): Promise<void> {
  const server = spawn(bin, ["studio", "--port", "0", "--no-open"], { cwd: folder });
  try {
    const [said] = await Promise.race([once(server.stdout, "data"), once(server.stderr, "data")]);
    await showsText(/http:\S+\d\/?/.exec(String(said))?.[0] ?? assert.fail(String(said)), "People");
  } finally {
    server.kill();
  }
}

function checkTypes(folder: string): void {
  writeFileSync(join(folder, "program.mts"), PROGRAM);
  run(
    folder,
    resolve("node_modules/.bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2023",
    "program.mts",
  );
  assert.equal(run(folder, process.execPath, "program.mjs").trim(), "0.0021356");
}

async function checkPage(root: string): Promise<void> {
  writeFileSync(join(root, "index.html"), PAGE);
  await build({ root, configFile: false, logLevel: "error" });
  const server = await preview({ root, configFile: false, preview: { host: "127.0.0.1", port: 0 } });
  try {
    await showsText(server.resolvedUrls?.local[0] ?? "", "People");
  } finally {
    await server.close();
  }
}

const scratch = mkdtempSync(join(tmpdir(), "kermack-package-"));
try {
  const tarball = run(".", "npm", "pack", "--silent", "--pack-destination", scratch).trim().split("\n").at(-1) ?? "";
  const sources = { tarball: join(scratch, tarball), git: `git+${pathToFileURL(resolve("."))}` };
  for (const [name, source] of Object.entries(sources)) {
    const folder = join(scratch, name);
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), '{ "private": true }');
    run(folder, "npm", "install", "--no-audit", "--no-fund", source);
    const bin = join(folder, "node_modules/.bin/kermack");
    checkCommand(folder, bin);
    await checkStudio(folder, bin);
    checkTypes(folder);
    await checkPage(folder);
    console.log(`Installed from the ${name}: the command, its threads, plots, the studio, types and a page all work.`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
