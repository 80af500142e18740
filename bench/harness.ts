import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { resolve } from "node:path";

/** One line of the benchmark's table. */
export interface Row {
  task: string;
  /** Kermack's figure with its unit, and its error or peak memory where that matters. */
  ours: string;
  /** The peer's name and figure, or "NAME: not run". */
  peer?: string;
  /** How many times faster Kermack is. */
  ratio?: number;
  /** The same at the median turn, where the two took turns. */
  medianRatio?: number;
  target?: string;
  met?: boolean;
}

export const SCRATCH = resolve(".cache/bench");
mkdirSync(SCRATCH, { recursive: true });

export function figure(value: number, unit: string): string {
  return `${Number(value.toPrecision(3)).toLocaleString("en-US")} ${unit}`;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function secondsOf(work: () => void): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

type Contestant = () => number | Promise<number>;

/** The seconds that each contestant reports. They take turns, after one to warm up. */
async function turns(contestants: readonly Contestant[], rounds: number): Promise<number[][]> {
  const seconds: number[][] = contestants.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [i, contestant] of contestants.entries()) seconds[i].push(await contestant());
  }
  return seconds.map((all) => all.slice(1));
}

/** Each one's quickest turn. On a shared machine other work only ever adds time, so that is the one that repeats. */
export async function race(contestants: readonly Contestant[], rounds = 7): Promise<number[]> {
  return (await turns(contestants, rounds)).map((all) => Math.min(...all));
}

/** A race with a compiled peer, which also tells what a busy machine does to the ratio. */
export async function duel(
  kermack: Contestant,
  peer: Contestant,
): Promise<{ ours: number; theirs: number; medianRatio: number }> {
  const [ours, theirs] = await turns([kermack, peer], 21);
  const medianRatio = median(ours.map((seconds, turn) => theirs[turn] / seconds));
  return { ours: Math.min(...ours), theirs: Math.min(...theirs), medianRatio };
}

/** A row's ratio, with its verdict where there is a least ratio to reach. */
export function against(
  ours: number,
  theirs: number | undefined,
  least?: number,
): Pick<Row, "ratio" | "target" | "met"> {
  const ratio = theirs === undefined ? undefined : theirs / ours;
  return least === undefined
    ? { ratio }
    : { ratio, target: `≥ ${least}×`, met: ratio === undefined ? undefined : ratio >= least };
}

/** Compiles bench/peers/NAME.cpp, and gives the program's path; undefined where the compiler or a library is missing. */
export function compilePeer(name: string, libraries: readonly string[] = []): string | undefined {
  const program = `${SCRATCH}/${name}`;
  const { status } = spawnSync("g++", [
    "-O3",
    "-march=native",
    "-std=c++17",
    `bench/peers/${name}.cpp`,
    "-o",
    program,
    ...libraries,
  ]);
  return status === 0 ? program : undefined;
}

/** A Python that has SciPy, if there is one. */
export function pythonWithScipy(): string | undefined {
  return ["python3", "/usr/bin/python3"].find((python) => spawnSync(python, ["-c", "import scipy"]).status === 0);
}

/** Runs a peer, which prints its findings as JSON. */
export function runPeer<Findings>(program: string, args: readonly (string | number)[] = []): Findings {
  return JSON.parse(execFileSync(program, args.map(String), { encoding: "utf8", maxBuffer: 1 << 28 })) as Findings;
}

const REPORT_MEMORY =
  "data:text/javascript,import{isMainThread}from'node:worker_threads';if(isMainThread)process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";

/** Runs the built command with its output thrown away. */
export function runCommand(args: readonly string[]): { seconds: number; megabytes: number } {
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, ["--import", REPORT_MEMORY, "dist/kermack.js", ...args], {
    encoding: "utf8",
    stdio: ["ignore", "ignore", "pipe"],
  });
  if (status !== 0) throw new Error(`kermack ${args.join(" ")} failed: ${stderr}`);
  return { seconds: (performance.now() - start) / 1000, megabytes: Number(stderr.trim().split("\n").at(-1)) / 1024 };
}
