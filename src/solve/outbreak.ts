import { call, sum } from "../expression/simplify.js";
import { type Expr, ref } from "../expression/tree.js";
import { contagion } from "../model/infected.js";
import type { Model } from "../model/model.js";

const INFECTIONS = "#infections";

export interface OutbreakMeasures {
  /** With one more flow, which moves nobody and counts all infections. */
  model: Model;
  infected: string[];
  /** The infected total, to ask the peak of. */
  prevalence: Expr;
  /** A reading: infections since the start. Those ill at the start are not among them. None where no flow infects. */
  finalSize?: Expr;
}

/** What to ask a solver for an outbreak's peak and final size. Undefined where the model has no infected. */
export function outbreakMeasures(model: Model): OutbreakMeasures | undefined {
  const { infected, infections } = contagion(model);
  if (infected.length === 0) return undefined;
  const counter = { name: INFECTIONS, from: [], to: [], rate: sum(infections.map((index) => model.flows[index].rate)) };
  return {
    model: { ...model, infected, flows: [...model.flows, counter] },
    infected,
    prevalence: sum(infected.map((name) => ref(name))),
    finalSize: infections.length > 0 ? call("cumulative", [ref(INFECTIONS)]) : undefined,
  };
}
