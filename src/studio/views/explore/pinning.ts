import { formatNumber } from "../../../base/numbers.js";
import type { Scenario } from "../../project/project.js";
import { lastRun } from "../../state/exploring.js";
import { change, pins } from "../../state/project.js";

const MOST_NAMED = 3;

function describe({ settings: { set, method } }: Scenario): string {
  const values = Object.entries(set).map(([name, value]) => `${name} = ${formatNumber(value, 4)}`);
  const parts = [...values, ...(method ? [method] : [])];
  return parts.slice(0, MOST_NAMED).join(", ") + (parts.length > MOST_NAMED ? ", …" : "") || "as written";
}

/** Pins what the plot shows, with its model, so that a later edit can be compared too. */
export function pinScenario(): void {
  if (!lastRun.value) return;
  const { model, settings } = lastRun.value.request;
  const name = describe({ model, settings });
  let label = name;
  for (let count = 2; pins.value.some((pin) => pin.label === label); count++) label = `${name} (${count})`;
  change({ pins: [...pins.value, { label, model, settings }] });
}
