import type { Chain } from "../kernel/chance/system.js";
import { type Inliner, type Intervention, interventions } from "../model/dynamics.js";
import { eventTargets, type Model } from "../model/model.js";
import { withMergedSources } from "./people.js";
import { withSharedTimes } from "./timetable.js";

/** A model as the random engines take it, and its interventions in whole people. */
export function chainOf(model: Model, inline: Inliner, infected: string[]): { chain: Chain; list: Intervention[] } {
  const list = withSharedTimes(model, interventions(model, inline, true));
  const [rates, targets] = [inline(model.flows.map((flow) => flow.rate)), eventTargets(model)];
  const chain = {
    compartments: model.compartments.map(({ name }) => name),
    flows: model.flows.map((flow, i) => withMergedSources({ ...flow, rate: rates[i] })),
    conditions: list.flatMap(({ trigger }) => (trigger.kind === "condition" ? [trigger.condition] : [])),
    changing: model.parameters.flatMap(({ name }) => (targets.has(name) ? [name] : [])),
    infected,
  };
  return { chain, list };
}
