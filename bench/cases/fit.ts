import { readFileSync } from "node:fs";
import { levenbergMarquardt } from "../../src/fit/marquardt.js";
import { valuesAt } from "../../src/fit/objective.js";
import { prepareFit } from "../../src/fit/prepare.js";
import { parseModel } from "../../src/formats/read.js";
import { readTable } from "../../src/table/read.js";
import { against, figure, pythonWithScipy, type Row, race, runCommand, runPeer, secondsOf } from "../harness.js";

interface Findings {
  seconds: number;
  values: number[];
}

const START = { a: 0.00177, r: 0.44036 };
const ODEINT_RTOL = 1.49e-8;
const FITS_A_TURN = 500;

/** The public `fit` also searches from other starts and profiles, so the optimiser alone is reached from within. */
async function optimiserAlone(): Promise<Row> {
  const model = parseModel(readFileSync("src/catalogue/school.epi"));
  const table = await readTable(readFileSync("data/school-bmj.csv"));
  const options = {
    calendar: "1978-01-21",
    match: { I: "in_bed" },
    estimate: ["a", "r"],
    set: START,
    rtol: ODEINT_RTOL,
  };
  const { objective } = prepareFit(model, table, options);
  const start = objective.scales.map((scale) => scale.start);
  const values = valuesAt(objective, levenbergMarquardt(objective, start).point.at);
  const ourTurn = (): number =>
    secondsOf(() => {
      for (let i = 0; i < FITS_A_TURN; i++) levenbergMarquardt(objective, start);
    }) / FITS_A_TURN;
  const python = pythonWithScipy();
  const theirTurn = (program: string): number => {
    const findings = runPeer<Findings>(program, ["bench/peers/fit.py", START.a, START.r]);
    if (findings.values.some((value, j) => Math.abs(value / values[j] - 1) > 1e-4))
      throw new Error(`SciPy found ${findings.values}, and Kermack ${values}`);
    return findings.seconds;
  };
  const [ours, theirs] = await race(python ? [ourTurn, () => theirTurn(python)] : [ourTurn], 5);
  return {
    task: "boarding-school fit of two rates from one start: the optimiser alone, warm, both at odeint's relative tolerance",
    ours: figure(1e6 * ours, "µs"),
    peer: python ? `SciPy least_squares over odeint: ${figure(1e6 * theirs, "µs")}` : "SciPy: not run",
    ...against(ours, theirs, 50),
  };
}

export async function measure(): Promise<Row[]> {
  const command = "fit school school-bmj --calendar 1978-01-21 --match I=in_bed --estimate a,r".split(" ");
  const [seconds] = await race([() => runCommand(command).seconds], 3);
  return [
    await optimiserAlone(),
    { task: "`kermack fit` of the same, with start-up, the wide search and profiles", ours: figure(seconds, "s") },
  ];
}
