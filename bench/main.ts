import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import type { Row } from "./harness.js";

interface Measured {
  rows: Row[];
  megabytes: number;
}

const ALONE = "--alone";

/** Each case has a process to itself, so that its peak memory is its own and no case warms up another. */
function measureApart(name: string): Measured {
  process.stderr.write(`${name}…\n`);
  const args = [...process.execArgv, process.argv[1], ALONE, name];
  return JSON.parse(
    execFileSync(process.execPath, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }),
  ) as Measured;
}

function line({ task, ours, peer = "", ratio, medianRatio, target = "", met }: Row, megabytes: number): string {
  const verdict = met === undefined ? "" : met ? ": met" : ": **missed**";
  const usually = medianRatio === undefined ? "" : `; median turn ${medianRatio.toFixed(2)}×`;
  return `| ${[task, ours, peer, ratio === undefined ? "" : `${ratio.toFixed(2)}×${usually}`, target + verdict, Math.round(megabytes)].join(" | ")} |`;
}

const asked = process.argv.slice(2);
if (asked[0] === ALONE) {
  const { measure } = (await import(`./cases/${asked[1]}.ts`)) as { measure(): Promise<Row[]> };
  const rows = await measure();
  console.log(JSON.stringify({ rows, megabytes: process.resourceUsage().maxRSS / 1024 }));
} else {
  const names = asked.length > 0 ? asked : readdirSync("bench/cases").map((file) => file.replace(/\.ts$/, ""));
  const lines = names.map(measureApart).flatMap(({ rows, megabytes }) => rows.map((row) => line(row, megabytes)));
  console.log(`${cpus()[0].model}, ${cpus().length} cores; Node ${process.versions.node}\n`);
  console.log(
    [
      "| task | Kermack | peer | ratio | target | bench process, MB |",
      "| --- | --- | --- | --- | --- | --- |",
      ...lines,
    ].join("\n"),
  );
}
