import { describePlace } from "../../base/errors.js";
import { formatNumber } from "../../base/numbers.js";
import { type Expr, namesIn, TIME_NAME, ZERO } from "../../expression/tree.js";
import type { Model } from "../../model/model.js";
import { StartValues } from "../../model/start.js";
import { factorsOf } from "./loop.js";
import { type Family, type Names, positionsAt } from "./names.js";
import { allParts, type Statement, statementsOf, type TermOf } from "./syntax.js";

/** The share of all contacts that only one side reports. Raw surveys stay below it. */
const MOST_IMBALANCE = 0.2;

function isSquare({ kind, dimensions }: Family): boolean {
  return kind === "param" && dimensions.length === 2 && dimensions[0] === dimensions[1];
}

/** Whether the sum weighs the share who are ill in each group, as in `I[b] / N[b]`, rather than their number. */
function weighsShares(names: Names, { body }: TermOf<"sum">, index: string): boolean {
  const throughLets = allParts(body).flatMap((part) => {
    const family = part.kind === "name" ? names.families.get(part.name) : undefined;
    const [first] = family?.statements ?? [];
    return first?.kind === "let" ? [{ value: first.value, index: undefined }] : [];
  });
  return [{ value: body, index }, ...throughLets].some(({ value, index }) =>
    allParts(value).some(
      (part) =>
        part.kind === "product" &&
        part.args.some(
          (arg, i) =>
            part.divides[i] &&
            arg.kind !== "number" &&
            allParts(arg).some(
              (inner) => inner.kind === "name" && inner.subscripts.some(({ text }) => text === (index ?? text)),
            ),
        ),
    ),
  );
}

/** The square matrices that mix groups in a sum, each with whether its row is the group that is summed over. */
function contactMatrices(names: Names, statements: Statement[]): Map<Family, boolean> {
  const found = new Map<Family, boolean>();
  const flows = statementsOf(statements, "flow");
  const formulas = [...flows.map(({ rate }) => rate), ...statementsOf(statements, "let").map(({ value }) => value)];
  for (const part of formulas.flatMap(allParts)) {
    if (part.kind !== "sum") continue;
    const summed = new Set(part.over.subscripts.map(({ text }) => text));
    for (const { name, subscripts } of factorsOf(part.body)) {
      const family = names.families.get(name);
      const over = subscripts.filter(({ text }) => summed.has(text));
      if (!family || !isSquare(family) || found.has(family) || over.length !== 1) continue;
      if (weighsShares(names, part, over[0].text)) found.set(family, over[0] === subscripts[0]);
    }
  }
  const moves = flows.filter(({ from, to }) => from[0]?.compartment.name === to[0]?.compartment.name);
  for (const { name } of moves.flatMap(({ rate }) => factorsOf(rate))) found.delete(names.families.get(name) as Family);
  return found;
}

function warningFor(
  names: Names,
  matrix: Family,
  flipped: boolean,
  start: (member?: Expr) => number,
): string | undefined {
  const [group] = matrix.dimensions;
  const { labels } = group;
  const sizes = labels.map(() => 0);
  for (const { kind, dimensions, members } of names.families.values()) {
    const side = kind === "compartment" ? dimensions.indexOf(group) : -1;
    if (side >= 0) for (const [place, member] of members) sizes[positionsAt(dimensions, place)[side]] += start(member);
  }
  const entry = (a: number, b: number): number =>
    start(matrix.members.get(flipped ? b * labels.length + a : a * labels.length + b));
  const measure = (contacts: (a: number, b: number) => number): { imbalance: number; worst: number[] } => {
    let [differences, total, largest, worst] = [0, 0, 0, [0, 0]];
    for (let a = 0; a < labels.length; a++) {
      for (let b = 0; b < a; b++) {
        const [there, back] = [sizes[a] * contacts(a, b), sizes[b] * contacts(b, a)];
        differences += Math.abs(there - back);
        total += there + back;
        if (Math.abs(there - back) > largest) [largest, worst] = [Math.abs(there - back), [b, a]];
      }
    }
    return { imbalance: differences / total, worst };
  };
  const { imbalance, worst } = measure(entry);
  if (!(imbalance > MOST_IMBALANCE)) return undefined;
  const [a, b] = worst;
  const told = (i: number, j: number): string =>
    `${labels[i]} has ${formatNumber(sizes[i] * entry(i, j), 3)} with ${labels[j]}`;
  const transposed = measure((i, j) => entry(j, i)).imbalance < imbalance / 2;
  const hint = transposed ? " It fits far better transposed: check which way its rows run." : "";
  return `the contacts in ${matrix.name} are far from reciprocal: in all, ${told(a, b)}, but ${told(b, a)}.${hint}`;
}

/** Start values of the compartments and matrices, with no work spent on the rest of a large model. */
function startValuesOf(model: Model, matrices: Family[]): (member?: Expr) => number {
  const values = new Map<string, Expr>();
  for (const { name, value } of [...model.parameters, ...model.derived]) values.set(name, value);
  for (const { name, start } of model.compartments) values.set(name, start);
  const wanted = namesIn(matrices.flatMap(({ members }) => [...members.values()]));
  for (const { name } of model.compartments) wanted.add(name);
  const computed = new Set([...wanted].filter((name) => values.get(name)?.kind !== "number"));
  for (const name of computed) for (const used of namesIn([values.get(name) ?? ZERO])) computed.add(used);
  computed.delete(TIME_NAME);
  const parameters = [...computed].map((name) => ({ name, value: values.get(name) ?? ZERO }));
  const start = new StartValues({ ...model, parameters, compartments: [], derived: [] });
  return (member) => {
    if (member?.kind !== "name") return 0;
    const value = values.get(member.name);
    return value?.kind === "number" ? value.value : start.get(member.name);
  };
}

/** Every contact has two ends, so N[a] C[a, b] should be near N[b] C[b, a]. */
export function reciprocityWarnings(model: Model, names: Names, statements: Statement[]): string[] {
  if (![...names.families.values()].some(isSquare)) return [];
  const matrices = [...contactMatrices(names, statements)].filter(
    ([{ members, dimensions }]) => members.size === dimensions[0].labels.length ** 2,
  );
  if (matrices.length === 0) return [];
  const start = startValuesOf(
    model,
    matrices.map(([matrix]) => matrix),
  );
  return matrices.flatMap(([matrix, flipped]) => {
    const warning = warningFor(names, matrix, flipped, start);
    return warning ? [`${describePlace(model.source, matrix.statements[0].at)}: ${warning}`] : [];
  });
}
