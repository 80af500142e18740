import type { JSX } from "preact";
import { baseName } from "../../../model/model.js";
import { Stat } from "../../components/stat.js";
import { outline } from "../../state/exploring.js";
import { readable } from "../../state/wording.js";
import type { Measures } from "../../worker/explore.js";

const MOST_NAMED = 4;

export function MeasureTiles({ measures }: { measures: Measures }): JSX.Element {
  const { R0, peak, peakDate, finalSize, end } = measures;
  const when = peak && (peakDate ? `on ${peakDate}` : `at t = ${readable(peak.time, 3)}`);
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
        value={peak ? readable(peak.value) : "–"}
        detail={peak ? `infected${who} ${when}${peak.time === end ? ", still rising" : ""}` : "nobody is infected"}
      />
      <Stat
        label="Final size"
        value={finalSize === undefined ? "–" : readable(finalSize)}
        detail={finalSize === undefined ? "no flow infects" : `new infections by t = ${readable(end)}`}
      />
    </dl>
  );
}
