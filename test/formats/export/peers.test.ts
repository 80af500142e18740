import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { exportModel } from "../../../src/formats/export/export.js";
import { solve } from "../../../src/solve/solve.js";
import { expectSameSeries, MODELS, STOPPING } from "./support.js";

const PYTHON = process.env.KERMACK_PYTHON ?? "/usr/bin/python3";
const SCRIPTED = { ...MODELS, stopping: STOPPING };

/** Each runs the scripts that it is given, in one process to save their start-up, and keeps what they print. */
const RUNNERS = {
  python: [
    PYTHON,
    "-c",
    `import contextlib, runpy, sys, matplotlib.pyplot as plt
for i, path in enumerate(sys.argv[1:]):
    with open(path + ".csv", "w", encoding="utf-8") as out, contextlib.redirect_stdout(out):
        runpy.run_path(path, run_name="__main__")
    if i >= len(sys.argv) - 3:
        plt.savefig(path + ".png")
    plt.clf()`,
  ],
  r: [
    "Rscript",
    "-e",
    `invisible(compiler::enableJIT(0)); for (path in commandArgs(TRUE)) capture.output(source(path, local = new.env()), file = paste0(path, ".csv"))`,
  ],
};

const VALIDATOR = `import sys, libsbml
for path in sys.argv[1:]:
    document = libsbml.readSBML(path)
    document.setConsistencyChecks(libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, False)
    document.setConsistencyChecks(libsbml.LIBSBML_CAT_MODELING_PRACTICE, False)
    document.checkConsistency()
    for i in range(document.getNumErrors()):
        print(path, document.getError(i).getLine(), document.getError(i).getMessage())
print("checked", len(sys.argv) - 1)`;

describe.runIf(process.env.KERMACK_TEST_PEERS)("other tools", () => {
  let folder;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "kermack-"));
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  function runOn(models, format, [command, ...args]) {
    const files = Object.entries(models).map(([name, model]) => {
      const file = `${name.replaceAll(" ", "-")}.${format}`;
      writeFileSync(join(folder, file), exportModel(model, format));
      return file;
    });
    const env = { ...process.env, MPLBACKEND: "Agg", LC_ALL: "C.UTF-8" };
    const run = spawnSync(command, [...args, ...files], { cwd: folder, encoding: "utf8", env });
    expect(run.status, run.error?.message ?? run.stderr).toBe(0);
    return run.stdout;
  }

  describe.each(["python", "r"])("%s", (format) => {
    beforeAll(() => void runOn(SCRIPTED, format, RUNNERS[format]), 180_000);

    test.each(Object.keys(SCRIPTED))("%s gives our numbers", (name) => {
      const [header, ...rows] = parse(readFileSync(join(folder, `${name.replaceAll(" ", "-")}.${format}.csv`)));
      const { time, series } = solve(SCRIPTED[name]);
      const columns = [["time", time], ...Object.entries(series)];
      expect(new Set(header).size).toBe(columns.length);
      for (const [i, [column, values]] of columns.entries()) {
        if (name !== "awkward names") expect(header[i]).toBe(column);
        expectSameSeries(
          rows.map((row) => Number(row[i])),
          values,
          column,
        );
      }
    });
  });

  test("libSBML finds no fault in the SBML", () => {
    expect(runOn(MODELS, "sbml", [PYTHON, "-c", VALIDATOR])).toBe(`checked ${Object.keys(MODELS).length}\n`);
  }, 60_000);
});
