import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "rolldown";

interface Manifest {
  version: string;
  dependencies: Record<string, string>;
  peerDependencies: Record<string, string>;
}

const { version, dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8")) as Manifest;

rmSync("dist", { recursive: true, force: true });

const installed = Object.keys({ ...dependencies, ...peerDependencies });

await build({
  input: {
    index: "src/index.ts",
    charts: "src/charts/index.ts",
    node: "src/node/index.ts",
    kermack: "src/cli/main.ts",
    thread: "src/node/thread.ts",
  },
  // The rest is bundled: the few functions from stdlib are hundreds of files.
  external: (id) => id.startsWith("node:") || installed.some((name) => id === name || id.startsWith(`${name}/`)),
  platform: "neutral",
  resolve: {
    mainFields: ["module", "main"],
    // stdlib logs through this package, whose Node half cannot be bundled for a page.
    alias: { debug: resolve("scripts/silent-log.cts") },
  },
  moduleTypes: { ".epi": "text" },
  transform: { target: "node20", define: { KERMACK_VERSION: JSON.stringify(version) } },
  preserveEntrySignatures: "allow-extension",
  output: {
    dir: "dist",
    comments: { legal: true, jsdoc: false },
    // Node takes about a millisecond to load a module, so what every command needs is one.
    codeSplitting: {
      groups: [{ name: "core", test: /src.(solve.solve|catalogue.model|formats.epi.expression)\.ts$/ }],
    },
  },
});
chmodSync("dist/kermack.js", 0o755);

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], { stdio: "inherit" });

await import("./build-studio.js");
