import { type Distribution, Weights } from "../../chance/master/distribution.js";
import { Evolution } from "../../chance/master/evolution.js";
import { countedFinalSize, infectionsSoFar, isCountFree } from "../../chance/master/final-size.js";
import { Rules } from "../../chance/master/rules.js";
import { type Steps, within } from "../../chance/master/steps.js";
import { DEFAULT_QUANTILES } from "../../chance/summary.js";
import type { Model } from "../../model/model.js";
import { outputTimes } from "../../model/time.js";
import { exactShare, type Share } from "./share.js";
import { judgedTotals, type Yardstick } from "./yardstick.js";

export interface ExactFindings {
  described: Share;
  minorOutbreak?: Share;
  /** The final size among major outbreaks. */
  finalSize?: Distribution;
  warnings: string[];
}

/** Below this probability, what is known of major outbreaks is mostly rounding. */
const RAREST_MAJOR = 1e-8;

/** At each output time, the probability that has strayed is taken away. What is left at the end never strayed. */
function* described(model: Model, { curves, reach }: Yardstick): Steps<ExactFindings> {
  const rules = new Rules(model);
  const [evolution, totals] = [new Evolution(rules), rules.tape(judgedTotals(model))];
  for (const [row, time] of outputTimes(model.time).entries()) {
    yield* evolution.advance(time);
    evolution.keepOnly(() => totals.run(rules.values).every((value, i) => Math.abs(value - curves[i][row]) <= reach));
  }
  const left = evolution.chances.reduce((total, chance) => total + chance, 0);
  return { described: exactShare(left, evolution.lost), warnings: evolution.warnings };
}

function amongMajor({ values, shares }: Distribution, leastMajor: number): Distribution | undefined {
  const weights = new Weights();
  let total = 0;
  for (const [i, value] of values.entries()) {
    if (value < leastMajor) continue;
    weights.add(value, shares[i]);
    total += shares[i];
  }
  return total > RAREST_MAJOR ? weights.summarise(DEFAULT_QUANTILES) : undefined;
}

/** What the master equation can say of a model. Unless sizes are wanted, infections are counted only until an outbreak is major. */
export function* judgeExactly(model: Model, yardstick: Yardstick, wantsSizes: boolean): Steps<ExactFindings> {
  const { leastMajor } = yardstick;
  if (leastMajor === undefined) return yield* described(model, yardstick);
  const countsAll = wantsSizes && isCountFree(model);
  const evolution = new Evolution(new Rules(model, countsAll ? Number.POSITIVE_INFINITY : leastMajor));
  yield* within(evolution.advance(model.time.to), 0, countsAll ? 0.8 : 0.2);
  const counted = infectionsSoFar(evolution, []);
  const minor = counted.shares.reduce((total, share, i) => (counted.values[i] < leastMajor ? total + share : total), 0);
  let sizes = countsAll ? counted : undefined;
  if (wantsSizes && !countsAll) sizes = yield* within(countedFinalSize(model, []), 0.2, 0.8);
  const findings = yield* within(described(model, yardstick), 0.8, 1);
  return {
    described: findings.described,
    minorOutbreak: exactShare(minor, evolution.lost),
    finalSize: sizes && amongMajor(sizes, leastMajor),
    warnings: [...evolution.warnings, ...findings.warnings],
  };
}
