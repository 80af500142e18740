import type { JSX } from "preact";
import { Chart } from "../../components/chart.js";
import { Messages } from "../../components/messages.js";
import { ResultCard } from "../../components/result-card.js";
import { Solving } from "../../components/solving.js";
import { explorer, lastRun, projectWork } from "../../state/exploring.js";
import { useAlways } from "../../state/follow.js";
import { model, settings } from "../../state/project.js";
import { readable } from "../../state/wording.js";
import { whyStale } from "../explore/staleness.js";
import { Diagram } from "./diagram.js";
import { EditorCard } from "./editor-card.js";
import { Equations } from "./equations.js";

const work = projectWork("structure");
const MOST_NAMED = 6;

function overrides(): string[] {
  const given = Object.entries(settings.value.set).map(([name, value]) => `${name} = ${readable(value)}`);
  const named = given.slice(0, MOST_NAMED).join(", ") + (given.length > MOST_NAMED ? " and more" : "");
  return given.length > 0 ? [`the sliders give ${named}, in place of what is written`] : [];
}

export function ModelView(): JSX.Element {
  useAlways(work, model.value);
  const [run, structure] = [lastRun.value, work.result.value];
  const stale = work.failure.value !== undefined && "From the last text that could be read.";
  return (
    <>
      <EditorCard />
      <div class="stack">
        <Solving work={explorer} />
        {run && (
          <ResultCard label="Solution" stale={whyStale.value}>
            <Chart figure={run.figure} height={(width) => Math.max(230, 0.42 * width)} />
            <Messages warnings={run.warnings} notes={overrides()} />
          </ResultCard>
        )}
        {structure && (
          <>
            <ResultCard label="Flow diagram" stale={stale}>
              <Diagram model={structure.output.model} />
            </ResultCard>
            <ResultCard label="Equations" stale={stale}>
              <Equations equations={structure.output.equations} />
            </ResultCard>
          </>
        )}
      </div>
    </>
  );
}
