import type { JSX } from "preact";
import { Button } from "../../components/button.js";
import { SelectField } from "../../components/select-field.js";
import type { Match } from "../../project/project.js";
import { matches } from "../../state/data.js";
import { outline } from "../../state/exploring.js";
import { change, fitChoices } from "../../state/project.js";
import type { TableSummary } from "../../worker/table.js";

const MOST_OFFERED = 500;

const totals = (names: string[]): string[] => names.map((name) => `cumulative(${name})`);

export function MatchList({ summary }: { summary: TableSummary }): JSX.Element {
  const { series = [], observed = [], flows = [] } = outline.value ?? {};
  const names = series.slice(0, MOST_OFFERED).map(({ name }) => name);
  const ofModel = [...observed, ...names, ...totals(flows.slice(0, MOST_OFFERED))];
  const columns = summary.columns.slice(0, MOST_OFFERED);
  const list = matches.value;
  const choose = (match: Match[]): void => change({ fit: { ...fitChoices.value, match } });
  const unused = (all: string[], side: keyof Match): string =>
    all.find((name) => !list.some((one) => one[side] === name)) ?? all[0];
  const add = (): void => choose([...list, { series: unused(ofModel, "series"), column: unused(columns, "column") }]);
  return (
    <fieldset class="matches">
      <legend>Match</legend>
      {list.map((match, i) => (
        <div key={i} class="match">
          <SelectField
            label="Series"
            value={match.series}
            choices={ofModel}
            onChange={(series = "") => choose(list.with(i, { ...match, series }))}
          />
          <span class="hint">to</span>
          <SelectField
            label="Column"
            value={match.column}
            choices={[...columns, ...totals(columns)]}
            onChange={(column = "") => choose(list.with(i, { ...match, column }))}
          />
          <Button
            kind="quiet"
            icon="close"
            label={`Remove the match of ${match.series}`}
            onClick={() => choose(list.toSpliced(i, 1))}
          />
        </div>
      ))}
      <Button kind="quiet" icon="plus" label="Add a match" disabled={ofModel.length === 0} onClick={add} />
      {summary.isGuess && !fitChoices.value.match && (
        <p class="hint">
          No column is named like a series, so this is a guess. Those ill now are a compartment; new cases are a flow.
        </p>
      )}
    </fieldset>
  );
}
