import type { ReadonlySignal } from "@preact/signals";
import type { JSX } from "preact";
import type { FigureSvg } from "../../charts/draw.js";
import type { Figure } from "../../charts/figure.js";
import type { PanelView } from "../../charts/layout.js";
import { figurePainter, THEMES } from "../../charts/palette.js";
import { theme } from "../state/theme.js";
import { readoutAt, stopsOf } from "./readout.js";

/** In the drawing's own units. */
export type Place = [number, number];

interface HoverProps {
  figure: Figure;
  drawn: FigureSvg;
  place: ReadonlySignal<Place | undefined>;
}

const SLACK = 6;

/** The place so many of the panel's points further along. */
export function stepped(view: PanelView | undefined, from: Place | undefined, steps: number): Place | undefined {
  const pixels = view ? Array.from(stopsOf(view), view.x.toPixel) : [];
  if (!view || pixels.length === 0) return undefined;
  const next = from ? pixels.findLastIndex((pixel) => pixel <= from[0]) + steps : 0;
  return [pixels[Math.max(0, Math.min(pixels.length - 1, next))], view.frame.top];
}

export function Hover({ figure, drawn, place }: HoverProps): JSX.Element {
  const [x, y] = place.value ?? [Number.NaN, Number.NaN];
  const view = drawn.panels.find(
    ({ frame }) => x >= frame.left - SLACK && x <= frame.right + SLACK && y >= frame.top && y <= frame.bottom + SLACK,
  );
  const readout = view && readoutAt(view, [x, y]);
  if (!view || !readout) return <div aria-live="polite" />;
  const { width, height } = drawn;
  const { top, bottom } = view.frame;
  const paintOf = figurePainter(figure, THEMES[theme.value]);
  const colourOf = (key?: string): string => (key === undefined ? "currentColor" : paintOf(key).colour);
  const at = view.x.toPixel(readout.x);
  const side = at > width / 2 ? { right: `${100 * (1 - at / width)}%` } : { left: `${(100 * at) / width}%` };
  return (
    <div aria-live="polite">
      <svg class="crosshair" viewBox={`0 0 ${width} ${height}`} aria-hidden="true">
        <line x1={at} x2={at} y1={top} y2={bottom} />
        {readout.rows.map(({ y: value, colour }, i) => {
          const pixel = value === undefined ? Number.NaN : view.y.toPixel(value);
          return (
            pixel >= top - 1 &&
            pixel <= bottom + 1 && <circle key={i} cx={at} cy={pixel} r="4" fill={colourOf(colour)} />
          );
        })}
      </svg>
      <div class="readout" style={{ ...side, top: `${(100 * top) / height}%` }}>
        <strong>{readout.heading}</strong>
        {readout.rows.map(({ label, text, colour }, i) => (
          <div key={i}>
            <i class="dot" style={{ color: colourOf(colour) }} />
            <span>{label}</span>
            <b>{text}</b>
          </div>
        ))}
      </div>
    </div>
  );
}
