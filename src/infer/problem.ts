import { InputError } from "../base/errors.js";
import { listNames } from "../base/suggest.js";
import { checkedMethod } from "../chance/methods.js";
import { Swarm } from "../chance/swarm.js";
import { call } from "../expression/simplify.js";
import { isApply } from "../expression/tree.js";
import type { Observed } from "../fit/likelihood.js";
import { unknownsOf } from "../fit/unknowns.js";
import type { Model } from "../model/model.js";
import { namesToSet, withValues } from "../model/settings.js";
import { checkedSettings } from "../solve/options.js";
import { type InferOptions, isSamplingMethod } from "./options.js";
import type { Problem } from "./posterior.js";
import { followers } from "./priors.js";

/** The solver's error is then far below that of any number of draws. */
const SAMPLING_RTOL = 1e-7;
const MOST_UNKNOWNS = 200;

function sampledNames(model: Model, asked: readonly string[] = []): string[] {
  const withPriors = model.priors.map(({ name }) => name);
  const names = asked.length > 0 ? asked.flatMap((name) => namesToSet(model, name)) : withPriors;
  const lacking = names.filter((name) => !withPriors.includes(name));
  if (names.length === 0 || lacking.length > 0) {
    const example = lacking[0] ?? model.parameters.find(({ hidden }) => !hidden)?.name ?? "beta";
    const message =
      lacking.length > 0
        ? `${listNames(lacking)} has no prior`
        : "the model has no prior, so there is nothing to infer";
    throw new InputError({ message, mend: `Add a line like: prior ${example} ~ lognormal(0, 1)` }, model.source);
  }
  if (names.length <= MOST_UNKNOWNS) return names;
  throw new InputError({
    message: `${names.length} values have priors; the limit is ${MOST_UNKNOWNS}`,
    mend: "Choose among them with --estimate.",
  });
}

/** Sampled values are not whole, and people are. */
function withWholeStart(model: Model, names: readonly string[], notes: string[]): Model {
  const moving = new Set(followers(model, names));
  const rounded = model.compartments.filter(({ name, start }) => moving.has(name) && !isApply(start, "round"));
  if (rounded.length > 0)
    notes.push(`The start of ${listNames(rounded.map(({ name }) => name))} is rounded to whole people.`);
  return withValues(model, new Map(rounded.map(({ name, start }) => [name, call("round", [start])])));
}

/** Settles what is sampled and how the model is run, refusing at once what no values could mend. */
export function problemOf(observed: Observed, options: InferOptions): Problem {
  const { notes, warnings } = observed;
  const { method, dt, rtol = SAMPLING_RTOL, atol } = options;
  const unknowns = unknownsOf(observed.model, sampledNames(observed.model, options.estimate), []);
  const names = unknowns.map(({ name }) => name);
  const data = { ...observed, notes: [], warnings: [] };
  if (!isSamplingMethod(method)) {
    checkedSettings(data.model, { method, dt, rtol, atol });
    return { data, unknowns, solver: { method, dt, rtol, atol } };
  }
  const model = withWholeStart(data.model, names, notes);
  const chance = checkedMethod(model, { method, dt });
  const swarm = new Swarm(model, { ...chance, capacity: 1 });
  swarm.start(0, 0, 1);
  warnings.push(...swarm.warnings);
  return { data: { ...data, model }, unknowns, solver: { rtol, atol }, chance };
}
