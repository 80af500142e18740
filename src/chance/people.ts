import { InputError, type Problem } from "../base/errors.js";
import { isNumber } from "../expression/tree.js";
import { type Flow, flowLabel, type Model, netChanges } from "../model/model.js";
import { checkedStart, StartValues } from "../model/start.js";

/** Refuses a model that cannot be read as whole people who take flows one at a time. */
export function checkFlows(model: Model): void {
  const mend = "Chance needs flows between compartments. kermack run solves the equations as they are.";
  if (model.whyNoFlows)
    throw new InputError(
      { message: `the equations have no reading as flows: ${model.whyNoFlows}`, mend },
      model.source,
    );
  if (model.compartments.length === 0)
    throw new InputError({ message: "the model has no compartments", mend }, model.source);
  const moved = new Set(model.flows.flatMap((flow) => [...netChanges(flow).keys()]));
  const problems: Problem[] = model.compartments.flatMap(({ name, rate, at }) =>
    rate && !isNumber(rate, 0) && !moved.has(name)
      ? [{ message: `${name} follows an equation of its own, which is not made of flows`, mend, at }]
      : [],
  );
  for (const flow of model.flows) {
    const part = [...flow.from, ...flow.to].find(
      ({ count }) => !Number.isInteger(count) || count < 0 || count >= 2 ** 31,
    );
    if (part)
      problems.push({
        message: `${flowLabel(flow)} moves ${part.count} of ${part.compartment}, but chance needs whole numbers`,
        at: flow.at,
      });
  }
  if (problems.length > 0) throw new InputError(problems, model.source);
}

/** The flow with each of its sources named once. */
export function withMergedSources(flow: Flow): Flow {
  const needs = new Map<string, number>();
  for (const { compartment, count } of flow.from) needs.set(compartment, (needs.get(compartment) ?? 0) + count);
  return { ...flow, from: [...needs].map(([compartment, count]) => ({ compartment, count })) };
}

/** Each compartment's start, refusing any that is not a whole number. Rounding errors, as in 0.07 × 100, are forgiven. */
export function wholeStart(model: Model, start: StartValues): number[] {
  const get = checkedStart(model, start);
  const total = model.compartments.reduce((sum, { name }) => sum + get(name), 0);
  const problems = model.compartments.flatMap(({ name, at }): Problem[] => {
    const value = get(name);
    const message = `${name} starts at ${value}, but chance needs`;
    if (value < -1e-9 || value > 2 ** 53) return [{ message: `${message} a count from 0 to 2^53`, at }];
    if (
      Math.abs(value - Math.round(value)) <= 1e-9 + 1e-15 * total &&
      (value > 0.5 || value < 1e-15 * total || value <= 0)
    )
      return [];
    const mend =
      total < 1.5
        ? "This model seems to be in shares. Write it in people: multiply the start values by a population N, and divide the rate of infection by N."
        : `Put round() around its start value, or give --set "${name}=${Math.round(value)}".`;
    return [{ message: `${message} whole people`, mend, at }];
  });
  if (problems.length > 0) throw new InputError(total < 1.5 ? problems[0] : problems, model.source);
  return model.compartments.map(({ name }) => Math.abs(Math.round(get(name))));
}

/** How many people there are at the start, refusing a model that cannot be run with chance. */
export function checkedPopulation(model: Model): number {
  checkFlows(model);
  return wholeStart(model, new StartValues(model)).reduce((total, count) => total + count, 0);
}
