import { add, call, choose, mul } from "../../expression/simplify.js";
import { type Expr, namesIn, num, ONE, TIME_NAME } from "../../expression/tree.js";
import type { Trigger } from "../../model/model.js";

const NEVER = num(1e300);
/** `time > T` is still false at T, so it acts this share later, and an output at T shows the state before it. */
const MOMENT_LATER = num(1e-13);
const MIRRORED = new Map([
  ["le", "ge"],
  ["lt", "gt"],
  ["eq", "eq"],
]);

/**
 * A condition such as `time >= T` as an appointment, which needs no search and is kept exactly.
 * Every name in T must be `steady`. Like any condition, it fires at the start only with `atStart`.
 */
export function appointment(
  condition: Expr,
  { atStart, from, steady }: { atStart: boolean; from: number; steady(name: string): boolean },
): (Trigger & { kind: "time" }) | undefined {
  if (condition.kind !== "apply" || condition.args.length !== 2) return undefined;
  const side = condition.args.findIndex((arg) => arg.kind === "name" && arg.name === TIME_NAME);
  const relation = side === 0 ? condition.op : MIRRORED.get(condition.op);
  if (side < 0 || (relation !== "ge" && relation !== "gt" && relation !== "eq")) return undefined;
  const written = condition.args[1 - side];
  if (![...namesIn([written])].every(steady)) return undefined;
  const later = add(written, mul(MOMENT_LATER, call("max", [ONE, call("abs", [written])])));
  const time = relation === "gt" ? later : written;
  if (atStart && relation !== "eq") return { kind: "time", time: call("max", [time, num(from)]) };
  return { kind: "time", time: choose(call(atStart ? "ge" : "gt", [time, num(from)]), time, NEVER) };
}
