import { expect, test } from "vitest";
import { readTable } from "../../src/table/read.js";
import { refusal, series } from "./support.js";

test.each([
  ["date,n\n2021-03-11,7\n2021-03-12,8\n2012-03-13,9", {}, /2012-03-13 on line 4 is 3285 days/],
  ["ward,day,n\n#1,1,5\nA,2,5", {}, /start with #/],
  ["day,n,\n1,5,\n2,1,204\n3,7,", {}, /column 3 holds numbers but has no name/],
  ["r,day,n\nEast,1,5\n,2,6\nWest,1,7\n,2,8", { where: { r: "West" } }, /blank r.*merged/],
  ["day,r,n\n1,a,5\n1,b,6\n2,a,7", { sum: true }, /2 at the time of line 2, 1 at the time of line 4/],
  ["date,onset,n\n2021-03-11,2021-03-01,5\n2021-03-12,2021-03-02,6", {}, /--time may name onset/],
  ["week,n\n51,5\n52,6\n1,7", { year: 2021 }, /pass into 2022/],
  [Buffer.from("t;\xf3\xcc\xd5\xde\xc1\xc9\n1;2", "latin1"), {}, /garbled.*--encoding/],
])("what may be a mistake is pointed out, case %#", async (data, options, pattern) => {
  expect((await readTable(data, options)).warnings.join()).toMatch(pattern);
});

test("a clean file gives no warning", async () => {
  expect((await readTable("date,n,rate\n2021-03-11,7,0.5\n2021-03-12,8,1.125\n2021-03-20,,2")).warnings).toEqual([]);
});

test("a lone row of numbers is one series", async () => {
  expect(await series("7,1204,NA,0")).toEqual({ value: [7, 1204, null, 0] });
});

test("a wide table's total is dropped only where it is the sum", async () => {
  const top = "c,2021-03-11,2021-03-12\n,-,-\na,1,2\nb,3,4\n";
  expect(await series(`${top}Total,4,6`)).toEqual({ a: [1, 2], b: [3, 4] });
  expect(await series(`${top}Total,9,9`)).toEqual({ a: [1, 2], b: [3, 4], Total: [9, 9] });
});

test("a year in merged cells is carried down, but a date is not", async () => {
  expect((await readTable("year,week,n\n2021,52,5\n2022,1,6\n,2,7")).time).toEqual([0, 7, 14]);
  const merged = "date,r,n\n2021-03-11,a,1\n,b,2\n2021-03-12,a,1\n,b,2";
  expect(await refusal(merged, { where: { r: "b" } })).toContain("date is blank");
});

test("weeks that start again with each region ask for --where", async () => {
  const rows = ["a", "b"].flatMap((r) => Array.from({ length: 52 }, (_, i) => `${r},${i + 1},5`));
  expect(await refusal(`r,week,n\n${rows.join("\n")}`)).toContain("--where r=a");
});

test("число is a count, except beside a month", async () => {
  expect(await series("число\n5\n3")).toEqual({ число: [5, 3] });
  expect((await readTable("год;месяц;число;n\n2021;3;11;5")).dates).toEqual(["2021-03-11"]);
});
