import type { Model } from "../model/model.js";
import { checkedStart, StartValues } from "../model/start.js";
import { describeR0, type Reproduction, type ReproductionNumber, reproductionWith } from "./reproduction.js";
import { type Transmission, transmission } from "./transmission.js";

/** All that the values have a say in, short of the numbers themselves. */
function shapeOf(
  { steps, infected, carriers, origins, infections, imports }: Transmission,
  start: StartValues,
): string {
  const kinds = steps.map((step) => Number(infections.has(step)) + Number(imports.has(step)));
  return JSON.stringify([start.slots.names, infected, carriers, [...origins], kinds]);
}

/**
 * Gives `reproductionNumber` for one configured copy of a model after another, as a slider makes them. The algebra is
 * done again only where new values change how infection moves.
 */
export function reproductionAgain(): (model: Model) => ReproductionNumber {
  let last: { shape: string; reproduction: Reproduction | string } | undefined;
  return (model) => {
    const start = new StartValues(model);
    checkedStart(model, start);
    const spread = transmission(model, start);
    if (typeof spread === "string") return describeR0(spread);
    const shape = shapeOf(spread, start);
    if (last?.shape !== shape) last = { shape, reproduction: reproductionWith(model, start, spread) };
    else if (typeof last.reproduction !== "string") last.reproduction.start.values.set(start.values);
    return describeR0(last.reproduction);
  };
}
