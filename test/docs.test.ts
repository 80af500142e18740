import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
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

// Installing, testing and benchmarking are what runs this test, or would take minutes.
const PRELUDE = `
kermack() { "$NODE" "$BIN" "$@"; }
npx() { "$@"; }
npm() { :; }
`;

test.skipIf(process.platform === "win32").each(PAGES.filter((page) => blocks(page, "sh").length > 0))(
  "the commands in %s run as written",
  (page) => {
    const cwd = scratchFolder();
    for (const folder of ["data", "examples"]) cpSync(folder, join(cwd, folder), { recursive: true });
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

test.each(PAGES)("the links in %s lead somewhere", (page) => {
  const prose = readFileSync(page, "utf8").replace(/```.*?```|`[^`\n]*`/gs, "");
  const targets = [...prose.matchAll(/\]\(([^)#:]+)(?:#[^)]*)?\)/g)].map((match) => join(dirname(page), match[1]));
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
