import { InputError } from "../base/errors.js";
import { tidyDecimal } from "../base/numbers.js";
import { Tape } from "../expression/evaluate.js";
import { call } from "../expression/simplify.js";
import { dependence, num, TIME, ZERO } from "../expression/tree.js";
import type { Intervention } from "../model/dynamics.js";
import { eventTargets, type Model } from "../model/model.js";
import type { StartValues } from "../model/start.js";
import { timingFault } from "../solve/schedule.js";

const MOST_APPOINTMENTS = 2_000_000;

export interface Appointment {
  time: number;
  intervention: Intervention;
}

/** An intervention whose time another can change comes at a different time in each run, so it waits on a condition. */
export function withSharedTimes(model: Model, list: readonly Intervention[]): Intervention[] {
  const targets = eventTargets(model);
  const isChanged = dependence((name) => targets.has(name));
  return list.map((intervention): Intervention => {
    const { trigger, source } = intervention;
    if (trigger.kind !== "time" || ![trigger.time, trigger.every ?? ZERO].some(isChanged)) return intervention;
    const condition = call("and", [call("ge", [TIME, trigger.time]), call("ge", [trigger.time, num(model.time.from)])]);
    if (!trigger.every) return { ...intervention, trigger: { kind: "condition", condition, atStart: true } };
    const message = "with chance, the timing of a repeated event cannot be changed by another event";
    throw new InputError({ message, at: source.at }, model.source);
  });
}

/**
 * A function that lists, in order, every timed intervention up to the model's end, from the present start values. All
 * runs share the list, where the solver's `Schedule` finds the next for one run, whose events may move it.
 */
export function timetable(model: Model, list: readonly Intervention[], start: StartValues): () => Appointment[] {
  const timed = list.flatMap((intervention) =>
    intervention.trigger.kind === "time" ? [{ intervention, ...intervention.trigger }] : [],
  );
  const tape = new Tape(
    timed.flatMap(({ time, every }) => [time, every ?? ZERO]),
    start.slots.indexOf,
  );
  return () => {
    const timings = tape.run(start.values);
    const appointments: Appointment[] = [];
    for (const [i, { intervention, every: repeats }] of timed.entries()) {
      const [first, every] = [timings[2 * i], timings[2 * i + 1]];
      const refusal = (message: string): InputError =>
        new InputError({ message, at: intervention.source.at }, model.source);
      const fault = timingFault(first, repeats ? every : undefined);
      if (fault) throw refusal(fault);
      const count = repeats ? Math.floor((model.time.to - first) / every) + 2 : 1;
      if (appointments.length + count > MOST_APPOINTMENTS)
        throw refusal("this event would happen over two million times");
      for (let k = 0; k < count; k++)
        appointments.push({ time: tidyDecimal(k > 0 ? first + k * every : first), intervention });
    }
    return appointments.sort((a, b) => a.time - b.time || 0);
  };
}
