import type { Model } from "./model.js";

export function withRecoveredFlows(model: Model): Model {
  return { ...model, whyNoFlows: "its equations have not been read as flows" };
}
