import type { JSX } from "preact";
import { Chart } from "../../components/chart.js";
import { Messages } from "../../components/messages.js";
import { ResultCard } from "../../components/result-card.js";
import { ResultFooter } from "../../components/result-footer.js";
import { RunBar } from "../../components/run-bar.js";
import { compareCommand } from "../../project/command-line.js";
import { useFollowing, whyOutdated } from "../../state/follow.js";
import { AxisFields } from "./axis-fields.js";
import { mapRequest, mapWork } from "./chance-state.js";

const RESULT = "Map of the runs described";

export function MapSection(): JSX.Element {
  const [request, result] = [mapRequest.value, mapWork.result.value];
  useFollowing(mapWork, request, false);
  return (
    <>
      <section class="card" aria-label="Map">
        <h2>Where are the equations a fair forecast?</h2>
        <div class="form">
          <div class="stack">
            <AxisFields place={0} />
            <AxisFields place={1} />
          </div>
          <RunBar
            work={mapWork}
            shows={RESULT}
            verb="Draw the map"
            doing="Mapping"
            start={() => mapWork.run(request)}
          />
        </div>
      </section>
      <Messages failure={mapWork.failure.value} />
      {result && (
        <ResultCard label={RESULT} stale={whyOutdated(mapWork, request)}>
          <p class="verdict">{result.output.verdict}</p>
          <Chart figure={result.output.figure} height={(width) => Math.min(480, 0.9 * width)} />
          <Messages warnings={result.output.warnings} />
          <ResultFooter
            model={result.input.model}
            suffix="-map"
            commands={[compareCommand(result.input, result.input.axes)]}
            figure={result.output.figure}
            csv={result.output.csv}
          />
        </ResultCard>
      )}
    </>
  );
}
