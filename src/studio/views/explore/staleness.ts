import { computed } from "@preact/signals";
import { exploreFailure, explorer } from "../../state/exploring.js";

/** Why the last good run is shown in place of the present one, where it is. */
export const whyStale = computed((): string | false => {
  if (explorer.wasCancelled.value) return "Solving was cancelled. This is the last plot.";
  return exploreFailure.value !== undefined && "This is the last plot that worked.";
});
