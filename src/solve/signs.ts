import { formatNumber } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import type { StepLog } from "../kernel/ode/log.js";
import { flowLabel } from "../model/model.js";
import { flowsOn } from "./failures.js";
import type { Problem } from "./problem.js";
import { bisect } from "./switching/locate.js";
import { FIRST_STATE, type Workspace } from "./workspace.js";

const MOST_WARNINGS = 5;

/** Warns of each compartment that goes negative, and names the flows that take it there. */
export class SignWatcher {
  private watched: { state: number; largest: number }[] = [];
  private warned = 0;

  constructor(
    private readonly problem: Problem,
    private readonly space: Workspace,
  ) {}

  restart(): void {
    const unsigned = this.problem.model.compartments.filter(({ signed }) => !signed);
    this.watched = unsigned.map(({ name }) => ({
      state: this.space.slot(name) - FIRST_STATE,
      largest: Math.abs(this.space.get(name)),
    }));
    this.warned = 0;
  }

  search(log: StepLog, warnings: string[]): void {
    const { rtol, atol = 0 } = this.problem.settings;
    for (let step = 0; step < log.count; step++) {
      if (!log.isTaken(step)) continue;
      for (const item of this.watched) {
        const value = log.value(step, item.state, log.end(step));
        item.largest = Math.max(item.largest, value);
        // Anything smaller is the solver's own error about a compartment that has emptied.
        if (!(value < -10 * (atol + rtol * item.largest)) || this.warned === MOST_WARNINGS) continue;
        item.largest = Number.POSITIVE_INFINITY;
        this.warned++;
        warnings.push(this.describe(log, step, item.state));
      }
    }
  }

  private describe(log: StepLog, step: number, state: number): string {
    const { problem, space } = this;
    const name = space.states[state];
    const [time] = bisect((at) => log.value(step, state, at) >= 0, log.start(step), log.end(step));
    const start = `${name} goes negative at t = ${formatNumber(time)}`;
    const draining = (): string[] =>
      flowsOn(problem, space, name).flatMap(({ flow, change }) => (change < 0 ? [flowLabel(flow)] : []));
    space.moveTo(log, step, time);
    space.values[FIRST_STATE + state] = 0;
    const whenEmpty = draining();
    if (whenEmpty.length > 0) {
      const subject = whenEmpty.length > 1 ? `the flows ${listNames(whenEmpty)} go` : `the flow ${whenEmpty[0]} goes`;
      return `${start}: ${subject} on draining it when it is empty. A rate out of ${name} should fall to zero with ${name}.`;
    }
    space.moveTo(log, step, log.start(step));
    if (space.get(name) < 0 || draining().length === 0) return start;
    return `${start}: one step takes more through ${listNames(draining())} than it holds. Try a shorter --dt.`;
  }
}
