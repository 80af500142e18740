import { rewrite } from "../expression/tree.js";
import type { Model } from "../model/model.js";

/** Start values like round(P * N) are whole for the sake of random runs, and would hide a small change in P. */
export function withoutRounding(model: Model): Model {
  const starts = rewrite(
    model.compartments.map(({ start }) => start),
    (node) => (node.kind === "apply" && ["round", "floor", "ceil"].includes(node.op) ? node.args[0] : node),
  );
  return { ...model, compartments: model.compartments.map((item, i) => ({ ...item, start: starts[i] })) };
}
