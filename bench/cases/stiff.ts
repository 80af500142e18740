import { parseModel, solve } from "kermack";
import { against, figure, pythonWithScipy, type Row, race, runPeer, secondsOf } from "../harness.js";
import { largestError } from "../workloads.js";

const COMMUTING = parseModel(`
compartment S = 9990
compartment home = 10
compartment work = 0
compartment R = 0
S -> home @ S * (0.2 * home + 0.8 * work) / 10000
home -> work @ 1e5 * home
work -> home @ 2e5 * work
home -> R @ 0.1 * home
work -> R @ 0.1 * work
time 0 to 365 step 1`);

const TOLERANCE = 1e-6;
const TASK = "a stiff model, one solve";

const ours = (tolerance: number): number[] =>
  Object.values(solve(COMMUTING, { rtol: tolerance, atol: tolerance }).series).flatMap((values) => [...values]);

export async function measure(): Promise<Row[]> {
  const python = pythonWithScipy();
  const scipy = (tolerance: number): { seconds: number; values: number[] } =>
    runPeer(python as string, ["bench/peers/stiff.py", tolerance, tolerance]);
  const truth = python ? scipy(1e-11).values : ours(1e-11);
  const theirs = python ? scipy(TOLERANCE) : undefined;
  const theirError = theirs ? largestError(theirs.values, truth) : Number.POSITIVE_INFINITY;
  let tolerance = TOLERANCE;
  while (largestError(ours(tolerance), truth) > theirError) tolerance *= 0.8;
  const [seconds] = await race([() => secondsOf(() => solve(COMMUTING, { rtol: tolerance, atol: tolerance }))], 101);
  const describe = (time: number, error: number): string =>
    `${figure(1000 * time, "ms")}, error ${error.toExponential(1)}`;
  const peer = `SciPy odeint: ${theirs ? describe(theirs.seconds, theirError) : "not run"}`;
  return [
    {
      task: TASK,
      ours: describe(seconds, largestError(ours(tolerance), truth)),
      peer,
      ...against(seconds, theirs?.seconds),
    },
  ];
}
