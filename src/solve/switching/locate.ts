import type { StepLog } from "../../kernel/ode/log.js";
import type { Workspace } from "../workspace.js";
import { boundsReader, type Level } from "./levels.js";

export interface Crossing {
  level: Level;
  time: number;
  /** 1 through the level's upper edge, −1 through its lower. */
  direction: number;
}

/** A value that stays on its edge can never be cleared by bounds, so the search has a budget. */
const MOST_SUSPECTS = 32;
const MOST_HALVINGS = 40;

/** Halves [good, bad] until the two are neighbouring numbers. */
export function bisect(isGood: (time: number) => boolean, from: number, to: number): [good: number, bad: number] {
  let [good, bad] = [from, to];
  const finest = (to - from) * 2 ** -64;
  for (let middle = (good + bad) / 2; middle > good && middle < bad && bad - good > finest; middle = (good + bad) / 2) {
    if (isGood(middle)) good = middle;
    else bad = middle;
  }
  return [good, bad];
}

/**
 * The first time in a step at which a level fails. Parts of the step that interval bounds cannot clear are halved
 * again and again, so a window is found however narrow it is beside the step.
 */
function firstFailure(level: Level, log: StepLog, step: number, until: number): Crossing | undefined {
  const holdsAt = (time: number): boolean => level.holds(level.valueAt(log, step, time));
  let good = log.start(step);
  let bad = holdsAt(until) ? undefined : until;
  let suspects = [[good, until]];
  for (let halving = 0; halving < MOST_HALVINGS && suspects.length > 0; halving++) {
    const halves: number[][] = [];
    for (const [from, to] of suspects) {
      if (to !== bad && level.surelyHolds(log, step, from, to)) continue;
      const middle = (from + to) / 2;
      halves.push([from, middle]);
      if (!holdsAt(middle)) {
        [good, bad] = [from, middle];
        break;
      }
      halves.push([middle, to]);
      if (to === bad) good = middle;
    }
    suspects = halves.slice(0, MOST_SUSPECTS);
  }
  if (bad === undefined) return undefined;
  [good, bad] = bisect(holdsAt, good, bad);
  const direction = level.valueAt(log, step, bad) > level.edge(1) ? 1 : -1;
  const isExact = good > log.start(0) && level.valueAt(log, step, good) === level.edge(direction);
  return { level, direction, time: isExact ? good : bad };
}

/** Gives a function that finds the first crossing in a log, and cuts the log there. */
export function crossingFinder(space: Workspace, levels: readonly Level[]): (log: StepLog) => Crossing | undefined {
  if (levels.length === 0) return () => undefined;
  const allBounds = boundsReader(
    space,
    levels.map((level) => level.source.value),
  );
  return (log) => {
    for (let step = 0; step < log.count; step++) {
      if (!log.isTaken(step)) continue;
      const bounds = allBounds(log, step, log.start(step), log.end(step));
      let first: Crossing | undefined;
      for (const [i, level] of levels.entries()) {
        if (level.holdsBetween(bounds[2 * i], bounds[2 * i + 1])) {
          if (level.overshoot(bounds[2 * i]) + level.overshoot(bounds[2 * i + 1]) === 0) level.slack = 0;
          continue;
        }
        const found = firstFailure(level, log, step, first?.time ?? log.end(step));
        if (found && !(first && first.time <= found.time)) first = found;
      }
      if (first) {
        log.cut(step, first.time);
        return first;
      }
    }
    return undefined;
  };
}
