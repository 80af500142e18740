import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

const { version } = JSON.parse(readFileSync("package.json", "utf8")) as { version: string };

rmSync("dist", { recursive: true, force: true });

// Bundled because Node takes about a millisecond for each module that it loads; split so that a command loads only its own.
await build({
  entryPoints: {
    index: "src/index.ts",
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
  packages: "external",
  loader: { ".epi": "text" },
  define: { KERMACK_VERSION: JSON.stringify(version) },
  logLevel: "warning",
});
chmodSync("dist/kermack.js", 0o755);

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], { stdio: "inherit" });
