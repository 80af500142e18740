import type { JSX } from "preact";
import { Button } from "../../components/button.js";
import { Chart } from "../../components/chart.js";
import { Messages } from "../../components/messages.js";
import { ResultCard } from "../../components/result-card.js";
import { ResultFooter } from "../../components/result-footer.js";
import { fitCommand } from "../../project/command-line.js";
import { stem } from "../../project/project.js";
import { fitRequest, fitWork } from "../../state/data.js";
import { outline } from "../../state/exploring.js";
import { download } from "../../state/files.js";
import { whyOutdated } from "../../state/follow.js";
import { notify } from "../../state/notices.js";
import { changeSettings, settings } from "../../state/project.js";
import { readable } from "../../state/wording.js";
import type { Fitted } from "../../worker/fit.js";
import { EstimateTiles } from "./estimate-tiles.js";

function adopt({ estimates }: Fitted): void {
  const settable = new Set(outline.value?.controls.map(({ name }) => name));
  const values = Object.entries(estimates).filter(([name]) => settable.has(name));
  const set = Object.fromEntries(values.map(([name, { value }]) => [name, Number(value.toPrecision(6))]));
  changeSettings({ set: { ...settings.value.set, ...set } });
  notify("The sliders now hold the estimates.");
}

function goodness({ observations, sigma, loss, logLikelihood, aic }: Fitted): string {
  const squares = sigma === undefined ? "" : `sum of squares ${readable(loss, 6)}, `;
  return `${observations} values: ${squares}log-likelihood ${readable(logLikelihood, 5)}, AIC ${readable(aic, 5)}`;
}

export function FitResult(): JSX.Element | null {
  const result = fitWork.result.value;
  if (!result || result.input.table.base64 !== fitRequest.value?.table.base64) return null;
  const { input, output } = result;
  return (
    <ResultCard label="Fit" stale={whyOutdated(fitWork, fitRequest.value)}>
      <EstimateTiles fitted={output} />
      <Messages warnings={output.warnings} />
      <Chart
        figure={output.figure}
        height={(width) =>
          width > 700
            ? 380 + 230 * Math.ceil((output.figure.panels.length - 1) / (output.figure.columns ?? 1))
            : undefined
        }
      />
      <Messages notes={output.notes} />
      <div class="card-head">
        <p class="hint">{goodness(output)}.</p>
        <Button onClick={() => adopt(output)}>Use these values</Button>
      </div>
      <ResultFooter
        model={input.model}
        suffix="-fit"
        commands={[fitCommand(input)]}
        figure={output.figure}
        csv={output.csv}
      >
        <Button kind="quiet" onClick={() => download(`${stem(input.model.file)}-residuals.csv`, output.residualsCsv)}>
          Residuals
        </Button>
      </ResultFooter>
    </ResultCard>
  );
}
