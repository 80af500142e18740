import { InputError } from "../../../src/base/errors.js";
import { evaluate } from "../../../src/expression/evaluate.js";
import { TIME_NAME } from "../../../src/expression/tree.js";
import { readEpi } from "../../../src/formats/epi/read.js";
import { compartmentRates, inliner, interventions } from "../../../src/model/dynamics.js";
import { StartValues } from "../../../src/model/start.js";

/** `tables` maps a path to a matrix, or to `{ columns }` with a series for each column's name. */
export function read(text, tables = {}) {
  return readEpi({ file: "m.epi", text }, (path) => {
    if (!(path in tables)) throw new InputError(`there is no file ${path}`);
    return {
      matrix: () => tables[path],
      series: (column = "value") => tables[path].columns[column],
      warnings: () => [],
    };
  });
}

export function refusal(text, tables = {}) {
  try {
    read(text, tables);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error("the model was accepted");
}

export const startOf = (model, name) => new StartValues(model).get(name);
export const namesOf = (items) => items.map(({ name }) => name);

/** A model's values, which events can be applied to by hand, with no solver. */
export function stateOf(model) {
  const start = new StartValues(model);
  const inline = inliner(model);
  const changed = new Map();
  const value = (expr) => evaluate(inline([expr]), (name) => changed.get(name) ?? start.get(name))[0];
  const fire = ({ assignments }) => {
    for (const together of assignments)
      for (const [name, next] of together.map((one) => [one.name, value(one.value)])) changed.set(name, next);
  };
  return {
    value,
    get: (name) => value({ kind: "name", name }),
    rates: () => compartmentRates(model, inline).map(value),
    fireAll: () => interventions(model, inline).forEach(fire),
    /** Applies the timed events up to a time, once each. */
    goTo(time) {
      for (const event of interventions(model, inline)) {
        if (event.trigger.kind !== "time" || value(event.trigger.time) > time) continue;
        changed.set(TIME_NAME, value(event.trigger.time));
        fire(event);
      }
      changed.set(TIME_NAME, time);
      return this;
    },
  };
}
