import { portable } from "../base/portable.js";
import { Scale } from "../fit/scale.js";
import type { Unknown } from "../fit/unknowns.js";

const FARTHEST = 200;

/**
 * A coordinate that covers an unknown's range one to one, as sampling needs: a logit between two bounds, a logarithm
 * beside one, and the prior's own units where there is none.
 */
export class Transform extends Scale {
  override readonly least = -FARTHEST;
  override readonly most = FARTHEST;
  override readonly start: number;
  private readonly hasLow: boolean;
  private readonly hasHigh: boolean;

  constructor(
    unknown: Unknown,
    private readonly centre: number,
    private readonly width: number,
  ) {
    super(unknown);
    this.hasLow = Number.isFinite(unknown.low);
    this.hasHigh = Number.isFinite(unknown.high);
    const start = this.coordinate(unknown.start);
    this.start = Number.isFinite(start) ? this.clamp(start) : 0;
  }

  override coordinate(value: number): number {
    const { low, high } = this.unknown;
    if (this.hasLow) return portable.log((value - low) / (this.hasHigh ? high - value : 1));
    return this.hasHigh ? -portable.log(high - value) : (value - this.centre) / this.width;
  }

  override value(coordinate: number): number {
    const { low, high } = this.unknown;
    if (!this.hasLow) return this.hasHigh ? high - portable.exp(-coordinate) : this.centre + this.width * coordinate;
    if (!this.hasHigh) return low + portable.exp(coordinate);
    // Measured from the nearer bound, which keeps the digits there.
    const gap = (high - low) / (1 + portable.exp(Math.abs(coordinate)));
    return coordinate < 0 ? low + gap : high - gap;
  }

  override slope(coordinate: number): number {
    return portable.exp(this.logSlope(coordinate));
  }

  /** The log of the Jacobian. */
  logSlope(coordinate: number): number {
    const { low, high } = this.unknown;
    if (!this.hasLow) return this.hasHigh ? -coordinate : portable.log(this.width);
    if (!this.hasHigh) return coordinate;
    return portable.log(high - low) - Math.abs(coordinate) - 2 * portable.log1p(portable.exp(-Math.abs(coordinate)));
  }

  /** The derivative of `logSlope`. */
  bend(coordinate: number): number {
    if (!this.hasLow) return this.hasHigh ? -1 : 0;
    return this.hasHigh ? 2 / (1 + portable.exp(coordinate)) - 1 : 1;
  }
}
