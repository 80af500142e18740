import { expect, test } from "vitest";
import { alignTable } from "../../src/fit/align.js";
import { Solver } from "../../src/solve/solver.js";
import { epi } from "../support/models.js";
import { csv } from "./support.js";

const arrivals = (...lines) =>
  epi("param k = 2", "compartment X = 0", "arrive: -> X @ k", "time 0 to 5 step 0.5", ...lines);

/** Each row that is compared, as its time, the observed value and the model's. */
function compared({ model, times, series }, which = 0) {
  const { expected, observed } = series[which];
  const [values] = new Solver(model, { readings: [expected], times }).solve().values;
  return times.flatMap((time, i) =>
    Number.isNaN(observed[i]) ? [] : [[time, observed[i], Number(values[i].toFixed(9))]],
  );
}

const align = async (rows, options, model = arrivals()) => alignTable(model, await csv(...rows), options);

test("a run-in is not counted, and a missing value closes its interval", async () => {
  const aligned = await align(["day,arrive", "10,1", "13,NA", "14,3"]);
  expect(compared(aligned)).toEqual([
    [10, 1, 6],
    [14, 3, 2],
  ]);
  expect(aligned.model.time.to).toBe(14);
});

test("the first interval is clipped at the start", async () => {
  expect(compared(await align(["day,arrive", "1,1", "8,3"]))).toEqual([
    [1, 1, 2],
    [8, 3, 14],
  ]);
});

test("a count at the very start is left out, and a level there is kept", async () => {
  const aligned = await align(["day,arrive,x", "0,7,0", "2,3,5"]);
  expect(compared(aligned, 0)).toEqual([[2, 3, 4]]);
  expect(compared(aligned, 1)).toEqual([
    [0, 0, 0],
    [2, 5, 4],
  ]);
  expect(aligned.notes.join()).toMatch(/first row of arrive is left out/);
});

test("dates go by the calendar, or else start it", async () => {
  const rows = ["date,X", "2020-03-05,1", "2020-03-07,2"];
  expect((await align(rows, { calendar: "2020-02-28" })).times).toEqual([4, 6, 8]);
  expect((await align(rows, {}, arrivals("calendar 2020-03-04"))).times).toEqual([1, 3]);
  const started = await align(rows, { from: 100 });
  expect(started.times).toEqual([100, 102]);
  expect(started.model.calendar).toEqual({ date: "2020-03-05", time: 100 });
  expect((await align([...rows, "2020-03-09,3"], { to: "2020-03-08" })).times).toEqual([0, 2]);
});

test("a table with no time has a row for each output step", async () => {
  expect((await align(["arrive", "5", "3", "4"])).times).toEqual([0, 0.5, 1]);
});

test("rows outside the span are left out with a word, or refused if that is all", async () => {
  const aligned = await align(["day,X", "-2,1", "-1,1", "1,2", "9,3"], { to: 3 });
  expect(compared(aligned)).toEqual([[1, 2, 2]]);
  expect(aligned.warnings.join()).toMatch(/2 rows before.*1 row after/);
  await expect(align(["day,X", "-2,1", "-1,1"])).rejects.toThrow(/none lies after the model's start/);
});

test("a running total holds the run-in only where the data's does", async () => {
  const rows = ["day,n", "10,1", "11,3"];
  const totals = async (match) => compared(await align(rows, { match }));
  expect(await totals({ "cumulative(arrive)": "n" })).toEqual([
    [10, 1, 20],
    [11, 3, 22],
  ]);
  expect(await totals({ "cumulative(arrive)": "cumulative(n)" })).toEqual([
    [10, 1, 2],
    [11, 4, 4],
  ]);
  expect(await totals({ "cumulative(X)": "n" })).toEqual([
    [10, 1, 20],
    [11, 3, 42],
  ]);
  expect(await totals({ X: "cumulative(n)" })).toEqual([
    [10, 1, 20],
    [11, 4, 22],
  ]);
});

test("formulas work on both sides, and are missing where a part is", async () => {
  const rows = ["day,New cases,b", "1,1,10", "2,NA,20", "3,2,30"];
  const aligned = await align(rows, { match: { "X / k": '"new cases" + B', X: "cumulative(New cases)" } });
  expect(compared(aligned, 0)).toEqual([
    [1, 11, 1],
    [3, 32, 3],
  ]);
  expect(compared(aligned, 1)).toEqual([[1, 1, 2]]);
  expect(aligned.warnings.join()).toMatch(/unknown from line 3/);
});

test("groups match by name, without their total", async () => {
  const model = epi("group age = child, adult", "compartment I[a in age] = 5", "out[a in age]: I[a] -> @ I[a]");
  const { series } = await align(["day,I,i_child,I[adult]", "1,3,1,2", "2,3,1,2"], {}, model);
  expect(series.map(({ name, column }) => [name, column])).toEqual([
    ["I[child]", "i_child"],
    ["I[adult]", "I[adult]"],
  ]);
});

test("observe lines come before series, and can be given another column", async () => {
  const model = arrivals("observe seen ~ poisson(arrive / 2)");
  const rows = ["day,X,Seen,other", "1,1,2,3", "2,4,5,6"];
  expect((await align(rows, {}, model)).series.map(({ column }) => column)).toEqual(["Seen"]);
  expect(compared(await align(rows, { match: { seen: "other" } }, model))).toEqual([
    [1, 3, 1],
    [2, 6, 1],
  ]);
});

test.each([
  [undefined, /no column .* is named like a series[\s\S]*--match/],
  [{ X: "case" }, /no column "case"[\s\S]*cases/],
  [{ X: "cases + __proto__" }, /no column "__proto__"/],
  [{ arive: "cases" }, /Did you mean arrive/],
])("a match of %j is refused", async (match, message) => {
  await expect(align(["day,cases", "1,1", "2,2"], { match })).rejects.toThrow(message);
});
