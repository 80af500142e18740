import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { figure, type Row, race, runCommand, SCRATCH, secondsOf } from "../harness.js";
import { agesByTowns } from "../workloads.js";

const commandSeconds = (args: string[]) => (): number => secondsOf(() => spawnSync(process.execPath, args));

/** A whole cold command that reads and compiles the model, and takes a few steps. */
function compiling(towns: number): () => number {
  const path = `${SCRATCH}/towns-${towns}.epi`;
  writeFileSync(path, agesByTowns(towns));
  return () => runCommand(["run", path, "--to", "0.001", "--step", "0.001"]).seconds;
}

export async function measure(): Promise<Row[]> {
  const [empty, sir] = await race([commandSeconds(["-e", ""]), commandSeconds(["dist/kermack.js", "run", "sir"])], 21);
  const [ten, hundred] = (await race([compiling(10), compiling(100)], 7)).map((seconds) => seconds - sir);
  return [
    {
      task: "`kermack run sir`, beyond an empty Node",
      ours: figure(1000 * (sir - empty), "ms"),
      target: "≤ 100 ms",
      met: sir - empty <= 0.1,
    },
    {
      task: "read and compile 16 ages × 100 towns, cold",
      ours: figure(hundred, "s"),
      target: "< 2 s",
      met: hundred < 2,
    },
    {
      task: "the same, over 16 ages × 10 towns",
      ours: figure(hundred / ten, "times"),
      target: "≤ 12 times",
      met: hundred / ten <= 12,
    },
  ];
}
