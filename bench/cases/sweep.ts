import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { against, compilePeer, figure, type Row, race, runCommand, SCRATCH, secondsOf } from "../harness.js";
import { SEIR } from "../workloads.js";

const MODEL = `${SCRATCH}/sweep.epi`;
const TOLERANCE = 1e-6;
const SOLVES = 200_000;
const MOST_MEGABYTES = 300;

function sweepArguments(solves: number, tolerance: number, threads = 1): string[] {
  const flags = `--vary beta=0.2:0.8:${solves} --measure final(R) --rtol ${tolerance} --atol ${tolerance} --threads ${threads} --format csv`;
  return ["sweep", MODEL, ...flags.split(" ")];
}

const ourSeconds =
  (solves: number, tolerance: number, threads = 1) =>
  (): number =>
    runCommand(sweepArguments(solves, tolerance, threads)).seconds;

/** Our times have start-up taken out: the time of a sweep of two points. */
async function raceAfterStart(ours: (() => number)[], others: (() => number)[] = []): Promise<number[]> {
  const [start, ...times] = await race([ourSeconds(2, TOLERANCE), ...ours, ...others], 4);
  return times.map((seconds, i) => (i < ours.length ? seconds - start : seconds));
}

function finals(program: string, args: string[]): number[] {
  const rows = execFileSync(program, args, { encoding: "utf8" }).trim().split("\n").slice(1);
  return rows.map((row) => Number(row.split(",")[1]));
}

async function besideBoost(): Promise<Row> {
  const task = "Sweep of final R, 200,000 rows of CSV";
  const program = compilePeer("sweep");
  if (!program) {
    const [seconds] = await raceAfterStart([ourSeconds(SOLVES, TOLERANCE)]);
    return { task, ours: figure(seconds, "s"), peer: "Boost.odeint: not run" };
  }
  const truth = finals(program, ["500", "1e-13"]);
  const errorOf = (values: number[]): number => Math.max(...values.map((value, i) => Math.abs(value / truth[i] - 1)));
  const ourError = (tolerance: number): number =>
    errorOf(finals(process.execPath, ["dist/kermack.js", ...sweepArguments(500, tolerance)]));
  const theirError = errorOf(finals(program, ["500", `${TOLERANCE}`]));
  // Tolerances mean different things to different codes, so ours is tightened until the error is no larger.
  let tolerance = TOLERANCE;
  while (ourError(tolerance) > theirError) tolerance *= 0.8;
  const boost = (): number => secondsOf(() => spawnSync(program, [`${SOLVES}`, `${TOLERANCE}`], { stdio: "ignore" }));
  const [ours, theirs] = await raceAfterStart([ourSeconds(SOLVES, tolerance)], [boost]);
  return {
    task,
    ours: `${figure(ours, "s")}, error ${ourError(tolerance).toExponential(1)}`,
    peer: `Boost.odeint: ${figure(theirs, "s")}, error ${theirError.toExponential(1)}`,
    ...against(ours, theirs, 2),
  };
}

async function onTwoThreads(): Promise<Row> {
  const task = "Sweep of two million solves, two threads";
  if (availableParallelism() < 2) return { task, ours: "not run: one core" };
  const [two, one] = await raceAfterStart([ourSeconds(10 * SOLVES, TOLERANCE, 2), ourSeconds(10 * SOLVES, TOLERANCE)]);
  return { task, ours: figure(two, "s"), peer: `one thread: ${figure(one, "s")}`, ...against(two, one, 1.8) };
}

function memory(): Row {
  const { megabytes } = runCommand(sweepArguments(1e6, TOLERANCE, 2));
  const target = `< ${MOST_MEGABYTES} MB`;
  return {
    task: "Sweep of a million solves, peak memory",
    ours: figure(megabytes, "MB"),
    target,
    met: megabytes < MOST_MEGABYTES,
  };
}

export async function measure(): Promise<Row[]> {
  writeFileSync(MODEL, SEIR);
  return [await besideBoost(), await onTwoThreads(), memory()];
}
