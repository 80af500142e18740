import type { JSX } from "preact";
import type { Figure } from "../../../charts/figure.js";
import { figurePainter, THEMES } from "../../../charts/palette.js";
import { Button } from "../../components/button.js";
import { Checkbox } from "../../components/checkbox.js";
import { MOST_PINS } from "../../project/project.js";
import { outline } from "../../state/exploring.js";
import { change, pins, plot } from "../../state/project.js";
import { theme } from "../../state/theme.js";
import { pinScenario } from "./pinning.js";
import { Swatch } from "./swatch.js";

const MOST_TOGGLES = 24;
const MOST_OFFERED = 500;

export function PlotTools({ figure, shown }: { figure: Figure; shown: string[] }): JSX.Element {
  const { series = [], usualSeries = [] } = outline.value ?? {};
  const offered = series.slice(0, MOST_OFFERED);
  const labels = new Map(offered.map(({ name, label }) => [name, label]));
  const toggles = [...new Set([...usualSeries.slice(0, MOST_TOGGLES / 2), ...shown])].slice(0, MOST_TOGGLES);
  const others = offered.filter(({ name }) => !toggles.includes(name));
  const paintOf = figurePainter(figure, THEMES[theme.value]);
  const toggle = (name: string): void => {
    const now = plot.value.series ?? usualSeries;
    const wanted = new Set(now.includes(name) ? now.filter((other) => other !== name) : [...now, name]);
    const isUsual = wanted.size === usualSeries.length && usualSeries.every((usual) => wanted.has(usual));
    const ordered = [...new Set([...usualSeries, ...series.map((one) => one.name)])].filter((one) => wanted.has(one));
    change({ plot: { ...plot.value, series: isUsual ? undefined : ordered } });
  };
  const add = (select: HTMLSelectElement): void => {
    toggle(select.value);
    select.value = "";
  };
  return (
    <div class="plot-tools">
      <fieldset class="row" aria-label="Series">
        {toggles.map((name) => (
          <button
            key={name}
            type="button"
            class="chip"
            aria-pressed={shown.includes(name)}
            onClick={() => toggle(name)}
          >
            <Swatch paint={shown.includes(name) ? paintOf(name) : undefined} />
            {labels.get(name) ?? name}
          </button>
        ))}
        {others.length > 0 && (
          <select class="chip more" aria-label="Add a series" onChange={(event) => add(event.currentTarget)}>
            <option value="">More</option>
            {others.map(({ name, label }) => (
              <option key={name} value={name}>
                {label}
              </option>
            ))}
          </select>
        )}
      </fieldset>
      <div class="row">
        <Checkbox checked={plot.value.log === true} onChange={(log) => change({ plot: { ...plot.value, log } })}>
          Log axis
        </Checkbox>
        <Button icon="pin" disabled={pins.value.length >= MOST_PINS} onClick={pinScenario}>
          Pin scenario
        </Button>
      </div>
    </div>
  );
}
