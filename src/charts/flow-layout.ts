import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel } from "@dagrejs/dagre";

/** The layout is made along the main way of the flows and across it, so that it can lie or stand. */
export type Spot = [along: number, across: number];

export interface Node {
  id: string;
  /** Of the box, and of the box with the open arrows at its sides. */
  size: Spot;
  room: Spot;
}

export interface Link {
  from: string;
  to: string;
  /** For its label, centred on the line. */
  room: Spot;
}

export interface Route {
  /** A link runs through these in smooth bends, or round corners where it `returns` to an earlier box. */
  spots: Spot[];
  returns: boolean;
  label: Spot;
}

export interface FlowLayout {
  centres: Map<string, Spot>;
  routes: Route[];
}

type Laid = Graph<GraphLabel, NodeLabel, EdgeLabel>;

const PORT_GAP = 13;
const LANE_GAP = 12;

/** The links that close a cycle, taking boxes and links in the author's order. */
function closingLinks(nodes: Node[], links: Link[]): Set<Link> {
  const closing = new Set<Link>();
  const open = new Map<string, boolean>();
  const visit = (id: string): void => {
    open.set(id, true);
    for (const link of links.filter(({ from }) => from === id)) {
      if (open.get(link.to)) closing.add(link);
      else if (!open.has(link.to)) visit(link.to);
    }
    open.set(id, false);
  };
  for (const { id } of nodes) if (!open.has(id)) visit(id);
  return closing;
}

function arrange(nodes: Node[], links: Link[]): Laid {
  const graph: Laid = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: "LR", nodesep: 22, edgesep: 8, ranksep: 56 });
  for (const { id, room } of nodes) graph.setNode(id, { width: room[0], height: room[1] });
  // Given the last link first, dagre puts branches in the author's order.
  for (const [i, link] of [...links.entries()].reverse()) {
    graph.setEdge(link.from, link.to, { width: link.room[0], height: link.room[1], labelpos: "c" }, String(i));
  }
  // Otherwise dagre lets the graph that it laid out last shape this one.
  layout(graph, { useDynamic: false });
  return graph;
}

/** A way back past other boxes goes round the outside, which keeps the main chain straight. */
function outsideRoutes(links: Link[], nodes: Node[], centreOf: (id: string) => Spot, edge: number): Map<Link, Route> {
  const clearOf = (id: string, side: number, lane: number): number => {
    const beside = nodes.filter((node) => Math.abs(centreOf(node.id)[0] - centreOf(id)[0]) < 1);
    return centreOf(id)[0] + side * (Math.max(...beside.map(({ room }) => room[0])) / 2 + 18 + (lane % 3) * 5);
  };
  const length = ({ from, to }: Link): number => centreOf(from)[0] - centreOf(to)[0];
  const routes = new Map<Link, Route>();
  let free = edge;
  for (const [lane, link] of links.toSorted((a, b) => length(a) - length(b)).entries()) {
    const across = free - LANE_GAP - link.room[1] / 2;
    free = across - link.room[1] / 2;
    const [out, back] = [clearOf(link.from, 1, lane), clearOf(link.to, -1, lane)];
    const spots: Spot[] = [
      [out, across],
      [back, across],
    ];
    routes.set(link, { spots, returns: true, label: [(out + back) / 2, across] });
  }
  return routes;
}

/** Adds each route's ends, spread along the sides of the boxes in an order that keeps them from crossing. */
function attach(node: Node, centre: Spot, links: Link[], routes: Route[], inner: Spot[][]): void {
  const ports = links.flatMap((link, i) =>
    (["from", "to"] as const)
      .filter((end) => link[end] === node.id)
      .map((end) => ({ end, route: routes[i], next: inner[i][end === "from" ? 0 : inner[i].length - 1] })),
  );
  for (const side of [-1, 1]) {
    const here = ports.filter(({ next }) => Math.sign(next[0] - centre[0]) === side);
    here.sort((a, b) => a.next[1] - b.next[1]);
    const gap = Math.min(PORT_GAP, Math.max(0, node.size[1] - 14) / Math.max(1, here.length - 1));
    const straight = here.findIndex(({ next }) => Math.abs(next[1] - centre[1]) < 1);
    const fits = straight >= 0 && Math.max(straight, here.length - 1 - straight) * gap <= node.size[1] / 2 - 6;
    for (const [i, { end, route, next }] of here.entries()) {
      const across = centre[1] + (i - (fits ? straight : (here.length - 1) / 2)) * gap;
      const port: Spot = [centre[0] + (side * node.size[0]) / 2, across];
      const turn: Spot = route.returns ? [next[0], across] : [centre[0] + (side * node.room[0]) / 2, across];
      const lead: Spot = route.returns ? turn : [turn[0] + side * 8, across];
      if (end === "from") route.spots.unshift(port, lead);
      else route.spots.push(lead, port);
    }
  }
}

export function layOutFlows(nodes: Node[], links: Link[]): FlowLayout {
  const closing = closingLinks(nodes, links);
  const inside = links.filter((link) => !closing.has(link));
  const graph = arrange(nodes, inside);
  const centreOf = (id: string): Spot => [graph.node(id).x ?? 0, graph.node(id).y ?? 0];
  const insideRoute = (link: Link): Route => {
    const { points = [], x, y } = graph.edge(link.from, link.to, String(inside.indexOf(link)));
    const middle = points[points.length >> 1];
    const label: Spot = [x ?? middle.x, y ?? middle.y];
    const spots = points.slice(1, -1).flatMap((point: { x: number; y: number }): Spot[] => {
      const passed = nodes.filter(({ id }) => Math.abs(centreOf(id)[0] - point.x) < 1).map(({ room }) => room[0]);
      const half = (Math.abs(point.x - label[0]) < 1 ? link.room[0] : Math.max(0, ...passed)) / 2;
      return [-half, half].map((offset) => [point.x + offset, point.y]);
    });
    return { spots, returns: false, label };
  };
  const direct = new Map(inside.map((link) => [link, insideRoute(link)]));
  const edge = Math.min(
    ...nodes.map(({ id, room }) => centreOf(id)[1] - room[1] / 2),
    ...[...direct].flatMap(([link, { spots }]) => spots.map(([, across]) => across - link.room[1] / 2)),
  );
  const all = new Map([...direct, ...outsideRoutes([...closing], nodes, centreOf, edge)]);
  const routes = links.map((link) => all.get(link) as Route);
  const inner = routes.map(({ spots }) => [...spots]);
  for (const node of nodes) attach(node, centreOf(node.id), links, routes, inner);
  return { centres: new Map(nodes.map(({ id }) => [id, centreOf(id)])), routes };
}
