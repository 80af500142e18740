import { namesIn } from "../expression/tree.js";
import { inliner } from "../model/dynamics.js";
import { contagion } from "../model/infected.js";
import type { Model } from "../model/model.js";

/** Why infections are not counted, as a clause, in a model whose cases make more cases out of nobody. */
export function whyUncounted(model: Model): string | undefined {
  const { infected, infections } = contagion(model);
  if (infections.length > 0) return undefined;
  const isInfected = new Set(infected);
  const arrivals = model.flows.filter(
    ({ from, to }) => from.length === 0 && to.some(({ compartment }) => isInfected.has(compartment)),
  );
  const used = namesIn(inliner(model)(arrivals.map(({ rate }) => rate)));
  if (!infected.some((name) => used.has(name))) return undefined;
  const mend = model.source.format === "modelica" ? "an equation of their own, der(S) = …" : "a compartment";
  return `new cases come from no compartment, so they cannot be told from births; give the susceptible ${mend}`;
}
