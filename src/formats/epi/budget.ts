import type { Position } from "../../base/errors.js";
import { LIMITS } from "../../base/limits.js";
import type { Problems } from "../problems.js";

const MOST = {
  compartments: LIMITS.compartments,
  "parameters and lets": 2_000_000,
  flows: 1_000_000,
  "events, actions and distributions": 1_000_000,
  terms: 10_000_000,
};

export type Resource = keyof typeof MOST;

/** Keeps a few lines over large groups from expanding without bound. */
export class Budget {
  private readonly left = { ...MOST };

  constructor(private readonly problems: Problems) {}

  /** Refuses work that is sure to pass a limit, before it is begun. */
  foresee(resource: Resource, count: number, at: Position): void {
    if (count <= this.left[resource]) return;
    const limit = `${MOST[resource].toLocaleString("en-US")} ${resource}`;
    this.problems.giveUp({ message: `the model passes the limit of ${limit}, with groups expanded`, at });
  }

  spend(resource: Resource, count: number, at: Position): void {
    this.foresee(resource, count, at);
    this.left[resource] -= count;
  }
}
