import type { JSX } from "preact";
import type { Analysis } from "../../../analysis/analyze.js";
import { Stat } from "../../components/stat.js";
import { percent, readable } from "../../state/wording.js";

export function ThresholdTiles({ analysis }: { analysis: Analysis }): JSX.Element {
  const { R0, formula, growthRate, doublingTime, herdImmunity, reasons } = analysis;
  const growth =
    doublingTime === null ? reasons.doublingTime : `cases double in ${readable(doublingTime, 3)} units of time`;
  return (
    <dl class="stats">
      <Stat
        label="R₀"
        value={readable(R0 ?? Number.NaN)}
        detail={R0 === null ? "none for this model" : (formula ?? "")}
      />
      <Stat
        label="Growth rate"
        value={readable(growthRate ?? Number.NaN, 3)}
        detail={growthRate === null ? "" : growth}
      />
      <Stat
        label="Herd immunity"
        value={herdImmunity === null ? "–" : percent(herdImmunity)}
        detail={herdImmunity === null ? "" : "of the susceptible must be immune"}
      />
    </dl>
  );
}
