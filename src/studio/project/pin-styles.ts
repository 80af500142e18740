import type { LineLayer } from "../../charts/figure.js";

/** Colour tells the series apart, so the stroke has to tell the scenarios apart. */
export const PIN_STYLES: Pick<LineLayer, "dashed" | "thin" | "opacity">[] = [
  { dashed: true, opacity: 0.85 },
  { opacity: 0.35 },
  { thin: true, opacity: 1 },
  { thin: true, dashed: true, opacity: 1 },
];
