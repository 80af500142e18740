import { computed } from "@preact/signals";
import { compareCommand } from "../../project/command-line.js";
import type { MapAxis } from "../../project/project.js";
import { outline, projectWork } from "../../state/exploring.js";
import { chanceChoices, mapAxes, scenario } from "../../state/project.js";
import { offerToReport } from "../../state/report-extras.js";
import { sliderScale } from "../../state/slider-scale.js";
import type { ChanceRequest } from "../../worker/chance.js";
import type { MapRequest } from "../../worker/map.js";
import type { Control } from "../../worker/outline.js";

const POINTS = 8;
/** A map over millions of people would take hours, and the equations describe them well. */
const POPULATIONS = { from: 200, to: 5000 };

export const [ensembleWork, mapWork] = [projectWork("chance"), projectWork("map")];
export const chanceRequest = computed((): ChanceRequest => ({ ...scenario.value, chance: chanceChoices.value }));

const isPopulation = ({ kind, value }: Control): boolean =>
  kind === "parameter" && value >= 50 && Number.isInteger(value);

/** A first span to map a value over. */
export function axisFor(control: Control): MapAxis {
  const { name, kind, value, range } = control;
  if (kind === "start") return { name, from: 1, to: Math.max(50, Math.round(value)), count: POINTS, log: true };
  if (isPopulation(control)) return { name, ...POPULATIONS, count: POINTS, log: true };
  const { max, toValue } = sliderScale({ ...control, range: undefined }, 0);
  const to = Math.min(range?.[1] ?? Number.POSITIVE_INFINITY, toValue(max));
  return { name, from: to / 10, to, count: 10 };
}

/** What decides most often whether chance matters: how many people there are, and how many are infected at first. */
const usualAxes = computed((): MapAxis[] => {
  const { controls = [], infected = [] } = outline.value ?? {};
  const ill = controls.filter(({ name }) => infected.includes(name));
  const seeded = ill.find(({ value }) => value > 0) ?? ill[0];
  const other =
    controls.find((control) => control.name === "N" && isPopulation(control)) ??
    controls.find(({ kind }) => kind === "parameter");
  return [other, seeded].flatMap((control) => (control ? axisFor(control) : []));
});

export const axes = computed(() => mapAxes.value ?? usualAxes.value);
export const mapRequest = computed((): MapRequest => ({ ...chanceRequest.value, axes: axes.value }));

offerToReport(ensembleWork, chanceRequest, ({ input, output: { comparison, section } }) => ({
  section,
  command: compareCommand(input),
  seed: comparison.seed,
}));
offerToReport(mapWork, mapRequest, ({ input, output: { verdict, figure, warnings } }) => ({
  section: { title: "Where the equations are a fair forecast", blocks: [verdict], figures: [figure], warnings },
  command: compareCommand(input, input.axes),
  seed: input.chance.method === "master" ? undefined : input.chance.seed,
}));
