import type { JSX } from "preact";
import { baseName } from "../../../model/model.js";
import { Stat } from "../../components/stat.js";
import { outline } from "../../state/exploring.js";
import { readable } from "../../state/wording.js";
import type { Measures } from "../../worker/explore.js";

const MOST_NAMED = 4;

export function MeasureTiles({ measures }: { measures: Measures }): JSX.Element | null {
  const { R0, peak, peakDate, finalSize, end } = measures;
  if (!peak) return null;
  const when = peakDate ? `on ${peakDate}` : `at t\u00a0=\u00a0${readable(peak.time, 3)}`;
  const kinds = [...new Set(outline.value?.infected.map(baseName))];
  const who = kinds.length > 1 && kinds.length <= MOST_NAMED ? ` (${kinds.join(" + ")})` : "";
  return (
    <dl class="stats">
      <Stat
        label="R₀"
        value={R0.value === null ? "–" : readable(R0.value, 3)}
        detail={R0.value === null ? "none for this model" : "cases from one case"}
      />
      <Stat
        label="Peak"
        value={readable(peak.value)}
        detail={`infected${who} ${when}${peak.time === end ? ", still rising" : ""}`}
      />
      <Stat
        label="Final size"
        value={finalSize === undefined ? "–" : readable(finalSize)}
        detail={finalSize === undefined ? "no flow infects" : `new infections by t\u00a0=\u00a0${readable(end)}`}
      />
    </dl>
  );
}
