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

/** The folders of the packages whose code is in the page or its worker. */
const bundled = new Set<string>();
const noteBundled = (): Plugin => ({
  name: "note-bundled",
  renderChunk(_code, { moduleIds }): null {
    for (const id of moduleIds) {
      const folder = /^[^\0].*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(id)?.[0];
      if (folder) bundled.add(folder);
    }
    return null;
  },
});

/** Each text once, under the packages that share it. */
function licences(): string {
  const packages = new Map<string, string[]>();
  for (const folder of [...bundled].sort()) {
    const files = readdirSync(folder).filter((name) => /^(licen[cs]e|notice)/i.test(name));
    const text = files.map((name) => readFileSync(`${folder}/${name}`, "utf8").trim()).join("\n\n");
    const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8")) as Record<string, string>;
    packages.set(text || license, [...(packages.get(text || license) ?? []), name]);
  }
  const parts = [...packages].map(([text, names]) => `## ${names.join(", ")}\n\n${text}\n`);
  return ["# The libraries in the Kermack studio\n", ...parts].join("\n");
}

await build({
  configFile: false,
  root: "src/studio",
  base: "./",
  logLevel: "warn",
  define: { KERMACK_VERSION: JSON.stringify(version) },
  plugins: [modelsAsText(), modernFontsOnly, noteBundled()],
  worker: { format: "es", rolldownOptions: QUIET, plugins: () => [modelsAsText(), noteBundled()] },
  build: {
    outDir: `../../${OUT}`,
    emptyOutDir: true,
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 1000,
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    rolldownOptions: QUIET,
  },
});

writeFileSync(`${OUT}/licenses.md`, licences());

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
