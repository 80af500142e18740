import { readFileSync } from "node:fs";
import {
  type Inference,
  type InferOptions,
  infer,
  likelihood,
  type Model,
  parseModel,
  readTable,
  synthesize,
} from "kermack";
import { against, compilePeer, figure, median, type Row, race, runCommand, runPeer, SCRATCH } from "../harness.js";

const FILTER = { method: "binomial", dt: 1 / 7, particles: 5000, replicates: 2, series: [], seed: 1 } as const;

const TOWNS = `
group town = a, b, c, d, e
param beta[town] = [0.45, 0.5, 0.55, 0.6, 0.7]
param rho[town] = 0.3 in [0, 1]
param gamma = 0.25
param k = 15
compartment S[x in town] = 20000
compartment I[x in town] = 3
infection[x in town]: S[x] -> I[x] @ beta[x] * S[x] * (0.7 * I[x] + 0.06 * I) / 20000
recovery[x in town]: I[x] -> @ gamma * I[x]
observe cases[x in town] ~ negbin(rho[x] * infection[x], k)
prior beta ~ lognormal(log(0.5), 0.5)
prior rho ~ beta(2, 3)
prior gamma ~ lognormal(log(0.25), 0.3)
prior k ~ lognormal(2.5, 1)
time 0 to 70 step 7`;

const example = (name: string): Model => parseModel(readFileSync(`examples/${name}.epi`), { file: name });
const shipped = (name: string): ReturnType<typeof readTable> => readTable(readFileSync(`data/${name}.csv`));

function leastEss({ estimated, posterior }: Inference): number {
  return Math.min(...estimated.flatMap((name) => [posterior[name].ess, posterior[name].essTail]));
}

async function timed<T>(work: () => Promise<T>): Promise<[seconds: number, result: T]> {
  const start = performance.now();
  const result = await work();
  return [(performance.now() - start) / 1000, result];
}

/** The whole command, with Node's start and the warm-up. */
function schoolCommand(): Row {
  const out = `${SCRATCH}/school.json`;
  const args = ["infer", "examples/school-bayes.epi", "data/school-bmj.csv", "--ess", "1000", "--out", out];
  const runs = [1, 2, 3, 4, 5].map((seed) => ({
    seconds: runCommand([...args, "--seed", String(seed)]).seconds,
    ess: leastEss(JSON.parse(readFileSync(out, "utf8"))),
  }));
  const [seconds, ess] = [median(runs.map((run) => run.seconds)), Math.min(...runs.map((run) => run.ess))];
  return {
    task: "Boarding-school posterior, the whole command",
    ours: `${figure(seconds, "s")} for ${figure(ess, "effective draws")} or more`,
    target: "1,000 within 1 s",
    met: seconds <= 1 && ess >= 1000,
  };
}

/** Effective draws a second of the worst parameter, on one core, with the warm-up. */
async function samplers(
  task: string,
  model: Model,
  table: Parameters<typeof infer>[1],
  rounds: number,
  size: InferOptions = {},
): Promise<Row> {
  const costOf = async (sampler: "metropolis" | "nuts", seed: number): Promise<number> => {
    const [seconds, result] = await timed(() => infer(model, table, { sampler, seed, ...size }));
    return seconds / leastEss(result);
  };
  const costs: number[][] = [[], []];
  for (let seed = 1; seed <= rounds; seed++) {
    costs[0].push(await costOf("metropolis", seed));
    costs[1].push(await costOf("nuts", seed));
  }
  const [ours, nuts] = costs.map(median);
  const rate = (cost: number): string => figure(1 / cost, "effective draws a second");
  return { task, ours: `Metropolis: ${rate(ours)}`, peer: `Kermack's NUTS: ${rate(nuts)}`, ...against(ours, nuts) };
}

async function filter(): Promise<Row> {
  const [model, table] = [example("consett"), await shipped("consett")];
  const cases = table.columns[0].values as number[];
  const steps = FILTER.particles * FILTER.replicates * cases.length * 7;
  const program = compilePeer("particle-filter", ["-lgsl", "-lgslcblas"]);
  const found = [0, 0];
  const ours = async (): Promise<number> => {
    const [seconds, { logLikelihood }] = await timed(() => likelihood(model, table, FILTER));
    found[0] = logLikelihood;
    return seconds;
  };
  const gsl = (): number => {
    const args = [FILTER.particles, FILTER.replicates, ...cases];
    const { seconds, logLikelihood } = runPeer<{ seconds: number; logLikelihood: number }>(program as string, args);
    found[1] = logLikelihood;
    return seconds;
  };
  const seconds = await race(program ? [ours, gsl] : [ours], 5);
  const describe = (i: number): string =>
    `${figure(steps / seconds[i] / 1e6, "million particle steps a second")}, log-likelihood ${found[i].toFixed(1)}`;
  return {
    task: "Consett particle filter, one core",
    ours: describe(0),
    peer: program ? `C++ with GSL: ${describe(1)}` : "C++ with GSL: not run",
    ...against(seconds[0], seconds[1], 1),
  };
}

export async function measure(): Promise<Row[]> {
  const towns = parseModel(TOWNS);
  return [
    schoolCommand(),
    await samplers("Boarding-school posterior, 3 parameters", example("school-bayes"), await shipped("school-bmj"), 3),
    await samplers("Five towns' posterior, 12 parameters", towns, synthesize(towns, { seed: 1 }), 1, {
      chains: 2,
      draws: 300,
    }),
    await filter(),
  ];
}
