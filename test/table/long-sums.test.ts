import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readTable } from "../../src/table/read.js";
import { kermackJson, scratchFolder } from "../support/cli.js";
import { seriesOf } from "./support.js";

const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join("\n");

test("a long sum heeds what one row alone shows", async () => {
  // Far down stand the one day past 12, the one sure decimal comma, a note, a gap and a total.
  const rare = new Map([
    [30_001, "13/03/2021;late;0,5;1;"],
    [35_002, "02/03/2021;r;1,250;1;checked twice"],
    [40_003, "03/03/2021;r;1,250;;"],
    [45_000, "01/03/2021;Итого;999;999;"],
  ]);
  const body = lines(50_000, (i) => rare.get(i) ?? `0${1 + (i % 4)}/03/2021;r;1,250;1;`);
  const table = await readTable(`date;place;a;b;note\n${body}\nSource: a survey`, { sum: true });
  expect(table.dates).toEqual(["2021-03-01", "2021-03-02", "2021-03-03", "2021-03-04", "2021-03-13"]);
  expect(seriesOf(table)).toEqual({
    a: [12_499, 12_500, 12_500, 12_499, 0.4].map((rows) => rows * 1.25),
    b: [12_499, 12_500, null, 12_499, 1],
  });
  expect(table.lines).toEqual([2, 3, 4, 5, 30_003]);
  expect(table.reading.textColumns[1]).toEqual({ name: "note", values: ["checked twice"] });
  expect(table.reading.skipped.map(({ line }) => line)).toEqual([45_002, 50_002]);
});

test("a sum holds neither its rows nor their timestamps", () => {
  const file = join(scratchFolder(), "cases.csv");
  const stamp = (i) => new Date(Date.UTC(2021, 2, 11) + i * 1000).toISOString().slice(0, 19);
  writeFileSync(file, `date,place,n\n${lines(3 * 86_400, (i) => `${stamp(i)},place ${i},2`)}`);
  const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=80" };
  expect(kermackJson(["data", file, "--sum"], { env }).series).toEqual({ n: [172_800, 172_800, 172_800] });
}, 30_000);
