import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Comparison } from "../../../analysis/compare/compare.js";
import type { Share } from "../../../analysis/compare/share.js";
import { plainPercent } from "../../../analysis/compare/verdict.js";
import { Chart } from "../../components/chart.js";
import { Messages } from "../../components/messages.js";
import { ResultCard } from "../../components/result-card.js";
import { ResultFooter } from "../../components/result-footer.js";
import { Stat } from "../../components/stat.js";
import { compareCommand, simulateCommand } from "../../project/command-line.js";
import { fileMaker } from "../../state/files.js";
import { whyOutdated } from "../../state/follow.js";
import { readable } from "../../state/wording.js";
import { chanceRequest, ensembleWork } from "./chance-state.js";

function interval({ low, high }: Share, { runs }: Comparison): string {
  return runs === undefined ? "" : ` (95% interval: ${plainPercent(low)} to ${plainPercent(high)})`;
}

function Tiles({ comparison }: { comparison: Comparison }): JSX.Element {
  const { minorOutbreak: minor, described, major, equations } = comparison;
  return (
    <dl class="stats">
      {minor && (
        <Stat
          label="Minor outbreaks"
          value={plainPercent(minor.probability)}
          detail={`under ${readable(minor.fewerThan)} infections${interval(minor, comparison)}`}
        />
      )}
      <Stat
        label="Runs near the equations"
        value={plainPercent(described.probability)}
        detail={`always within ${readable(described.within)} people${interval(described, comparison)}`}
      />
      {major?.finalSize && (
        <Stat
          label="Size of a major outbreak"
          value={readable(major.finalSize.mean)}
          detail={`on average; the equations give ${readable(equations.finalSize ?? Number.NaN)}`}
        />
      )}
    </dl>
  );
}

export function EnsembleResult(): JSX.Element | null {
  const result = ensembleWork.result.value;
  const figure = useMemo(() => result && { ...result.output.figure, columns: 2 }, [result]);
  if (!result || !figure) return null;
  const { input, output, isPartial } = result;
  const { comparison, terms } = output;
  const done = { ...input, chance: { ...input.chance, runs: comparison.runs ?? input.chance.runs } };
  const drawn = figure.subtitle === terms ? "" : `. Drawn: ${figure.subtitle}`;
  return (
    <ResultCard label="Ensemble" stale={whyOutdated(ensembleWork, chanceRequest.value)}>
      <Tiles comparison={comparison} />
      <p class="verdict">{comparison.verdict}</p>
      <Chart
        figure={figure}
        height={(width) => (figure.panels.length <= 2 && width > 700 ? 0.42 * width : undefined)}
      />
      <p class="hint terms">{`${isPartial ? "So far: " : ""}${terms}${drawn}.`}</p>
      <Messages warnings={comparison.warnings} />
      <ResultFooter
        model={input.model}
        suffix="-chance"
        commands={[compareCommand(done), simulateCommand(done)]}
        figure={output.figure}
        csv={() => fileMaker.run({ kind: "ensemble", request: done })}
      />
    </ResultCard>
  );
}
