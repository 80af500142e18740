import { levenbergMarquardt } from "./marquardt.js";
import type { Objective, Point } from "./objective.js";
import type { Interval, Profile } from "./result.js";

/** The best fit that has the profiled quantity at `position`. */
export interface Node {
  position: number;
  at: Float64Array;
  value: number;
}

/** A quantity to profile, on a scale where 1 is a large change and 0 a typical value. */
export interface Track {
  /** At the estimate. */
  position: number;
  /** Its standard error there, if it has one. */
  spread: number;
  least: number;
  most: number;
  /** What an open end shows. */
  bounds: readonly [number, number];
  valueAt(position: number): number;
  fitAt(position: number, guess: Float64Array): Node;
}

/** Turns a rise in the objective into a number of standard deviations, and says how many make an interval. */
export interface Calibration {
  variance: number;
  critical: number;
}

export interface Profiled {
  interval: Interval;
  profile: Profile;
  /** The lowest node, which may be a better fit than the estimate. */
  lowest: Node;
}

/** A quantity that the data let move by a factor of 10,000 is not bounded by them. */
const FARTHEST = Math.log(1e4);
const WIDEST_GAP = 0.35;
const MOST_NODES_ADDED = 14;
const MOST_ROOT_STEPS = 30;
export const PROFILE_DESCENT = { tolerance: 1e-7, mostIterations: 100 };

class Walk {
  /** In order, away from the estimate. */
  readonly nodes: Node[];

  constructor(
    private readonly track: Track,
    private readonly best: Node,
    private readonly calibration: Calibration,
  ) {
    this.nodes = [best];
  }

  height({ value }: Node): number {
    return Math.sqrt((2 * Math.max(0, value - this.best.value)) / this.calibration.variance);
  }

  /** Where the profile crosses the threshold on this side; undefined if it never does. */
  findEnd(direction: 1 | -1): number | undefined {
    this.march(direction);
    this.fillIn();
    return this.crossing();
  }

  private isInside(node: Node): boolean {
    return this.height(node) < this.calibration.critical;
  }

  /** Starts on the line through two nodes, which follows a ridge; if that leads outside, also from the inner node. */
  private fitNear(position: number, inner: Node, other = inner): Node {
    const share = (position - inner.position) / (other.position - inner.position);
    if (!Number.isFinite(share)) return this.track.fitAt(position, inner.at);
    const guess = inner.at.map((at, j) => at + share * (other.at[j] - at));
    const node = this.track.fitAt(position, guess);
    if (this.isInside(node)) return node;
    const second = this.track.fitAt(position, inner.at);
    return second.value < node.value ? second : node;
  }

  private march(direction: 1 | -1): void {
    const { nodes, track } = this;
    const [near, far] = [track.position * direction, (direction > 0 ? track.most : track.least) * direction];
    const limit = Math.min(far, Math.max(0, near) + FARTHEST);
    let step = track.spread > 0 ? Math.min(0.25, 0.3 * this.calibration.critical * track.spread) : 0.1;
    for (let reached = near; reached < limit && this.isInside(nodes[nodes.length - 1]); ) {
      const last = nodes[nodes.length - 1];
      reached = Math.min(limit, reached + step);
      const node = this.fitNear(reached * direction, last, nodes.at(-2));
      nodes.push(node);
      if (this.height(node) - this.height(last) < 0.15 * this.calibration.critical) step = Math.min(2, 2 * step);
    }
  }

  /** Adds nodes until the curve can be drawn. */
  private fillIn(): void {
    const { nodes } = this;
    for (let added = 0, i = 1; i < nodes.length && added < MOST_NODES_ADDED && this.isInside(nodes[i - 1]); ) {
      const [inner, outer] = [nodes[i - 1], nodes[i]];
      if (this.height(outer) - this.height(inner) <= WIDEST_GAP * this.calibration.critical) {
        i++;
        continue;
      }
      nodes.splice(
        i,
        0,
        this.fitNear((inner.position + outer.position) / 2, inner, this.isInside(outer) ? outer : inner),
      );
      added++;
    }
  }

  /** False position, which is quick since the height is nearly straight, with bisection where it stalls. */
  private crossing(): number | undefined {
    const { nodes } = this;
    const { critical } = this.calibration;
    let outer = nodes.findIndex((node) => !this.isInside(node));
    if (outer < 0) return undefined;
    for (let step = 0; step < MOST_ROOT_STEPS; step++) {
      const [from, to] = [nodes[outer - 1], nodes[outer]];
      const straight = (critical - this.height(from)) / (this.height(to) - this.height(from));
      const share = straight > 0 && (step < 4 || step % 2 === 1) ? straight : 0.5;
      const node = this.fitNear(from.position + share * (to.position - from.position), from, to);
      nodes.splice(outer, 0, node);
      if (Math.abs(this.height(node) - critical) < 1e-4) return node.position;
      if (this.isInside(node)) outer++;
    }
    return nodes[outer - 1].position;
  }
}

/** Follows a quantity away from its estimate on both sides, fitting the unknowns anew at each step. */
export function profileOf(track: Track, { at, value }: Point, calibration: Calibration): Profiled {
  const best = { position: track.position, at, value };
  const [down, up] = [new Walk(track, best, calibration), new Walk(track, best, calibration)];
  const [low, high] = [down.findEnd(-1), up.findEnd(1)];
  const nodes = [...down.nodes.toReversed(), ...up.nodes.slice(1)];
  const drawn = nodes.filter((node) => up.height(node) < 1.5 * calibration.critical);
  return {
    interval: {
      low: low === undefined ? track.bounds[0] : track.valueAt(low),
      high: high === undefined ? track.bounds[1] : track.valueAt(high),
      lowOpen: low === undefined,
      highOpen: high === undefined,
    },
    profile: {
      values: drawn.map(({ position }) => track.valueAt(position)),
      deviance: drawn.map((node) => up.height(node) ** 2),
      threshold: calibration.critical ** 2,
    },
    lowest: nodes.reduce((lowest, node) => (node.value < lowest.value ? node : lowest)),
  };
}

/** The track of one unknown. */
export function unknownTrack(objective: Objective, { at }: Point, held: number, spread: number): Track {
  const { scales } = objective;
  const scale = scales[held];
  return {
    position: at[held],
    spread,
    least: scale.least,
    most: scale.most,
    bounds: [scale.unknown.low, scale.unknown.high],
    valueAt: (position) => scale.value(position),
    fitAt(position, guess) {
      const start = guess.map((part, j) => (j === held ? position : scales[j].clamp(part)));
      const { point } = levenbergMarquardt(objective, start, { ...PROFILE_DESCENT, held });
      return { position, at: point.at, value: point.value };
    },
  };
}
