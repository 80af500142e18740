import { SHIFT } from "./flow-graph.js";
import type { Route, Spot } from "./flow-layout.js";
import type { Theme } from "./palette.js";
import { type Attributes, append, type Frame, halo, rounded, type SvgNode } from "./svg.js";
import { textWidth } from "./text.js";

export interface Line {
  text: string;
  size: number;
  style?: Attributes;
}

const LEADING = 1.3;
const SHIFTED_SIZE = 0.75;
const DROPS = new Map<string, number>([
  [SHIFT.down, 3],
  [SHIFT.up, -5],
]);
const HEAD = { length: 9, half: 4 };
const CORNER = 10;

/** The runs of a label, each with how far it is lowered. */
function piecesOf(text: string): { piece: string; drop: number }[] {
  return text.split(/(?=\p{Cc})/u).flatMap((run) => {
    const piece = run.replace(/\p{Cc}/u, "");
    return piece ? [{ piece, drop: DROPS.get(run[0]) ?? 0 }] : [];
  });
}

/** The width and height of lines set one under another. */
export function blockSize(lines: readonly Line[]): [number, number] {
  const widthOf = ({ text, size }: Line): number =>
    piecesOf(text).reduce((sum, { piece, drop }) => sum + textWidth(piece, drop ? size * SHIFTED_SIZE : size), 0);
  return [Math.max(0, ...lines.map(widthOf)), lines.reduce((sum, { size }) => sum + size * LEADING, 0)];
}

/** Draws in the layout's directions, and keeps the bounds of all that it has drawn. */
export class Pen {
  readonly bounds: Frame = { left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };

  constructor(
    private readonly group: SvgNode,
    private readonly theme: Theme,
    readonly standing: boolean,
  ) {}

  /** Turns along and across into x and y, or the other way. */
  turn([a, b]: Spot): Spot {
    return this.standing ? [b, a] : [a, b];
  }

  private cover(x: number, y: number, halfWidth = 0, halfHeight = 0): void {
    const { bounds } = this;
    [bounds.left, bounds.right] = [Math.min(bounds.left, x - halfWidth), Math.max(bounds.right, x + halfWidth)];
    [bounds.top, bounds.bottom] = [Math.min(bounds.top, y - halfHeight), Math.max(bounds.bottom, y + halfHeight)];
  }

  private at(spot: Spot): string {
    this.cover(...this.turn(spot));
    return this.turn(spot).map(rounded).join(",");
  }

  box(centre: Spot, size: Spot, style: Attributes): void {
    const [[x, y], [width, height]] = [this.turn(centre), this.turn(size)];
    this.cover(x, y, width / 2, height / 2);
    append(this.group, "rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 7, ...style });
  }

  /** With a `side` of -1 or 1, the block lies wholly on that side of the spot, across the flows. */
  text(lines: readonly Line[], spot: Spot, side = 0): void {
    if (lines.length === 0) return;
    const size = blockSize(lines);
    const [x, y] = this.turn([spot[0], spot[1] + side * (this.turn(size)[1] / 2 + (this.standing ? 6 : 3))]);
    this.cover(x, y, size[0] / 2, size[1] / 2);
    const lean = this.standing ? side : 0;
    const anchor = { x: x - (lean * size[0]) / 2, "text-anchor": ["end", "middle", "start"][lean + 1] };
    let top = y - size[1] / 2;
    for (const { text, size: fontSize, style } of lines) {
      const look = { "font-size": fontSize, ...(side !== 0 && halo(this.theme)), ...style };
      const element = append(this.group, "text", { ...anchor, y: top + fontSize, ...look });
      let level = 0;
      for (const { piece, drop } of piecesOf(text)) {
        const shift = { dy: drop - level || undefined, "font-size": drop ? fontSize * SHIFTED_SIZE : undefined };
        append(element, "tspan", shift, piece);
        level = drop;
      }
      top += fontSize * LEADING;
    }
  }

  private bends(spots: Spot[]): string[] {
    return spots.slice(1).map((spot, i) => {
      const middle = (spots[i][0] + spot[0]) / 2;
      if (spot[0] === spots[i][0] || spot[1] === spots[i][1]) return `L${this.at(spot)}`;
      return `C${this.at([middle, spots[i][1]])} ${this.at([middle, spot[1]])} ${this.at(spot)}`;
    });
  }

  private corners(spots: Spot[]): string[] {
    return spots.slice(1).map((spot, i) => {
      if (i === spots.length - 2) return `L${this.at(spot)}`;
      const [before, after] = [spots[i], spots[i + 2]].map((other) => this.at(toward(spot, other, CORNER)));
      return `L${before}Q${this.at(spot)} ${after}`;
    });
  }

  arrow(
    { spots, returns }: Pick<Route, "spots" | "returns">,
    look: { dashed?: boolean; headless?: boolean } = {},
  ): void {
    const [before, tip] = spots.slice(-2);
    const [along, across] = [Math.sign(tip[0] - before[0]), Math.sign(tip[1] - before[1])];
    const back = (by: number, aside = 0): Spot => [
      tip[0] - along * by + across * aside,
      tip[1] - across * by + along * aside,
    ];
    const shaft = look.headless ? spots : [...spots.slice(0, -1), back(HEAD.length - 2)];
    const d = `M${this.at(shaft[0])}${(returns ? this.corners(shaft) : this.bends(shaft)).join("")}`;
    const { muted } = this.theme;
    const dash = look.dashed ? "5 4" : undefined;
    append(this.group, "path", { d, fill: "none", stroke: muted, "stroke-width": 1.5, "stroke-dasharray": dash });
    const head = [tip, back(HEAD.length, HEAD.half), back(HEAD.length, -HEAD.half)];
    if (!look.headless)
      append(this.group, "path", { d: `M${head.map((spot) => this.at(spot)).join("L")}Z`, fill: muted });
  }
}

/** So far from one spot toward another, but no more than half way. */
function toward(from: Spot, to: Spot, distance: number): Spot {
  const share = Math.min(0.5, distance / Math.hypot(to[0] - from[0], to[1] - from[1]));
  return [from[0] + (to[0] - from[0]) * share, from[1] + (to[1] - from[1]) * share];
}
