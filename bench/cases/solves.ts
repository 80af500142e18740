import { parseModel, solveMany } from "kermack";
import { against, compilePeer, duel, figure, type Row, race, runPeer, secondsOf } from "../harness.js";
import { largestError, SEIR, SEIR_BY_AGE } from "../workloads.js";

interface Findings {
  seconds: number;
  /** Every value of sixteen of the solves. */
  kept: number[];
}

const TOLERANCE = 1e-6;

function ourSolver(text: string, solves: number): (tolerance: number) => Findings {
  const model = parseModel(text);
  const beta = Float64Array.from({ length: solves }, (_, i) => 0.2 + (0.6 * i) / (solves - 1));
  return (tolerance) => {
    const kept: Float64Array[] = [];
    const seconds = secondsOf(() =>
      solveMany(
        model,
        { beta },
        ({ series }, i) => {
          if (i % (solves / 16) === 0) kept.push(...Object.values(series).map((values) => values.slice()));
        },
        { rtol: tolerance, atol: tolerance },
      ),
    );
    return { seconds, kept: kept.flatMap((values) => [...values]) };
  };
}

const errorOf = ({ kept }: Findings, truth: Findings): number => largestError(kept, truth.kept);

async function besideBoost(task: string, text: string, peerName: string, solves: number, least: number): Promise<Row> {
  const ours = ourSolver(text, solves);
  const describe = (seconds: number, error: number): string =>
    `${figure((1e6 * seconds) / solves, "µs")}, error ${error.toExponential(1)}`;
  const program = compilePeer(peerName);
  if (!program) {
    const [seconds] = await race([() => ours(TOLERANCE).seconds]);
    return { task, ours: describe(seconds, errorOf(ours(TOLERANCE), ours(1e-12))), peer: "Boost.odeint: not run" };
  }
  const boost = (tolerance: number): Findings => runPeer(program, [solves, tolerance, tolerance]);
  const truth = boost(1e-12);
  const theirError = errorOf(boost(TOLERANCE), truth);
  // Tolerances mean different things to different codes, so ours is tightened until the error is no larger.
  let tolerance = TOLERANCE;
  while (errorOf(ours(tolerance), truth) > theirError) tolerance *= 0.8;
  const {
    ours: seconds,
    theirs,
    medianRatio,
  } = await duel(
    () => ours(tolerance).seconds,
    () => boost(TOLERANCE).seconds,
  );
  return {
    task,
    ours: describe(seconds, errorOf(ours(tolerance), truth)),
    peer: `Boost.odeint: ${describe(theirs, theirError)}`,
    ...against(seconds, theirs, least),
    medianRatio,
  };
}

export async function measure(): Promise<Row[]> {
  return [
    await besideBoost("SEIR, one of 64,000 solves", SEIR, "seir", 64_000, 2.5),
    await besideBoost("SEIR with 16 ages, one of 8,000 solves", SEIR_BY_AGE, "seir-ages", 8000, 1),
  ];
}
