import { mul } from "../expression/simplify.js";
import { ONE, ref } from "../expression/tree.js";
import { baseName, type Parameter } from "../model/model.js";
import { withValues } from "../model/settings.js";
import { StartValues } from "../model/start.js";
import type { Reproduction } from "./reproduction.js";
import { withoutRounding } from "./rounding.js";
import { append } from "./slopes.js";

/** With more parameters, the members of a group change together. */
const MOST_SINGLY = 40;
const NUDGE = 1e-4;

/** For each parameter, the percentage by which R0 changes when it rises by one percent. */
export function elasticitiesOf(reproduction: Reproduction): Record<string, number> {
  const model = withoutRounding(reproduction.model);
  const found = new Set(model.startEquations.flatMap(({ unknowns }) => unknowns));
  const parameters = model.parameters.filter(({ name, hidden }) => !hidden && !found.has(name));
  const sets = new Map<string, Parameter[]>();
  for (const parameter of parameters)
    append(sets, parameters.length > MOST_SINGLY ? baseName(parameter.name) : parameter.name, parameter);
  const scales = [...sets.keys()].map((name) => `#scale ${name}`);
  const scaled = [...sets.values()].flatMap((members, j) =>
    members.map(({ name, value }) => [name, mul(value, ref(scales[j]))] as const),
  );
  const withScales = { ...model, parameters: [...model.parameters, ...scales.map((name) => ({ name, value: ONE }))] };
  const start = new StartValues(withValues(withScales, new Map(scaled)), scales);
  const slots = reproduction.start.slots.names.map(start.slots.indexOf);
  const logR0 = (changed: number, factor: number): number => {
    const values = start.compute(scales.map((_, j) => (j === changed ? factor : 1)));
    return Math.log(reproduction.computeFrom(Float64Array.from(slots, (slot) => values[slot])));
  };
  return Object.fromEntries(
    [...sets.keys()].map((name, j) => {
      const [below, above] = [-NUDGE, NUDGE].map((change) => logR0(j, Math.exp(change)));
      // At the edge of a parameter's meaning, such as a share of 1, only one side has a value.
      const middle = Number.isFinite(above - below) ? undefined : logR0(j, 1);
      const slope =
        middle === undefined ? (above - below) / 2 : Number.isFinite(below) ? middle - below : above - middle;
      return [name, Number((slope / NUDGE).toFixed(6)) + 0];
    }),
  );
}
