import { spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { isoDateOfDay } from "../src/base/dates.js";

export interface LargeTableRun {
  megabytes: number;
  /** The whole command, with Node's start. */
  seconds: number;
  peakMegabytes: number;
}

const DAYS = 1000;
const FIRST_DAY = 18_322;
const WANTED_REGION = 7;
const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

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

function filterOneRegion(path: string, megabytes: number): LargeTableRun {
  const command = [resolve("dist/kermack.js"), "data", path, "--where", `region=Region ${WANTED_REGION}`];
  const start = performance.now();
  const run = spawnSync(process.execPath, ["--import", REPORT_PEAK, ...command, "--format", "json"], {
    encoding: "utf8",
  });
  const seconds = (performance.now() - start) / 1000;
  if (run.status !== 0) throw new Error(`kermack data failed: ${run.stderr}`);
  const { cases } = (JSON.parse(run.stdout) as { series: { cases: number[] } }).series;
  if (cases.length !== DAYS || cases.some((value, day) => value !== casesOf(WANTED_REGION, day))) {
    throw new Error("kermack data gave the wrong rows");
  }
  return { megabytes, seconds, peakMegabytes: (Number(run.stderr.trim().split("\n").at(-1)) * 1024) / 1e6 };
}

/** Filters a long-layout CSV to one region with the built command, at each size. */
export function measureLargeTable(sizes: number[] = [12.5, 50]): LargeTableRun[] {
  const folder = mkdtempSync(join(tmpdir(), "kermack-bench-"));
  try {
    return sizes.map((megabytes) => {
      const path = join(folder, "long.csv");
      writeLongTable(path, megabytes);
      return filterOneRegion(path, megabytes);
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
