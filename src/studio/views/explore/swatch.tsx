import type { JSX } from "preact";
import type { LineLayer } from "../../../charts/figure.js";
import { lineStyle } from "../../../charts/legend.js";
import type { Paint } from "../../../charts/palette.js";

const PLAIN: Paint = { colour: "currentColor" };

/** A short piece of a line, as the chart draws it. */
export function Swatch({ paint = PLAIN, style }: { paint?: Paint; style?: Partial<LineLayer> }): JSX.Element {
  const { width, opacity, dash } = lineStyle({ ...style, kind: "line", x: [], y: [] }, paint);
  return (
    <svg class="swatch" viewBox="0 0 18 8" aria-hidden="true">
      <path
        d="M0 4H18"
        stroke={paint.colour}
        stroke-width={1.5 * width}
        stroke-opacity={opacity}
        stroke-dasharray={dash}
      />
    </svg>
  );
}
