import { portable } from "../base/portable.js";
import type { Unknown } from "./unknowns.js";

/** How far the search may go where no bound stops it, as factors of the typical size. */
const SMALLEST = 1e-15;
const LARGEST = 1e12;

/**
 * The coordinate in which an unknown is searched: the logarithm of one that cannot be negative, and otherwise an inverse
 * hyperbolic sine. Either way a step of 1 is a large but sane change, and the typical size lies near 0.
 */
export class Scale {
  readonly isLog: boolean;
  /** The coordinate's limits, which are finite. */
  readonly least: number;
  readonly most: number;
  readonly start: number;
  private readonly typical: number;

  constructor(readonly unknown: Unknown) {
    const { start, low, high } = unknown;
    this.isLog = low >= 0;
    this.typical = Math.abs(start) || (Number.isFinite(high - low) ? (high - low) / 10 : this.isLog ? 0.1 : 1);
    const lowest = this.isLog ? SMALLEST * this.typical : -LARGEST * this.typical;
    this.least = this.coordinate(low > 0 ? low : Math.max(low, lowest));
    this.most = this.coordinate(Math.min(high, LARGEST * this.typical));
    this.start = this.isLog ? 0 : this.coordinate(start);
  }

  coordinate(value: number): number {
    return this.isLog ? portable.log(value / this.typical) : Math.asinh(value / this.typical);
  }

  value(coordinate: number): number {
    const value = this.typical * (this.isLog ? portable.exp(coordinate) : Math.sinh(coordinate));
    return Math.min(this.unknown.high, Math.max(this.unknown.low, value));
  }

  /** The derivative of the value by the coordinate. */
  slope(coordinate: number): number {
    return this.typical * (this.isLog ? portable.exp(coordinate) : Math.cosh(coordinate));
  }

  clamp(coordinate: number): number {
    return Math.min(this.most, Math.max(this.least, coordinate));
  }
}
