import type { JSX } from "preact";
import { Checkbox } from "../../components/checkbox.js";
import { RunBar } from "../../components/run-bar.js";
import { SelectField } from "../../components/select-field.js";
import type { FitChoices } from "../../project/project.js";
import { estimated, fitRequest, fitWork, startFit } from "../../state/data.js";
import { outline } from "../../state/exploring.js";
import { change, fitChoices } from "../../state/project.js";
import type { TableSummary } from "../../worker/table.js";
import { MatchList } from "./match-list.js";

const MOST_BOXES = 16;
const MOST_OFFERED = 500;
const LOSSES: [NonNullable<FitChoices["loss"]>, string][] = [
  ["least-squares", "Least squares"],
  ["poisson", "Poisson"],
  ["negbin", "Negative binomial"],
];

function choose(changes: FitChoices): void {
  change({ fit: { ...fitChoices.value, ...changes } });
}

export function FitForm({ summary }: { summary: TableSummary }): JSX.Element {
  const { controls = [], observed = [] } = outline.value ?? {};
  const starts = new Set(controls.filter(({ kind }) => kind === "start").map(({ name }) => name));
  const chosen = new Set(estimated.value);
  const offered = controls.slice(0, MOST_OFFERED).map(({ name }) => name);
  const names = [...new Set([...offered.slice(0, MOST_BOXES), ...chosen])];
  const others = offered.slice(MOST_BOXES).filter((name) => !chosen.has(name));
  const labelOf = (name: string): string => (starts.has(name) ? `${name} at the start` : name);
  const mark = (name: string, isWanted: boolean): void =>
    choose({ estimate: names.filter((other) => (other === name ? isWanted : chosen.has(other))) });
  return (
    <section class="card" aria-label="What to fit">
      <MatchList summary={summary} />
      <div class="form">
        <fieldset class="row estimate">
          <legend>Estimate</legend>
          {names.map((name) => (
            <Checkbox key={name} checked={chosen.has(name)} onChange={(isWanted) => mark(name, isWanted)}>
              {labelOf(name)}
            </Checkbox>
          ))}
        </fieldset>
        {others.length > 0 && (
          <SelectField
            label="Also estimate"
            value={undefined}
            unset="choose…"
            choices={others.map((name) => [name, labelOf(name)] as const)}
            onChange={(name) => name && choose({ estimate: [...chosen, name] })}
          />
        )}
        <SelectField
          label="Loss"
          value={fitChoices.value.loss}
          unset={observed.length > 0 ? "The observe lines" : "Least squares"}
          choices={observed.length > 0 || fitChoices.value.loss === LOSSES[0][0] ? LOSSES : LOSSES.slice(1)}
          onChange={(loss) => choose({ loss })}
        />
        <RunBar work={fitWork} shows="Fit" verb="Fit" doing="Fitting" start={fitRequest.value && startFit} />
      </div>
    </section>
  );
}
