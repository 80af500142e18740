import type { Calendar } from "../model/model.js";

/** A chart as plain data: it can cross to a worker, and is drawn the same in a file and in a page. */
export interface Figure {
  title?: string;
  subtitle?: string;
  /** Row by row. `null` leaves a place empty, as above the diagonal of a pair plot. */
  panels: (Panel | null)[];
  /** 1 by default. A narrow drawing uses fewer, unless some place is left empty. */
  columns?: number;
  /** The first panel has a row of its own, across all columns. */
  wideFirst?: boolean;
  /** The relative height of each row; 1 by default. */
  heights?: number[];
  /** Colour keys in the palette's order, so that a series keeps its colour whichever others are shown. */
  colours?: string[];
}

export interface Panel {
  title?: string;
  x: Axis;
  y: Axis;
  /** Later ones are drawn over earlier ones. */
  layers: Layer[];
}

export interface Axis {
  label?: string;
  /** Values that are not positive fall off the lower edge. With no positive value, the axis stays linear. */
  log?: boolean;
  /** By default, what the layers need. */
  domain?: [number, number];
  /** Reach to zero, as an axis of counts should. */
  zero?: boolean;
  /** Values are model time, and are shown as dates. */
  calendar?: Calendar;
  /** Values are shares, and 0.25 is shown as 25%. */
  percent?: boolean;
  /** Names for the positions 0, 1, 2, …, from the left or from the top. */
  categories?: string[];
}

/** What is not finite is a gap. */
export type Values = ArrayLike<number>;

/** Colour keys outside the palette: the colour of text, and a quiet grey. */
export const INK = "#ink";
export const GREY = "#grey";

interface Painted {
  /** Its entry in the legend. Layers with one label share an entry; a layer with none has no entry. */
  label?: string;
  /** Any key: layers with the same one share a colour, in every panel. By default the label, or else `INK`. */
  colour?: string;
}

export interface LineLayer extends Painted {
  kind: "line";
  x: Values;
  y: Values;
  dashed?: boolean;
  /** One of many: a sample path or a chain. */
  thin?: boolean;
  /** From 0 to 1. By default a thin line is faint. */
  opacity?: number;
  /** Each value holds until the next x. */
  steps?: boolean;
  /** Arrowheads show the way that the curve is travelled. */
  arrows?: boolean;
}

/** Bands are see-through, so a narrow one over a wide one of the same colour makes a fan. */
export interface BandLayer extends Painted {
  kind: "band";
  x: Values;
  low: Values;
  high: Values;
}

export interface PointsLayer extends Painted {
  kind: "points";
  x: Values;
  y: Values;
  /** The ends of upright error bars. */
  low?: Values;
  high?: Values;
  hollow?: boolean;
  /** Small and faint, for a cloud of draws. */
  thin?: boolean;
}

/**
 * Bar i stands at position i of the axis that has `categories`, so categories on y give lying bars, which suit long
 * names. Several such layers in a panel stand side by side.
 */
export interface BarsLayer extends Painted {
  kind: "bars";
  values: Values;
  /** The ends of error bars. */
  low?: Values;
  high?: Values;
}

export interface HistogramLayer extends Painted {
  kind: "histogram";
  /** One more than there are values. */
  edges: Values;
  values: Values;
}

/** A line across the panel where `axis` has the value `at`: on x it is upright. Its label is written beside it. */
export interface RuleLayer extends Painted {
  kind: "rule";
  axis: "x" | "y";
  at: number;
  solid?: boolean;
}

export interface HeatLayer {
  kind: "heat";
  /** The cells' centres, in order. Cells meet half way, as measured along a linear or a log axis. */
  x: Values;
  y: Values;
  /** The cell at x[i], y[j] has the value at j * x.length + i. */
  values: Values;
  /** The colour bar. */
  scale?: Pick<Axis, "label" | "log" | "domain" | "percent">;
}

export type Layer = LineLayer | BandLayer | PointsLayer | BarsLayer | HistogramLayer | RuleLayer | HeatLayer;
