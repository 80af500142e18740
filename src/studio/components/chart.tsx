import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { patchChildren } from "../../charts/dom.js";
import { figureSvg } from "../../charts/draw.js";
import type { Figure } from "../../charts/figure.js";
import type { SvgNode } from "../../charts/svg.js";
import { theme } from "../state/theme.js";
import { Hover, type Place, stepped } from "./hover.js";
import { useWidth } from "./use-width.js";

interface ChartProps {
  figure: Figure;
  /** In pixels, from the width. By default, what the figure asks for. */
  height?(width: number): number | undefined;
  legend?: boolean;
}

/** From this width on, everything is drawn a little larger, to be read from the back of a room. */
const WIDE = { width: 760, zoom: 1.15 };

/** A figure without its heading, which is the page's to show. Pointer and arrow keys read its values. */
export function Chart({ figure, height, legend }: ChartProps): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const width = useWidth(holder);
  const place = useSignal<Place>();
  const zoom = width >= WIDE.width ? WIDE.zoom : 1;
  const [name, tall] = [theme.value, height?.(width)];
  const drawn = useMemo(() => {
    if (width === 0) return undefined;
    const size = { width: width / zoom, height: tall && tall / zoom };
    return figureSvg({ ...figure, title: undefined, subtitle: undefined }, { ...size, theme: name, legend });
  }, [figure, width, zoom, tall, name, legend]);
  const shown = useRef<SvgNode[]>([]);
  useLayoutEffect(() => {
    if (!drawn || !holder.current) return;
    patchChildren(holder.current, shown.current, [drawn]);
    shown.current = [drawn];
  }, [drawn]);

  const point = ({ clientX, clientY }: PointerEvent): void => {
    if (!drawn || !holder.current) return;
    const box = holder.current.getBoundingClientRect();
    const scale = drawn.width / box.width;
    place.value = [(clientX - box.left) * scale, (clientY - box.top) * scale];
  };
  const press = (event: KeyboardEvent): void => {
    const direction = Number(event.key === "ArrowRight") - Number(event.key === "ArrowLeft");
    if (event.key === "Escape") leave();
    if (direction === 0 || !drawn) return;
    event.preventDefault();
    place.value = stepped(drawn.panels[0], place.value, direction * (event.shiftKey ? 10 : 1));
  };
  const leave = (): void => {
    place.value = undefined;
  };
  return (
    <div
      class="chart"
      role="application"
      aria-label={`Chart: ${figure.title ?? ""}. The left and right arrows read its values.`}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it answers to the arrow keys
      tabIndex={0}
      onPointerMove={point}
      onPointerDown={point}
      onPointerLeave={(event) => event.pointerType === "mouse" && leave()}
      onBlur={leave}
      onKeyDown={press}
    >
      <div ref={holder} class="drawing" />
      {drawn && <Hover figure={figure} drawn={drawn} place={place} />}
    </div>
  );
}
