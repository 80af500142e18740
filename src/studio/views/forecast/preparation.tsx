import type { JSX } from "preact";
import { formatOf } from "../../../formats/source.js";
import { Button } from "../../components/button.js";
import { FORECAST_STUDY } from "../../gallery/studies.js";
import { estimated, matches, summary } from "../../state/data.js";
import { outline } from "../../state/exploring.js";
import { openProject } from "../../state/keeping.js";
import { change, fitChoices, model } from "../../state/project.js";
import { starterLines } from "./starter-lines.js";

const REMARK = "# A first draft: set the noise and the priors to what you know.";

function NextStep(): JSX.Element {
  if (!summary.value || !outline.value)
    return (
      <Button kind="primary" onClick={() => change({ view: "data" })}>
        Bring a table
      </Button>
    );
  if (formatOf(model.value) !== "epi")
    return <p>Only a Kermack model has such lines. Export this one as .epi from the File menu, and open that.</p>;
  const { lines, match } = starterLines(outline.value, matches.value, estimated.value);
  const text = `${model.value.text.trimEnd()}\n\n${[REMARK, ...lines].join("\n")}\n`;
  if (lines.length === 0) return <p>First match a column and choose what to estimate, under Data.</p>;
  return (
    <>
      <pre class="inset">{lines.join("\n")}</pre>
      <Button
        kind="primary"
        onClick={() => change({ model: { ...model.value, text }, fit: { ...fitChoices.value, match } })}
      >
        Add these lines to the model
      </Button>
    </>
  );
}

/** Shown until the work has all that a forecast needs. */
export function Preparation(): JSX.Element {
  return (
    <section class="card empty" aria-label="What a forecast needs">
      <h2>Find the posterior, and forecast</h2>
      <p class="hint">
        This needs a table, and two more kinds of line in the model: <code>observe</code> says how the data arise, and{" "}
        <code>prior</code> says what is known of a parameter beforehand.
      </p>
      <NextStep />
      <Button kind="quiet" onClick={() => openProject(FORECAST_STUDY.project)}>
        See a worked example
      </Button>
    </section>
  );
}
