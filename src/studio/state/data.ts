import { computed } from "@preact/signals";
import type { TableChoices } from "../project/project.js";
import type { FitRequest } from "../worker/fit.js";
import type { DataRequest } from "../worker/open.js";
import type { TableRequest } from "../worker/table.js";
import { projectWork } from "./exploring.js";
import { change, fitChoices, model, scenario, table } from "./project.js";

export const [tableWork, fitWork] = [projectWork("table"), projectWork("fit")];

export const tableRequest = computed(
  (): TableRequest | undefined => table.value && { model: model.value, table: table.value },
);

/** Of the present file, though perhaps under the options of a moment ago. */
export const tableRead = computed(() => {
  const result = tableWork.result.value;
  return result?.input.table.base64 === table.value?.base64 ? result?.output : undefined;
});

export const summary = computed(() =>
  tableRead.value && "summary" in tableRead.value ? tableRead.value.summary : undefined,
);
export const matches = computed(() => fitChoices.value.match ?? summary.value?.match ?? []);
export const estimated = computed(() => fitChoices.value.estimate ?? summary.value?.estimate ?? []);

export const dataRequest = computed((): DataRequest | undefined => {
  if (!table.value || !summary.value || matches.value.length === 0) return undefined;
  return { ...scenario.value, table: table.value, match: matches.value };
});

export const fitRequest = computed((): FitRequest | undefined => {
  if (!dataRequest.value || estimated.value.length === 0) return undefined;
  return { ...dataRequest.value, estimate: estimated.value, loss: fitChoices.value.loss };
});

export function correctReading(changes: Partial<TableChoices>): void {
  if (table.value) change({ table: { ...table.value, options: { ...table.value.options, ...changes } } });
}

/** What was only suggested becomes the user's own choice, so that a reload gives the same fit. */
export function startFit(): void {
  change({ fit: { ...fitChoices.value, match: matches.value, estimate: estimated.value } });
  if (fitRequest.value) fitWork.run(fitRequest.value);
}
