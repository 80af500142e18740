import { InputError } from "../base/errors.js";
import { suggestName } from "../base/suggest.js";
import { type Expr, namesIn, num, ref, substitute, TIME_NAME } from "../expression/tree.js";
import { parseExpression } from "../formats/epi/expression.js";
import { inliner } from "../model/dynamics.js";
import type { Model } from "../model/model.js";
import { namesToSet, settableNames } from "../model/settings.js";
import type { Scenario } from "./options.js";

function assignmentsOf(model: Model, target: string, given: number | string): { name: string; value: Expr }[] {
  if (typeof given !== "string" && !Number.isFinite(given))
    throw new InputError(`a scenario cannot make ${target} ${given}`);
  const formula = typeof given === "string" ? parseExpression(given) : num(given);
  const known = [...settableNames(model), ...model.derived.map(({ name }) => name)];
  return namesToSet(model, target).map((name) => {
    // In "beta = 0.5 * beta", a grouped name is each member in turn.
    const [value] = substitute([formula], (used) => (used === target ? ref(name) : undefined));
    const unknown = [...namesIn([value])].find((used) => used !== TIME_NAME && !known.includes(used));
    if (unknown === undefined) return { name, value };
    throw new InputError({
      message: `a scenario uses ${unknown}, which the model does not have`,
      mend: suggestName(unknown, known),
    });
  });
}

/** The names that still matter once a run has begun. */
function namesInForce(model: Model): Set<string> {
  const inEvents = model.events.flatMap(({ trigger, actions }) => [
    ...(trigger.kind === "condition"
      ? [trigger.condition]
      : [trigger.kind === "time" ? trigger.time : [], trigger.every ?? []].flat()),
    ...actions.flatMap((action) =>
      action.kind === "set" ? action.values.map(({ value }) => value) : action.kind === "move" ? [action.amount] : [],
    ),
  ]);
  const exprs = [
    ...[...model.flows, ...model.compartments].flatMap(({ rate }) => rate ?? []),
    ...[...model.compartments, ...model.derived, ...model.tallies].map(({ name }) => ref(name)),
    ...model.observations.flatMap(({ distribution }) => distribution.args),
  ];
  return namesIn(inliner(model)([...exprs, ...inEvents]));
}

/** The model with an event that makes the scenario's changes at a time. Whatever it does not name is carried over. */
export function withScenario(model: Model, scenario: Scenario, time: number): Model {
  const values = Object.entries(scenario).flatMap(([target, given]) => assignmentsOf(model, target, given));
  const setting = (list: typeof values): Model => ({
    ...model,
    events: [...model.events, { trigger: { kind: "time", time: num(time) }, actions: [{ kind: "set", values: list }] }],
  });
  // The scenario's own formulas are no use of a name.
  const inForce = namesInForce(setting(values.map(({ name }) => ({ name, value: num(0) }))));
  const idle = values.find(({ name }) => !inForce.has(name));
  if (!idle) return setting(values);
  throw new InputError({
    message: `changing ${idle.name} in a scenario would do nothing: no rate, event or observation uses it after the start`,
    mend: "Change a rate, or a compartment itself.",
  });
}
