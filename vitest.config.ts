import { readFileSync } from "node:fs";
import { defineConfig, type Plugin } from "vitest/config";

const modelsAsText: Plugin = {
  name: "models-as-text",
  load: (id) => (id.endsWith(".epi") ? `export default ${JSON.stringify(readFileSync(id, "utf8"))}` : null),
};

export default defineConfig({
  plugins: [modelsAsText],
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
