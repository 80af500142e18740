import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { leastWidth } from "../../../charts/layout.js";
import { Button } from "../../components/button.js";
import { Chart } from "../../components/chart.js";
import { DataTable } from "../../components/data-table.js";
import { Messages } from "../../components/messages.js";
import { ResultCard } from "../../components/result-card.js";
import { ResultFooter } from "../../components/result-footer.js";
import { inferCommand } from "../../project/command-line.js";
import { stem } from "../../project/project.js";
import { download } from "../../state/files.js";
import { whyOutdated } from "../../state/follow.js";
import { cellText, readable } from "../../state/wording.js";
import type { Forecasted } from "../../worker/forecast.js";
import { forecastRequest, forecastWork } from "./forecast-state.js";

const PLOTS = [
  ["fan", "Prediction"],
  ["trace", "Traces"],
  ["pairs", "Pairs"],
] as const;
const HEADER = ["", "Mean", "SD", "95% interval", "R-hat", "Effective draws"];

function marginalRows({ posterior }: Forecasted): string[][] {
  return Object.entries(posterior).map(([name, { mean, sd, low, high, rhat, ess }]) => [
    name,
    readable(mean),
    readable(sd, 2),
    `${readable(low)} to ${readable(high)}`,
    rhat.toFixed(3),
    readable(Math.round(ess)),
  ]);
}

export function ForecastResult(): JSX.Element | null {
  const plot = useSignal<keyof Forecasted["figures"]>("fan");
  const result = forecastWork.result.value;
  if (!result) return null;
  const { input, output } = result;
  const { figures, converged, verdict, csv } = output;
  const figure = figures[plot.value] ?? figures.trace;
  const [scoreHeader, ...scores] = output.scores?.map((row) => row.map((cell) => cellText(cell, 3))) ?? [];
  const fileButton = (label: string, text: string): JSX.Element => (
    <Button kind="quiet" onClick={() => download(`${stem(input.model.file)}-${label.toLowerCase()}.csv`, text)}>
      {label}
    </Button>
  );
  const show = (key: typeof plot.value): void => {
    plot.value = key;
  };
  return (
    <ResultCard label="Posterior" stale={whyOutdated(forecastWork, forecastRequest.value)}>
      <Messages failure={converged ? undefined : { problems: [{ message: verdict }] }} warnings={output.warnings} />
      <div class="plot-tools">
        <fieldset class="row choices" aria-label="Plot">
          {PLOTS.map(([key, label]) => (
            <button key={key} type="button" class="chip" aria-pressed={plot.value === key} onClick={() => show(key)}>
              {label}
            </button>
          ))}
        </fieldset>
        <p class="hint">{figure.subtitle}</p>
      </div>
      <div class="sideways">
        <div style={{ minWidth: `${leastWidth(figure)}px` }}>
          <Chart
            figure={figure}
            height={(width) => (figure.panels.length === 1 ? Math.max(300, 0.38 * width) : undefined)}
          />
        </div>
      </div>
      <DataTable label="Marginals" header={HEADER} rows={marginalRows(output)} />
      {scoreHeader && <DataTable label="Back-test" header={scoreHeader.with(0, "Back-test")} rows={scores} />}
      <Messages notes={[`${output.sampling} ${converged ? verdict : ""}`.trim(), ...output.notes]} />
      <ResultFooter
        model={input.model}
        suffix="-posterior"
        commands={[inferCommand(input)]}
        figure={figure}
        csv={csv.posterior}
      >
        {fileButton("Draws", csv.draws)}
        {csv.forecast && fileButton("Quantiles", csv.forecast)}
      </ResultFooter>
    </ResultCard>
  );
}
