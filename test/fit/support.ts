import { readFileSync } from "node:fs";
import { solve } from "../../src/solve/solve.js";
import { readTable } from "../../src/table/read.js";
import { epi } from "../support/models.js";

// The linter takes a call of `fit` for a focused test.
export { fit as fitModel } from "../../src/fit/fit.js";

export const shipped = (name) => readTable(readFileSync(`data/${name}.csv`), { file: name });

export const csv = (...lines) => readTable(lines.join("\n"), { file: "test.csv" });

/** A table from columns of numbers. */
export function columns(named) {
  const all = Object.values(named);
  return csv(Object.keys(named).join(), ...Array.from(all[0], (_, row) => all.map((values) => values[row]).join()));
}

export const sir = (...lines) =>
  epi(
    "param beta = 0.4",
    "param gamma = 0.1",
    "param N = 10000",
    "compartment S = N - I",
    "compartment I = 10",
    "compartment R = 0",
    "recovery: I -> R @ gamma * I",
    "time 0 to 80 step 2",
    ...(lines.some((line) => line.startsWith("infection:")) ? [] : ["infection: S -> I @ beta * S * I / N"]),
    ...lines,
  );

/** A model's own series as column y, after the start, with a fixed wobble of some relative size. */
export function dataFrom(model, series, set = {}, wobble = 0) {
  const solution = solve(model, { set, rtol: 1e-12 });
  const y = Array.from(solution.series[series], (value, i) => value * (1 + wobble * Math.sin(i * i)));
  return columns({ t: solution.time.slice(1), y: y.slice(1) });
}
