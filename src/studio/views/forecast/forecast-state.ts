import { computed } from "@preact/signals";
import { inferCommand } from "../../project/command-line.js";
import { dataRequest } from "../../state/data.js";
import { outline, projectWork } from "../../state/exploring.js";
import { inferChoices } from "../../state/project.js";
import { offerToReport } from "../../state/report-extras.js";
import type { ForecastRequest } from "../../worker/forecast.js";

export const forecastWork = projectWork("forecast");

/** Whether the model says how the data arise, and what is known beforehand. */
export const isBayesian = computed(() => outline.value?.hasPriors === true && outline.value.observed.length > 0);

export const forecastRequest = computed((): ForecastRequest | undefined => {
  if (!dataRequest.value || !isBayesian.value) return undefined;
  const match = dataRequest.value.match.filter(({ series }) => outline.value?.observed.includes(series));
  return { ...dataRequest.value, match, infer: inferChoices.value };
});

offerToReport(forecastWork, forecastRequest, ({ input, output: { section } }) => ({
  section,
  command: inferCommand(input),
  seed: input.infer.seed,
}));
