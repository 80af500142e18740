import { InputError } from "../base/errors.js";
import { LIMITS } from "../base/limits.js";
import { listNames } from "../base/suggest.js";
import { OPERATORS, type Operator } from "../expression/operators.js";
import { type Expr, namesIn, TIME_NAME } from "../expression/tree.js";
import { eventTargets, type Model } from "./model.js";
import { configure } from "./settings.js";
import { cycleProblems } from "./start.js";

type Check = (value: unknown) => boolean;
type Fields = Record<string, unknown>;

const isRecord = (value: unknown): value is Fields => typeof value === "object" && value !== null;
const text: Check = (value) => typeof value === "string";
const number: Check = (value) => typeof value === "number";
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);
const list =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
const record =
  (fields: Record<string, Check>): Check =>
  (value) =>
    isRecord(value) && Object.entries(fields).every(([key, check]) => check(value[key]));
const variants =
  (byKind: Record<string, Record<string, Check>>): Check =>
  (value) =>
    isRecord(value) && Object.hasOwn(byKind, String(value.kind)) && record(byKind[String(value.kind)])(value);

function isSoundNode(node: unknown): node is Expr {
  if (!isRecord(node)) return false;
  if (node.kind !== "apply")
    return node.kind === "number" ? number(node.value) : node.kind === "name" && text(node.name);
  if (!Object.hasOwn(OPERATORS, String(node.op)) || !Array.isArray(node.args)) return false;
  const { arity } = OPERATORS[node.op as Operator];
  return arity === "many" ? node.args.length > 0 : node.args.length === arity;
}

/** Checks expressions and adds them to `roots`. Data from outside may even contain itself, which no walk would survive. */
function expressionCheck(roots: Expr[]): Check {
  const isFinished = new Map<unknown, boolean>();
  return (root) => {
    const pending = [{ node: root, leaving: false }];
    for (let item = pending.pop(); item; item = pending.pop()) {
      const { node, leaving } = item;
      if (!leaving && isFinished.get(node)) continue;
      if (!leaving && (isFinished.has(node) || !isSoundNode(node))) return false;
      isFinished.set(node, leaving);
      if (leaving) continue;
      pending.push({ node, leaving: true });
      for (const arg of (node as Expr).kind === "apply" ? (node as { args: unknown[] }).args : [])
        pending.push({ node: arg, leaving: false });
    }
    roots.push(root as Expr);
    return true;
  };
}

function partChecks(expr: Check): Record<string, Check> {
  const valued = list(record({ name: text, value: expr }));
  const participants = list(record({ compartment: text, count: Number.isFinite }));
  const distributed = list(record({ name: text, distribution: record({ family: text, args: list(expr) }) }));
  const every = optional(expr);
  const trigger = variants({
    time: { time: expr, every },
    date: { date: text, every },
    condition: { condition: expr },
  });
  const action = variants({
    set: { values: valued },
    move: { amount: expr, from: optional(text), to: optional(text) },
    stop: { message: text },
  });
  return {
    name: text,
    source: record({ file: text, text, format: text }),
    groups: list(record({ name: text, labels: list(text) })),
    parameters: valued,
    compartments: list(record({ name: text, start: expr, rate: optional(expr) })),
    derived: valued,
    tallies: valued,
    flows: list(record({ name: optional(text), from: participants, to: participants, rate: expr })),
    startEquations: list(record({ unknowns: list(text), residuals: list(expr) })),
    events: list(record({ trigger, actions: list(action) })),
    infected: optional(list(text)),
    observations: distributed,
    priors: distributed,
    time: record({ from: number, to: number, step: optional(number), intervals: optional(number) }),
    calendar: optional(record({ date: text, time: number })),
    warnings: list(text),
  };
}

function nameFaults(model: Model, exprs: Expr[]): string[] {
  const defined = [
    ...model.parameters,
    ...model.compartments,
    ...model.derived,
    ...model.tallies,
    ...model.flows,
  ].flatMap(({ name }) => name ?? []);
  const known = new Set([TIME_NAME, ...defined]);
  const compartments = new Set(model.compartments.map(({ name }) => name));
  const moved = model.flows.flatMap(({ from, to }) => [...from, ...to].map(({ compartment }) => compartment));
  const unknown = [
    ...[...namesIn(exprs), ...eventTargets(model)].filter((name) => !known.has(name)),
    ...[...moved, ...(model.infected ?? [])].filter((name) => !compartments.has(name)),
  ];
  return [
    ...(known.size <= defined.length ? ["a name is defined twice"] : []),
    ...(unknown.length > 0 ? [`it uses but does not declare ${listNames(unknown)}`] : []),
  ];
}

function refuse(faults: string[]): void {
  if (faults.length > 0) throw new InputError(faults.map((fault) => ({ message: `the model is not sound: ${fault}` })));
}

/** Holds a model that came as data, not through a reader, to what the readers ensure: its shape, names and limits. */
export function checkedModel(data: unknown): Model {
  const exprs: Expr[] = [];
  const parts = Object.entries(partChecks(expressionCheck(exprs)));
  refuse(
    isRecord(data)
      ? parts.flatMap(([part, check]) => (check(data[part]) ? [] : [`its ${part} cannot be read`]))
      : ["it is missing"],
  );
  const model = data as Model;
  if (model.source.text.length > LIMITS.modelBytes) refuse(["its file is past the limit of 5 MB"]);
  if (model.compartments.length > LIMITS.compartments) refuse(["it is past the limit of 100,000 compartments"]);
  refuse(nameFaults(model, exprs));
  refuse(cycleProblems(model).map(({ message }) => message));
  return configure(model, {});
}
