import { portable } from "../base/portable.js";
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
  /** How the best fit moves with the position, at the estimate. */
  tangent: readonly number[];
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
const FARTHEST = portable.log(1e4);
/** As a share of the way to the threshold. */
const STEEPEST_CLIMB = 0.45;
const MOST_RETRIES = 24;
const MOST_ROOT_STEPS = 30;
export const NO_INTERVAL: Interval = { low: Number.NaN, high: Number.NaN, lowOpen: false, highOpen: false };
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
    return this.crossing();
  }

  private isInside(node: Node): boolean {
    return this.height(node) < this.calibration.critical;
  }

  /** Starts on the line through two nodes, or on the tangent, which follows a ridge; if that leads outside, also from the inner node. */
  private fitNear(position: number, inner: Node, other = inner): Node {
    const share = (position - inner.position) / (other.position - inner.position);
    const guess = inner.at.map((at, j) =>
      Number.isFinite(share)
        ? at + share * (other.at[j] - at)
        : at + (position - inner.position) * this.track.tangent[j],
    );
    const node = this.track.fitAt(position, guess);
    if (this.isInside(node)) return node;
    const second = this.track.fitAt(position, inner.at);
    return second.value < node.value ? second : node;
  }

  /** A step that climbs too far is taken again, shorter: it may have lost the valley, and the curve needs the detail. */
  private march(direction: 1 | -1): void {
    const { nodes, track } = this;
    const { critical } = this.calibration;
    const [near, far] = [track.position * direction, (direction > 0 ? track.most : track.least) * direction];
    const limit = Math.min(far, Math.max(0, near) + FARTHEST);
    let step = track.spread > 0 ? Math.min(0.1, 0.3 * critical * track.spread) : 0.1;
    for (let reached = near, retries = 0; reached < limit && this.isInside(nodes[nodes.length - 1]); ) {
      const last = nodes[nodes.length - 1];
      const next = Math.min(limit, reached + step);
      const node = this.fitNear(next * direction, last, nodes.at(-2));
      const climb = (this.height(node) - this.height(last)) / critical;
      if (climb > STEEPEST_CLIMB && retries++ < MOST_RETRIES) {
        step = (next - reached) / (climb > 4 * STEEPEST_CLIMB ? 4 : 2);
        continue;
      }
      nodes.push(node);
      reached = next;
      if (climb < STEEPEST_CLIMB / 3) step = Math.min(2, 2 * step);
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

/** The track of one unknown, given its covariance with each. */
export function unknownTrack(objective: Objective, { at }: Point, held: number, covariances: number[]): Track {
  const { scales } = objective;
  const scale = scales[held];
  return {
    position: at[held],
    spread: Math.sqrt(covariances[held]),
    tangent: covariances.map((covariance) => covariance / covariances[held] || 0),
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
