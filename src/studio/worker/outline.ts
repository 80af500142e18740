import { defaultSeries, seriesLabeller } from "../../charts/series.js";
import { printExpr } from "../../expression/print.js";
import type { Expr } from "../../expression/tree.js";
import { infectedCompartments } from "../../model/infected.js";
import { type Model, type Named, seriesNames, type TimeSpan } from "../../model/model.js";
import { StartValues } from "../../model/start.js";
import { outputStep } from "../../model/time.js";
import { largeFamiliesLast } from "../../report/families.js";

/** Something that the user may give a value to. */
export interface Control {
  name: string;
  kind: "parameter" | "start";
  description?: string;
  /** The model's own definition, and the value that it gives. */
  written: string;
  value: number;
  range?: [number, number];
}

/** What the page needs to know of a model to offer choices. */
export interface Outline {
  title: string;
  controls: Control[];
  series: { name: string; label: string }[];
  usualSeries: string[];
  flows: string[];
  infected: string[];
  observed: string[];
  hasPriors: boolean;
  time: Required<Pick<TimeSpan, "from" | "to" | "step">>;
  date?: string;
}

export function outlineOf(model: Model): Outline {
  const start = new StartValues(model);
  const labelOf = seriesLabeller(model);
  const control = ({ name, description }: Named, kind: Control["kind"], definition: Expr): Control => ({
    name,
    kind,
    description,
    written: printExpr(definition),
    value: start.get(name),
  });
  const parameters = model.parameters.filter(({ hidden, whyFixed }) => !hidden && !whyFixed);
  return {
    title: model.title ?? model.name,
    controls: largeFamiliesLast([
      ...parameters.map((parameter) => ({
        ...control(parameter, "parameter", parameter.value),
        range: parameter.range,
      })),
      ...model.compartments.map((compartment) => control(compartment, "start", compartment.start)),
    ]),
    series: largeFamiliesLast(seriesNames(model).map((name) => ({ name, label: labelOf(name) }))),
    usualSeries: defaultSeries(model),
    flows: model.flows.flatMap(({ name }) => name ?? []),
    infected: infectedCompartments(model),
    observed: model.observations.map(({ name }) => name),
    hasPriors: model.priors.length > 0,
    time: { from: model.time.from, to: model.time.to, step: outputStep(model.time) },
    date: model.calendar?.date,
  };
}
