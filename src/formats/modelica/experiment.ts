import { suggestName } from "../../base/suggest.js";
import type { TimeSpan } from "../../model/model.js";
import { refuse } from "./findings.js";
import { scopeOf, type Translator } from "./scope.js";
import type { ClassNode, Modification } from "./syntax.js";
import { scalar } from "./values.js";

const KEYS = ["StartTime", "StopTime", "Interval", "Tolerance"];
const DEFAULT_INTERVALS = 500;

/** The span of the nearest `experiment` annotation, with Modelica's defaults for what it leaves out. */
export function timeSpan(lineage: Iterable<ClassNode>, translator: Translator): TimeSpan {
  const settings = [...lineage].find((node) => node.experiment)?.experiment?.parts ?? new Map<string, Modification>();
  for (const [key, { at }] of settings) {
    const ofAnotherTool = key.startsWith("__");
    if (!KEYS.includes(key) && !ofAnotherTool)
      translator.findings.warn(
        `the experiment setting ${key} is unknown and has no effect. ${suggestName(key, KEYS)}`,
        at,
      );
  }
  const [start, stop, interval] = KEYS.slice(0, 3).map((key) => {
    const { value, owner, at } = settings.get(key) ?? {};
    if (!value || !owner) return undefined;
    const number = translator.constant(scalar(translator.value(value, scopeOf(owner)), value.at), value.at);
    if (!Number.isFinite(number) || (key === "Interval" && number < 0)) refuse(`${key} cannot be ${number}`, at);
    return number;
  });
  const from = start ?? 0;
  const to = stop ?? (from < 1 ? 1 : from + 1);
  if (!(to > from))
    refuse(
      `StopTime, ${to}, is not after StartTime, ${from}`,
      (settings.get("StopTime") ?? settings.get("StartTime"))?.at,
    );
  return {
    from,
    to,
    ...(interval ? { step: interval } : { intervals: DEFAULT_INTERVALS }),
    ...(stop === undefined && { assumed: true }),
  };
}
