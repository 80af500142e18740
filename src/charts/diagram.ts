import { baseName, type Model } from "../model/model.js";
import { type Arrow, type Box, type FlowGraph, flowGraph } from "./flow-graph.js";
import { type Link, layOutFlows, type Node, type Route, type Spot } from "./flow-layout.js";
import { blockSize, type Line, Pen } from "./flow-pen.js";
import { type Painter, painter, THEMES, type Theme, type ThemeName } from "./palette.js";
import { seriesColours } from "./series.js";
import { append, appendText, createSvg, LINE_HEIGHT, SIZES, type SvgNode } from "./svg.js";
import { BOLD, shorten, wrap } from "./text.js";

export interface DiagramOptions {
  /** The room that there is. A diagram that would be much wider runs downward instead, where that is narrower. */
  width?: number;
  theme?: ThemeName;
}

const MARGIN = 14;
const OPEN_ARROW = 30;
const PAIR_HALF = 6;
const LOOP_HALF = 12;
const WIDEST_NAME = 170;
const JUNCTION: Spot = [8, 8];

interface Drawing {
  pen: Pen;
  theme: Theme;
  paintOf: Painter;
}

/** An arrow's label: its rate, then its name. */
function stacked(arrow: Arrow | undefined, theme: Theme): Line[] {
  const { rate, name = "" } = arrow ?? {};
  const named = { text: shorten(name, SIZES.tick, WIDEST_NAME), size: SIZES.tick, style: { fill: theme.muted } };
  return [...(rate ? [{ text: rate, size: 13 }] : []), ...(name ? [named] : [])];
}

/** A box with the arrows that need no other box: from outside, between its own groups, and to outside. */
interface Station extends Node {
  box: Box;
  arrival?: Arrow;
  loop?: Arrow;
  departure?: Arrow;
}

const isSimple = ({ from, to }: Arrow): boolean => from.length <= 1 && to.length <= 1;

function boxLines(box: Box): Line[] {
  const text = box.symbol.length > 24 ? shorten(box.name, 14 * BOLD, WIDEST_NAME) : box.symbol;
  const notes = box.notes.flatMap((note) => wrap(note, 10.5, 84, 3)).map((note) => ({ text: note, size: 10.5 }));
  return [{ text, size: box.name.length > 6 ? 14 : 17, style: { "font-weight": 600 } }, ...notes];
}

/** One size that holds the text of any box. */
function boxSize(boxes: Box[]): Spot {
  const texts = boxes.map(boxLines);
  return [
    Math.max(56, ...texts.map((lines) => Math.max(blockSize([lines[0]])[0] * BOLD + 20, blockSize(lines)[0] + 16))),
    Math.max(44, ...texts.map((lines) => blockSize(lines)[1] + 14)),
  ];
}

function station(box: Box, place: Pick<Node, "id" | "size">, arrows: Arrow[], { pen, theme }: Drawing): Station {
  const between = (from?: string, to?: string): Arrow | undefined =>
    arrows.find((arrow) => isSimple(arrow) && arrow.from[0] === from && arrow.to[0] === to);
  const [arrival, loop, departure] = [between(undefined, box.name), between(box.name, box.name), between(box.name)];
  const sides = [[arrival, loop], [departure]]
    .filter((side) => side.some(Boolean))
    .map((side) => pen.turn(blockSize(side.flatMap((arrow) => stacked(arrow, theme)))));
  const reach = Math.max(0, ...sides.map(([, across]) => OPEN_ARROW + across + 4));
  const room: Spot = [Math.max(place.size[0], ...sides.map(([along]) => along)), place.size[1] + 2 * reach];
  return { ...place, box, room, arrival, loop, departure };
}

function drawStation(own: Station, [along, across]: Spot, { pen, theme, paintOf }: Drawing): void {
  const { colour } = paintOf(own.box.name);
  const { arrival, loop, departure, size } = own;
  pen.box([along, across], size, { fill: colour, "fill-opacity": 0.14, stroke: colour, "stroke-width": 1.8 });
  pen.text(boxLines(own.box), [along, across]);
  const out = (side: number, by: number, shift = 0): Spot => [along + shift, across + side * (size[1] / 2 + 1 + by)];
  if (arrival) pen.arrow({ spots: [out(-1, OPEN_ARROW), out(-1, 0)], returns: false }, arrival);
  if (departure) pen.arrow({ spots: [out(1, 0), out(1, OPEN_ARROW)], returns: false }, departure);
  const height = OPEN_ARROW - 6;
  const round = [
    out(-1, 0, -LOOP_HALF),
    out(-1, height, -LOOP_HALF),
    out(-1, height, LOOP_HALF),
    out(-1, 0, LOOP_HALF),
  ];
  if (loop) pen.arrow({ spots: round, returns: true }, loop);
  pen.text([...stacked(arrival, theme), ...stacked(loop, theme)], out(-1, arrival ? OPEN_ARROW : height), -1);
  pen.text(stacked(departure, theme), out(1, OPEN_ARROW), 1);
}

interface Connection extends Link {
  labelled?: Arrow;
  /** The arrow the other way between the same boxes, which runs alongside. */
  opposite?: Arrow;
  headless?: boolean;
}

function labelRoom({ labelled, opposite }: Omit<Connection, "room">, { pen, theme }: Drawing): Spot {
  const sizes = [labelled, opposite].map((arrow) => blockSize(stacked(arrow, theme)));
  const [width, height] = [0, 1].map((i) => Math.max(sizes[0][i], sizes[1][i]));
  const pair = opposite ? 2 * PAIR_HALF : 0;
  if (width === 0) return [8, 8 + pair];
  return pen.standing
    ? [Math.max(8, height - 16), 2 * width + 12 + pair]
    : [Math.max(8, width - 10), opposite ? 2 * height + 6 + pair : 40];
}

/** A flow with several sources or targets passes through a junction. */
function connect(arrows: Arrow[], idOf: (name: string) => string, drawing: Drawing): [Connection[], Node[]] {
  const links: Omit<Connection, "room">[] = [];
  const junctions: Node[] = [];
  for (const arrow of arrows) {
    const [sources, targets] = [arrow.from.map(idOf), arrow.to.map(idOf)];
    if (isSimple(arrow)) {
      const [[from], [to]] = [sources, targets];
      const there = links.find((link) => link.from === to && link.to === from);
      if (there) there.opposite = arrow;
      else if (from && to && from !== to) links.push({ from, to, labelled: arrow });
      continue;
    }
    const id = `junction${junctions.length}`;
    const legs: typeof links = [
      ...sources.map((from) => ({ from, to: id, headless: targets.length > 0 })),
      ...targets.map((to) => ({ from: id, to })),
    ];
    legs[targets.length === 1 ? sources.length : 0].labelled = arrow;
    junctions.push({ id, size: JUNCTION, room: JUNCTION });
    links.push(...legs);
  }
  return [links.map((link) => ({ ...link, room: labelRoom(link, drawing) })), junctions];
}

function drawConnection({ labelled, opposite, headless }: Connection, route: Route, { pen, theme }: Drawing): void {
  if (labelled && opposite) {
    // Round a corner the two lines would cross, so there one line has two heads.
    const half = route.returns ? 0 : PAIR_HALF;
    for (const [arrow, side] of [
      [labelled, -1],
      [opposite, 1],
    ] as const) {
      const aside = ([along, across]: Spot): Spot => [along, across + side * half];
      const spots = route.spots.map(aside);
      pen.arrow({ ...route, spots: side < 0 ? spots : spots.reverse() }, arrow);
      pen.text(stacked(arrow, theme), aside(route.label), side);
    }
    return;
  }
  pen.arrow(route, { dashed: labelled?.dashed, headless });
  const lines = stacked(labelled, theme);
  if (pen.standing) pen.text(lines, route.label, route.returns ? -1 : 1);
  else for (const [i, line] of lines.entries()) pen.text([line], route.label, 2 * i - 1);
}

function drawGraph({ boxes, arrows }: FlowGraph, drawing: Drawing): void {
  const { pen, theme } = drawing;
  const placeOf = (name: string): number => boxes.findIndex((box) => box.name === name);
  // Users' names could clash with the keys of dagre's objects.
  const idOf = (name: string): string => `box${placeOf(name)}`;
  const size = pen.turn(boxSize(boxes));
  const stations = boxes.map((box) => station(box, { id: idOf(box.name), size }, arrows, drawing));
  // Of two opposite arrows, the one from the earlier box sets the direction.
  const byStart = arrows.toSorted((a, b) => placeOf(a.from[0]) - placeOf(b.from[0]));
  const [links, junctions] = connect(byStart, idOf, drawing);
  const { centres, routes } = layOutFlows([...stations, ...junctions], links);
  for (const [i, link] of links.entries()) drawConnection(link, routes[i], drawing);
  for (const own of stations) drawStation(own, centres.get(own.id) as Spot, drawing);
  for (const { id } of junctions) pen.box(centres.get(id) as Spot, JUNCTION, { fill: theme.muted });
}

/** The model's compartments and flows as one self-contained drawing, of its natural size. */
export function diagramSvg(model: Model, options: DiagramOptions = {}): SvgNode {
  const { width: room = 900 } = options;
  const theme = THEMES[options.theme ?? "light"];
  const graph = flowGraph(model);
  const paintOf = painter([...seriesColours(model).map(baseName), ...graph.boxes.map(({ name }) => name)], theme);
  const attempt = (standing: boolean): { group: SvgNode; width: number; height: number; corner: Spot } => {
    const group = { tag: "g", attributes: {}, children: [] };
    if (graph.boxes.length === 0) return { group, width: 0, height: 0, corner: [0, 0] };
    const pen = new Pen(group, theme, standing);
    drawGraph(graph, { pen, theme, paintOf });
    const { left, right, top, bottom } = pen.bounds;
    return { group, width: right - left, height: bottom - top, corner: [left, top] };
  };
  const lying = attempt(false);
  const standing = lying.width * 0.75 > room ? attempt(true) : lying;
  const { group, width, height, corner } = standing.width < lying.width ? standing : lying;
  const inner = Math.max(width, graph.remarks.length > 0 ? 260 : 0);
  const remarks = graph.remarks.flatMap((remark) => wrap(remark, SIZES.label, inner, 4));
  const below = remarks.length > 0 ? remarks.length * SIZES.label * LINE_HEIGHT + 10 : 0;
  const size = { width: inner + 2 * MARGIN, height: height + below + 2 * MARGIN };
  const svg = createSvg(size, theme, `Flow diagram of ${model.name}`);
  const shift = [MARGIN + (inner - width) / 2 - corner[0], MARGIN - corner[1]].map(Math.round);
  svg.children.push({ ...group, attributes: { transform: `translate(${shift})` } });
  const caption = append(svg, "g", { fill: theme.muted });
  appendText(caption, remarks, { x: MARGIN, y: MARGIN + height + 10 + SIZES.label, size: SIZES.label });
  return svg;
}
