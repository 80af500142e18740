import { InputError } from "../../base/errors.js";
import type { Model } from "../../model/model.js";
import { namesToSet, withVaried } from "../../model/settings.js";
import { StartValues } from "../../model/start.js";
import { checkDesign, countOf, gridValues, isList, pointCount, type Variation } from "../sweep/design.js";
import type { MapAxis } from "./boundary.js";

const MOST_POINTS = 100_000;

/** Whether one more of a value is one more person at the start, in some compartment or in all. */
function countsPeople(model: Model, name: string): boolean {
  const start = new StartValues(withVaried(model, [name]), [name]);
  const people = (): number[] => model.compartments.map((compartment) => start.get(compartment.name));
  const before = people();
  start.compute([start.get(name) + 1]);
  const changes = people().map((count, i) => count - before[i]);
  return [...changes, changes.reduce((a, b) => a + b)].some((change) => Math.abs(Math.abs(change) - 1) < 1e-6);
}

/** The values of each name: distinct, in rising order, and whole where they count people. */
export function mapAxes(model: Model, vary: Record<string, Variation>): MapAxis[] {
  const design = {
    kind: "grid" as const,
    names: Object.keys(vary),
    variations: Object.values(vary),
    samples: 0,
    seed: 0,
  };
  if (design.names.length < 1 || design.names.length > 2)
    throw new InputError({
      message: `a map varies one or two names, not ${design.names.length}`,
      mend: "kermack sweep takes more.",
    });
  checkDesign(design);
  if (pointCount(design) > MOST_POINTS)
    throw new InputError({
      message: `the map would have ${pointCount(design).toLocaleString("en-US")} points; the limit is 100,000`,
      mend: "Take fewer values: the boundary is located between them.",
    });
  const members = design.names.flatMap((name) => namesToSet(model, name));
  if (new Set(members).size < members.length) throw new InputError(`${design.names.join(" and ")} set the same value`);
  return Object.entries(vary).map(([name, variation]) => {
    const [whole, valueAt] = [countsPeople(model, namesToSet(model, name)[0]), gridValues(variation)];
    const all = Array.from({ length: countOf(variation) }, (_, place) =>
      whole ? Math.round(valueAt(place)) : valueAt(place),
    );
    const values = [...new Set(all)].sort((a, b) => a - b);
    if (values.length < 2)
      throw new InputError({
        message: `${name} takes only the value ${values[0]}`,
        mend: `Give a range, or use --set ${name}=${values[0]}.`,
      });
    return { name, values, log: !isList(variation) && variation.log === true && values[0] > 0, whole };
  });
}
