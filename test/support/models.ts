import { readFileSync } from "node:fs";
import { parseModel } from "../../src/formats/read.js";

/** A model from lines of `.epi`. */
export const epi = (...lines) => parseModel(lines.join("\n"), { file: "test.epi" });

export const fixture = (name) => parseModel(readFileSync(`test/fixtures/models/${name}`), { file: name });

/** A series' value at one of the output times. */
export const valueAt = (solution, name, time) => solution.series[name][solution.time.indexOf(time)];
