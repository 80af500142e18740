import type { JSX } from "preact";
import { extentOf } from "../../../charts/extent.js";
import type { Figure, LineLayer } from "../../../charts/figure.js";
import { colourKey, figurePainter, layersOf, THEMES } from "../../../charts/palette.js";
import { theme } from "../../state/theme.js";

const [WIDTH, HEIGHT] = [200, 72];

function curves(figure: Figure): JSX.Element[] {
  const lines = layersOf(figure).filter((layer) => layer.kind === "line");
  const [across, up] = [extentOf(lines.map(({ x }) => x)), extentOf(lines.map(({ y }) => y))];
  const paintOf = figurePainter(figure, THEMES[theme.value]);
  const points = ({ x, y }: LineLayer): string =>
    Array.from(x, (at, i) => [
      (WIDTH * (at - across.low)) / (across.high - across.low),
      HEIGHT * (1 - y[i] / up.high),
    ]).join(" ");
  return lines.map((line) => (
    <polyline key={line.label} points={points(line)} stroke={paintOf(colourKey(line)).colour} />
  ));
}

/** The curves alone, without axes. */
export function Thumbnail({ figure }: { figure?: Figure }): JSX.Element {
  return (
    <svg class="thumbnail" viewBox={`0 0 ${WIDTH} ${HEIGHT}`} aria-hidden="true">
      {figure && curves(figure)}
    </svg>
  );
}
