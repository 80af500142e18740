import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build as bundle } from "esbuild";
import { build, type Plugin } from "vite";

const OUT = "dist/studio";
/** How long the plugins took is no warning. */
const QUIET = { checks: { bundlerTimings: false } };
const { version } = JSON.parse(readFileSync("package.json", "utf8")) as { version: string };

const modelsAsText = (): Plugin => ({
  name: "models-as-text",
  load: (id) => (id.endsWith(".epi") ? `export default ${JSON.stringify(readFileSync(id, "utf8"))}` : null),
});

/** Every browser that can run the studio reads WOFF2, and KaTeX's older formats would triple its fonts. */
const modernFontsOnly: Plugin = {
  name: "modern-fonts-only",
  enforce: "pre",
  transform: (code, id) =>
    /katex.*\.css$/.test(id) ? code.replace(/,\s*url\([^)]*\.(woff|ttf)\) format\("\w+"\)/g, "") : null,
};

await build({
  configFile: false,
  root: "src/studio",
  base: "./",
  logLevel: "warn",
  define: { KERMACK_VERSION: JSON.stringify(version) },
  plugins: [modelsAsText(), modernFontsOnly],
  worker: { format: "es", rolldownOptions: QUIET, plugins: () => [modelsAsText()] },
  build: {
    outDir: `../../${OUT}`,
    emptyOutDir: true,
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 1000,
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    rolldownOptions: QUIET,
    license: { fileName: "licenses.md" },
  },
});

const files = ["./", ...readdirSync(`${OUT}/assets`).map((name) => `assets/${name}`)];
const edition = createHash("sha256")
  .update(readFileSync(`${OUT}/index.html`))
  .update(files.join())
  .digest("hex");
const { outputFiles } = await bundle({
  entryPoints: ["src/studio/service-worker.ts"],
  write: false,
  define: { STUDIO_FILES: JSON.stringify(files), STUDIO_EDITION: JSON.stringify(edition.slice(0, 12)) },
});
writeFileSync(`${OUT}/service-worker.js`, outputFiles[0].text);
