import { BINDING, type Dialect, printExpr } from "../expression/print.js";
import { type Expr, namesIn, TIME_NAME, writtenSizes } from "../expression/tree.js";
import { labelsOf, writtenName } from "../formats/export/symbols.js";
import { compartmentRates, inliner } from "../model/dynamics.js";
import { baseName, type Flow, type Model, netChanges } from "../model/model.js";
import { cleanText } from "./text.js";

/** In a label, these start lowered, raised and usual text. Users' text is cleaned of control characters. */
export const SHIFT = { down: "\u000E", up: "\u0010", back: "\u000F" } as const;

export interface Box {
  name: string;
  symbol: string;
  /** Its description, and the groups that it stands for. */
  notes: string[];
}

/** With no `from` it comes from outside; with no `to` it leaves the model. */
export interface Arrow {
  from: string[];
  to: string[];
  /** The rate where it is short, then the flow's name. */
  rate?: string;
  name?: string;
  /** No steady flow: a move at an event, or one variable acting on another. */
  dashed?: boolean;
}

export interface FlowGraph {
  boxes: Box[];
  arrows: Arrow[];
  remarks: string[];
}

const MOST_BOXES = 40;
const MOST_ARROWS = 100;
const LONGEST_RATE = 34;

function symbol(name: string): string {
  if (name === TIME_NAME) return "t";
  const { stem, subscripts, starred } = writtenName(cleanText(baseName(name)));
  const below = subscripts.length > 0 ? SHIFT.down + subscripts.join(",") + SHIFT.back : "";
  return stem + below + (starred ? "*" : "");
}

const BLACKBOARD: Dialect = {
  name: symbol,
  number: (value) => (value === Math.PI ? "π" : String(value)),
  operation({ op, args }, operand) {
    if (op === "div") {
      return { text: `${operand(0, BINDING.product)}/${operand(1, BINDING.power)}`, binding: BINDING.product };
    }
    if (op === "pow" && !operand(1).includes(SHIFT.back)) {
      return { text: operand(0, BINDING.atom) + SHIFT.up + operand(1) + SHIFT.back, binding: BINDING.power };
    }
    if (op !== "mul") return undefined;
    const factors = args.map((arg, i) => operand(i, arg.kind === "apply" && arg.op === "mul" ? 0 : BINDING.power));
    const areLetters = factors.every((factor, i) => !/^\p{L}{2}/u.test(factor) && (i === 0 || !/^\d/.test(factor)));
    return { text: factors.join(areLetters ? "\u202F" : "·"), binding: BINDING.product };
  },
};

/** Groups are left out, which would mislead in a rate that mixes two of them. */
function shortRate(rate: Expr): string | undefined {
  if (writtenSizes([rate])[0] > 30) return undefined;
  const names = [...namesIn([rate])];
  if (new Set(names.map(baseName)).size < names.length) return undefined;
  const text = printExpr(rate, BLACKBOARD).replaceAll(" - ", " − ");
  return text.replace(/[\p{Cc}\u202F]/gu, "").length <= LONGEST_RATE ? text : undefined;
}

function boxesOf(model: Model): Box[] {
  const boxes = new Map<string, Box>();
  for (const { name: member, description } of model.compartments) {
    const name = baseName(member);
    if (boxes.has(name)) continue;
    const groups = labelsOf(member).map((label) => model.groups.find(({ labels }) => labels.includes(label))?.name);
    const notes = [description, groups.length > 0 ? `by ${groups.map((group) => group ?? "index").join(", ")}` : ""];
    boxes.set(name, { name, symbol: symbol(name), notes: notes.flatMap((note) => note || []) });
  }
  return [...boxes.values()];
}

function ends(flow: Flow): Pick<Arrow, "from" | "to"> {
  const changes = [...netChanges(flow)];
  const side = (sign: number): string[] => [
    ...new Set(changes.flatMap(([name, change]) => (change * sign > 0 ? [baseName(name)] : []))),
  ];
  return { from: side(-1), to: side(1) };
}

/** One arrow for all the flows between the same boxes. */
function flowArrows(model: Model): Arrow[] {
  const routes = new Map<string, { route: Pick<Arrow, "from" | "to">; statements: Map<unknown, Flow> }>();
  for (const flow of model.flows) {
    const route = ends(flow);
    if (route.from.length + route.to.length === 0) continue;
    const key = JSON.stringify(route);
    const found = routes.get(key) ?? { route, statements: new Map() };
    routes.set(key, found);
    const statement = model.groups.length > 0 ? (flow.at?.line ?? flow) : flow;
    if (!found.statements.has(statement)) found.statements.set(statement, flow);
  }
  return [...routes.values()].map(({ route, statements }) => {
    const flows = [...statements.values()];
    const rates = flows.length > 3 ? [undefined] : flows.map(({ rate }) => shortRate(rate));
    const names = new Set(flows.flatMap(({ name }) => (name ? [cleanText(baseName(name))] : [])));
    const rate = rates.includes(undefined) ? undefined : model.groups.length > 0 ? [...new Set(rates)] : rates;
    // One flow's name under the sum of several rates would mislead.
    const isNamed = !rate || flows.every(({ name }) => name);
    return { ...route, rate: rate?.join(" + "), name: isNamed ? [...names].join(", ") : undefined };
  });
}

/** Adds the moves that events make, where no flow takes the same way. */
function withMoves(model: Model, flows: Arrow[]): Arrow[] {
  const arrows = new Map(flows.map((arrow) => [JSON.stringify([arrow.from, arrow.to]), arrow]));
  for (const action of model.events.flatMap(({ actions }) => actions)) {
    if (action.kind !== "move") continue;
    const [from, to] = [action.from, action.to].map((name) => (name === undefined ? [] : [baseName(name)]));
    const key = JSON.stringify([from, to]);
    if (!arrows.has(key)) arrows.set(key, { from, to, name: "event", dashed: true });
  }
  return [...arrows.values()];
}

function influenceArrows(model: Model, shown: Set<string>): Arrow[] {
  const arrows = new Map<string, Arrow>();
  const rates = compartmentRates(model, inliner(model));
  const visited = new Set<string>();
  for (const [i, { name }] of model.compartments.entries()) {
    const to = baseName(name);
    if (!shown.has(to) || visited.has(to)) continue;
    visited.add(to);
    for (const from of [...namesIn([rates[i]])].map(baseName)) {
      if (from !== to && shown.has(from)) arrows.set(`${from} ${to}`, { from: [from], to: [to], dashed: true });
    }
  }
  return [...arrows.values()];
}

/** What a diagram shows: groups collapsed, and no more than can be read. */
export function flowGraph(model: Model): FlowGraph {
  const all = boxesOf(model);
  const boxes = all.slice(0, MOST_BOXES);
  const shown = new Set(boxes.map(({ name }) => name));
  const influences = model.flows.length === 0 && model.compartments.some(({ rate }) => rate);
  const arrows = (influences ? influenceArrows(model, shown) : withMoves(model, flowArrows(model))).filter(
    ({ from, to }) => [...from, ...to].every((name) => shown.has(name)),
  );
  const noFlows = arrows.length > 0 ? "A dashed arrow shows that one variable acts on another." : "";
  const remarks = [
    all.length === 0 && "This model has no compartments.",
    all.length > 0 && influences && `This model has no flows. ${noFlows}`,
    all.length > boxes.length && `The first ${boxes.length} of ${all.length} compartments are shown.`,
    arrows.length > MOST_ARROWS && `The first ${MOST_ARROWS} of ${arrows.length} arrows are shown.`,
  ];
  return { boxes, arrows: arrows.slice(0, MOST_ARROWS), remarks: remarks.flatMap((text) => text || []) };
}
