import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { BIN, scratchFolder } from "./support/cli.js";

const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const blocks = (page, language) =>
  [...readFileSync(page, "utf8").matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, "gms"))].map(
    (match) => match[1],
  );

function exampleFolder() {
  const cwd = scratchFolder();
  for (const folder of ["data", "examples"]) cpSync(folder, join(cwd, folder), { recursive: true });
  return cwd;
}

// Installing, testing and benchmarking are what runs this test, or would take minutes.
const PRELUDE = `
kermack() { "$NODE" "$BIN" "$@"; }
npx() { "$@"; }
npm() { :; }
`;

test.skipIf(process.platform === "win32").each(PAGES.filter((page) => blocks(page, "sh").length > 0))(
  "the commands in %s run as written",
  (page) => {
    const cwd = exampleFolder();
    const script = PRELUDE + blocks(page, "sh").join("\n");
    const run = spawnSync("bash", ["-exo", "pipefail", "-c", script], {
      cwd,
      encoding: "utf8",
      maxBuffer: 1 << 28,
      env: { ...process.env, NODE: process.execPath, BIN },
    });
    expect(run.status, run.stderr.slice(-2000)).toBe(0);
  },
  600_000,
);

const programs = (page) => [...blocks(page, "js"), ...blocks(page, "ts")];

test.each(PAGES.filter((page) => programs(page).length > 0))("the programs in %s run as written", (page) => {
  const cwd = exampleFolder();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(process.cwd(), join(cwd, "node_modules/kermack"), "junction");
  for (const program of programs(page)) {
    writeFileSync(join(cwd, "example.mjs"), transformSync(program, { loader: "ts" }).code);
    const run = spawnSync(process.execPath, ["example.mjs"], { cwd, encoding: "utf8" });
    expect(run.status, run.stderr).toBe(0);
  }
});

test.each(PAGES)("the links in %s lead somewhere", (page) => {
  const prose = readFileSync(page, "utf8").replace(/```.*?```|`[^`\n]*`/gs, "");
  const targets = [...prose.matchAll(/\]\(([^)#:]+)(?:#[^)]*)?\)/g)].map((match) => join(dirname(page), match[1]));
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
