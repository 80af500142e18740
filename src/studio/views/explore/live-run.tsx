import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { Button } from "../../components/button.js";
import { Chart } from "../../components/chart.js";
import { Messages } from "../../components/messages.js";
import { ResultCard } from "../../components/result-card.js";
import { ResultFooter } from "../../components/result-footer.js";
import { Solving } from "../../components/solving.js";
import { runCommand } from "../../project/command-line.js";
import { exploreFailure, explorer, lastRun } from "../../state/exploring.js";
import { fileMaker } from "../../state/files.js";
import { change } from "../../state/project.js";
import { percent, readable } from "../../state/wording.js";
import type { Measures } from "../../worker/explore.js";
import { MeasureTiles } from "./measure-tiles.js";
import { PinTable } from "./pin-table.js";
import { PlotTools } from "./plot-tools.js";
import { whyStale } from "./staleness.js";

/** In a tall window, it leaves the start of the gallery in sight. */
function plotHeight(width: number): number {
  return Math.max(260, Math.min(0.62 * width, Math.max(380, innerHeight - 500)));
}

function remarks({ distance, R0 }: Measures): string[] {
  const gap = distance && [
    `these fixed steps are up to ${percent(distance.relative, 2)} from the accurate solution: at t = ${readable(distance.time)}, ${distance.series} is ${readable(distance.value)} against ${readable(distance.accurate)}`,
  ];
  return [...(gap ?? []), ...(R0.reason ? [`there is no R0 in the usual sense: ${R0.reason}`] : R0.notes)];
}

export function LiveRun(): JSX.Element {
  const run = lastRun.value;
  // They stay as they are while a slider moves.
  const tools = useMemo(
    () => run && <PlotTools figure={run.figure} shown={run.shown} />,
    [JSON.stringify([run?.figure.colours, run?.shown])],
  );
  return (
    <>
      <Messages failure={exploreFailure.value} />
      {exploreFailure.value?.problems.some(({ at }) => at) && (
        <div class="row">
          <Button onClick={() => change({ view: "model" })}>Show it in the editor</Button>
        </div>
      )}
      <Solving work={explorer} />
      {!run && !exploreFailure.value && <div class="card awaited" />}
      {run && (
        <ResultCard label="Solution" stale={whyStale.value}>
          <MeasureTiles measures={run.measures} />
          {tools}
          <Chart figure={run.figure} height={plotHeight} legend={false} />
          <PinTable run={run} />
          <Messages warnings={run.warnings} notes={remarks(run.measures)} />
          <ResultFooter
            model={run.request.model}
            commands={[runCommand({ ...run.request, plot: { ...run.request.plot, series: run.chosen } })]}
            figure={run.figure}
            csv={() => fileMaker.run({ kind: "solution", request: run.request })}
          />
        </ResultCard>
      )}
    </>
  );
}
