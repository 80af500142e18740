import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

interface Manifest {
  version: string;
  dependencies: Record<string, string>;
  peerDependencies: Record<string, string>;
}

const { version, dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8")) as Manifest;

rmSync("dist", { recursive: true, force: true });

// Bundled because Node takes about a millisecond for each module that it loads; split so that a command loads only its own.
await build({
  entryPoints: {
    index: "src/index.ts",
    charts: "src/charts/index.ts",
    node: "src/node/index.ts",
    kermack: "src/cli/main.ts",
    thread: "src/node/thread.ts",
  },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  // What is not listed here is bundled: the few functions from stdlib are hundreds of files.
  external: Object.keys({ ...dependencies, ...peerDependencies }),
  // stdlib logs through this package, whose Node half cannot be bundled for a page.
  alias: { debug: "./scripts/silent-log.cts" },
  loader: { ".epi": "text" },
  define: { KERMACK_VERSION: JSON.stringify(version) },
  logLevel: "warning",
});
chmodSync("dist/kermack.js", 0o755);

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], { stdio: "inherit" });

await import("./build-studio.js");
