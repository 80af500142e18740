import { listNames } from "../../base/suggest.js";
import type { Tape } from "../../expression/evaluate.js";
import { dependence, type Expr, fold, isApply, ref, TIME_NAME, withArguments } from "../../expression/tree.js";
import { RowReader } from "../../model/readings.js";
import type { BySeries, SeriesSummary } from "../summary.js";
import { Weights } from "./distribution.js";
import type { Evolution } from "./evolution.js";
import type { Rules } from "./rules.js";

/** What a value depends on: the present state alone; the past too, through sums of counts and states; or more. */
type Reach = "state" | "sum" | "path";

/** Summarises series, row by row. The states give all about a function of the state, and the mean of a sum. */
export class SeriesTable {
  readonly summary: Pick<SeriesSummary, "mean" | "sd" | "quantiles">;
  private readonly names: Record<Reach, string[]> = { state: [], sum: [], path: [] };
  /**
   * For the series of the state, then the parts of the sums that are functions of it: the slot of each that is simply a
   * part of the state. The tape computes the others.
   */
  private readonly slots: (number | undefined)[];
  private readonly tape: Tape;
  private readonly sums: RowReader;
  /** For each input of the sums, how to find its mean. */
  private readonly inputs: ((means: number[], counts: Float64Array) => number)[];

  constructor(
    private readonly rules: Rules,
    series: readonly string[],
    private readonly shares: readonly number[],
    rows: number,
  ) {
    const flows = new Map(rules.chain.flows.map(({ name }, i) => [name, i]));
    const exprs = rules.inline(series.map((name) => ref(name)));
    const reaches = this.reaches(exprs, (name) => flows.has(name));
    for (const [i, name] of series.entries()) this.names[reaches.get(exprs[i]) as Reach].push(name);
    const ofState = exprs.filter((expr) => reaches.get(expr) === "state");
    const sums = fold<Expr>(
      exprs.filter((expr) => reaches.get(expr) === "sum"),
      (node, args) => {
        if (node.kind !== "apply" || reaches.get(node) === "state") return node;
        const named = (arg: Expr, i: number): Expr =>
          reaches.get(node.args[i]) === "state" ? ref(`#${ofState.push(arg) - 1}`) : arg;
        return withArguments(node, args.map(named));
      },
    );
    const slots = ofState.map((expr) => (expr.kind === "name" ? rules.slots.indexOf(expr.name) : rules.width));
    this.slots = slots.map((slot) => (slot < rules.width ? slot : undefined));
    this.tape = rules.tape(ofState.filter((_, i) => this.slots[i] === undefined));
    this.sums = new RowReader(sums);
    this.inputs = this.sums.inputs.map((name) => {
      const flow = flows.get(name);
      return (means, counts) => (flow === undefined ? means[Number(name.slice(1))] : counts[flow]);
    });
    const blank = (): BySeries =>
      Object.fromEntries(series.map((name) => [name, new Float64Array(rows).fill(Number.NaN)]));
    this.summary = {
      mean: blank(),
      sd: blank(),
      quantiles: Object.fromEntries(shares.map((share) => [share, blank()])),
    };
  }

  /** The series that have a mean and nothing more. */
  get meanOnly(): string[] {
    return this.names.sum;
  }

  get warnings(): string[] {
    const { state, sum, path } = this.names;
    const gaps = [...state, ...sum].filter((name) => this.summary.mean[name].some(Number.isNaN));
    return [
      ...(path.length > 0
        ? [`the master equation cannot give ${listNames(path)}, which needs whole paths; use --method exact`]
        : []),
      ...(gaps.length > 0
        ? [`${listNames(gaps)} has no finite value in some states, and is left blank at those times`]
        : []),
    ];
  }

  /** Fills a row from the present probabilities and the counts since the row before. */
  record(row: number, evolution: Evolution): void {
    const { sums, summary, shares } = this;
    const found = this.weights(evolution).map((weights) => weights.summarise(shares));
    for (const [i, name] of this.names.state.entries()) {
      summary.mean[name][row] = found[i].mean;
      summary.sd[name][row] = found[i].sd;
      for (const share of shares) summary.quantiles[share][name][row] = found[i].quantiles[share];
    }
    const means = found.map(({ mean }) => mean);
    sums.row.set(this.inputs.map((input) => input(means, evolution.counts)));
    const results = sums.read();
    for (const [i, name] of this.names.sum.entries()) summary.mean[name][row] = results[i];
  }

  private weights(evolution: Evolution): Weights[] {
    const { tape, rules } = this;
    const computed = Array.from(tape.results, () => new Weights());
    if (computed.length > 0)
      evolution.each((chance) => {
        const values = tape.run(rules.values);
        for (let i = 0; i < values.length; i++) computed[i].add(values[i], chance);
      });
    let next = 0;
    return this.slots.map((slot) => (slot === undefined ? computed[next++] : evolution.weightsOf(slot)));
  }

  private reaches(exprs: readonly Expr[], isFlow: (name: string) => boolean): Map<Expr, Reach> {
    const { slots, width } = this.rules;
    const isRandom = dependence((name) => name !== TIME_NAME && (isFlow(name) || slots.indexOf(name) < width));
    const reaches = new Map<Expr, Reach>();
    const reachOf = (node: Expr, args: Reach[]): Reach => {
      if (node.kind !== "apply") return node.kind === "name" && isFlow(node.name) ? "sum" : "state";
      if (args.includes("path")) return "path";
      if (node.op === "cumulative") return "sum";
      if (!args.includes("sum")) return "state";
      const random = node.args.filter(isRandom).length;
      const isLinear =
        ["add", "neg"].includes(node.op) ||
        (isApply(node, "mul") && random <= 1) ||
        (isApply(node, "div") && !isRandom(node.args[1])) ||
        (isApply(node, "if") && !isRandom(node.args[0]));
      return isLinear ? "sum" : "path";
    };
    fold(exprs, reachOf, reaches);
    return reaches;
  }
}
