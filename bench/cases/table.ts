import { closeSync, openSync, readFileSync, rmSync, writeSync } from "node:fs";
import { isoDateOfDay } from "../../src/base/dates.js";
import { figure, type Row, runCommand, SCRATCH } from "../harness.js";

const DAYS = 1000;
const FIRST_DAY = 18_322;
const WANTED_REGION = 7;

const casesOf = (region: number, day: number): number => (region * 7919 + day * 104_729) % 5000;

/** Every day has a row for each region, with as many regions as fill the size. */
function writeLongTable(path: string, megabytes: number): void {
  const file = openSync(path, "w");
  writeSync(file, "date,region,cases,deaths\n");
  for (let day = 0; day < DAYS; day++) {
    const date = isoDateOfDay(FIRST_DAY + day);
    let rows = "";
    for (let region = 0; rows.length < (megabytes * 1e6) / DAYS; region++) {
      rows += `${date},Region ${region},${casesOf(region, day)},${(region + day) % 40}\n`;
    }
    writeSync(file, rows);
  }
  closeSync(file);
}

function filterOneRegion(megabytes: number): { seconds: number; megabytes: number } {
  const [path, out] = [`${SCRATCH}/long.csv`, `${SCRATCH}/region.json`];
  writeLongTable(path, megabytes);
  const run = runCommand(["data", path, "--where", `region=Region ${WANTED_REGION}`, "--out", out]);
  rmSync(path);
  const { cases } = (JSON.parse(readFileSync(out, "utf8")) as { series: { cases: number[] } }).series;
  if (cases.length !== DAYS || cases.some((value, day) => value !== casesOf(WANTED_REGION, day))) {
    throw new Error("kermack data gave the wrong rows");
  }
  return run;
}

export async function measure(): Promise<Row[]> {
  const [small, large] = [12.5, 50].map(filterOneRegion);
  const growth = large.seconds / small.seconds;
  const ours = `${figure(large.seconds, "s")}, ${figure(large.megabytes, "MB")}`;
  return [
    { task: "one region of a 50 MB table", ours, target: "< 500 MB", met: large.megabytes < 500 },
    {
      task: "its time, over that of 12.5 MB",
      ours: figure(growth, "times"),
      target: "≤ 4.8 times",
      met: growth <= 4.8,
    },
  ];
}
