import { writeFileSync } from "node:fs";
import { type Model, parseModel, type Simulation, simulate } from "kermack";
import { against, compilePeer, duel, figure, type Row, race, runCommand, runPeer, SCRATCH } from "../harness.js";
import { agesByTowns } from "../workloads.js";

const SIR = `
param beta = 0.3
param gamma = 0.1
param N = 10000
compartment S = N - I
compartment I = 10
compartment R = 0
infection: S -> I @ beta * S * I / N
recovery: I -> R @ gamma * I
time 0 to 200 step 1`;
const RUNS = 10_000;

interface Findings {
  seconds: number;
  /** Of I on day 40. */
  mean: number;
  sd: number;
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

function eventsARun({ mean }: Simulation, flows: string[]): number {
  return flows.reduce((total, flow) => total + mean[flow].reduce((sum, count) => sum + count), 0);
}

async function besideDirectMethod(): Promise<Row> {
  const task = "exact SIR with summaries, an event";
  const model = parseModel(SIR);
  const ours = (): Promise<Simulation> => simulate(model, { runs: RUNS, seed: 1 });
  const result = await ours();
  const perEvent = (seconds: number): string =>
    figure((1e9 * seconds) / RUNS / eventsARun(result, ["infection", "recovery"]), "ns");
  const program = compilePeer("direct-method");
  if (!program) return { task, ours: perEvent(await timed(ours)), peer: "C++ direct method: not run" };
  const theirs = (): Findings => runPeer(program, [RUNS]);
  const { mean, sd } = theirs();
  if (Math.abs(mean - result.mean.I[40]) > 5 * sd * Math.sqrt(2 / RUNS)) throw new Error("the two programs disagree");
  const {
    ours: seconds,
    theirs: native,
    medianRatio,
  } = await duel(
    () => timed(ours),
    () => theirs().seconds,
  );
  return {
    task,
    ours: perEvent(seconds),
    peer: `C++ direct method: ${perEvent(native)}`,
    ...against(seconds, native, 1.3),
    medianRatio,
  };
}

/** Through the command line. Node's own start is taken out; that of the second thread is not. */
async function onTwoThreads(): Promise<Row> {
  const path = `${SCRATCH}/exact-sir.epi`;
  writeFileSync(path, SIR);
  const command = (runs: number, threads: number) => (): number =>
    runCommand(["simulate", path, "--seed", "1", "--runs", `${runs}`, "--threads", `${threads}`]).seconds;
  const [start, ...whole] = await race([command(1, 1), command(10 * RUNS, 1), command(10 * RUNS, 2)], 4);
  const [one, two] = whole.map((seconds) => seconds - start);
  return {
    task: "exact SIR, 100,000 runs on two threads",
    ours: figure(two, "s"),
    peer: `one thread: ${figure(one, "s")}`,
    ...against(two, one, 1.8),
  };
}

/** Seconds an event. Compiling is taken out by timing a run that ends at once. */
async function eventCost(model: Model, runs: number): Promise<number> {
  const series = ["infection", "onset", "recovery"];
  const options = { runs, seed: 1, series, step: 32 };
  const compiling = await timed(() => simulate(model, { ...options, to: 1e-6 }));
  let events = 0;
  const seconds = await timed(async () => {
    events = runs * eventsARun(await simulate(model, { ...options, to: 32 }), series);
  });
  return (seconds - compiling) / events;
}

async function amongTowns(): Promise<Row> {
  const [few, many] = [parseModel(agesByTowns(10)), parseModel(agesByTowns(100))];
  const [small, large] = await race([() => eventCost(few, 10), () => eventCost(many, 1)], 1);
  return {
    task: "exact SEIR, 16 ages by 100 towns, an event",
    ours: figure(1e9 * large, "ns"),
    peer: `10 towns: ${figure(1e9 * small, "ns")}`,
    target: "≤ 3 times the cost",
    met: large <= 3 * small,
  };
}

function millionVillages(): Row {
  const { seconds, megabytes } = runCommand([
    "simulate",
    "village",
    "--runs",
    "1000000",
    "--seed",
    "1",
    "--threads",
    "2",
  ]);
  return {
    task: "a million exact runs of village, two threads",
    ours: `${figure(seconds, "s")}, ${figure(megabytes, "MB")}`,
    target: "< 300 MB",
    met: megabytes < 300,
  };
}

export async function measure(): Promise<Row[]> {
  return [await besideDirectMethod(), await onTwoThreads(), await amongTowns(), millionVillages()];
}
