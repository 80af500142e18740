import type { JSX } from "preact";
import type { Estimate } from "../../../fit/result.js";
import { Stat } from "../../components/stat.js";
import { readable } from "../../state/wording.js";
import type { Fitted } from "../../worker/fit.js";

function describe({ se, low, high, lowOpen, highOpen }: Estimate): string {
  const open = lowOpen && highOpen ? "either end" : `its ${lowOpen ? "lower" : "upper"} end`;
  return [
    Number.isNaN(low) ? "no interval" : `95% interval: ${readable(low, 5)} to ${readable(high, 5)}`,
    ...(lowOpen || highOpen ? [`the data do not fix ${open}`] : []),
    ...(Number.isFinite(se) ? [`standard error ${readable(se, 2)}`] : []),
  ].join("\n");
}

export function EstimateTiles({ fitted: { estimates, R0 } }: { fitted: Fitted }): JSX.Element {
  return (
    <dl class="stats wrapping">
      {Object.entries({ ...estimates, ...(R0 && { "R₀": R0 }) }).map(([name, estimate]) => (
        <Stat key={name} label={name} value={readable(estimate.value, 5)} detail={describe(estimate)} />
      ))}
    </dl>
  );
}
