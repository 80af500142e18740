import { apply, depthOf, type Expr, isApply, num, writtenSizes, ZERO } from "../../expression/tree.js";
import { baseName, type Model, netChanges } from "../../model/model.js";
import { Generaliser, type Index, type Instance, isIndexedSum } from "./indexed.js";
import { range, type Typesetter } from "./latex-expression.js";
import { labelsOf } from "./symbols.js";

/** `right` holds the relation's right side, or a remark where `left` is empty. */
export interface Equation {
  left: string;
  right: string;
}

/** What a name equals: a sum, with its terms kept apart by the statement that they come from. */
interface Definition {
  name: string;
  terms: Map<string, Expr[]>;
}

const MOST_MEMBERS_SHOWN = 4;
const MOST_EQUATIONS = 200;
/** Finding a family's formula takes a pass over every member. */
const MOST_NODES_COMPARED = 1_500_000;
const DEEPEST_COMPARED = 100;

export function families<T extends { name: string }>(items: readonly T[]): T[][] {
  const found = new Map<string, T[]>();
  for (const item of items) {
    const family = found.get(baseName(item.name));
    if (family) family.push(item);
    else found.set(baseName(item.name), [item]);
  }
  return [...found.values()];
}

export const definedAs = (name: string, value: Expr): Definition => ({ name, terms: new Map([["", [value]]]) });

/** Keys start with the term's sign. */
export function derivatives(model: Model): Definition[] {
  const sums = new Map(model.compartments.map(({ name }) => [name, new Map<string, Expr[]>()]));
  for (const [index, flow] of model.flows.entries()) {
    for (const [compartment, change] of netChanges(flow)) {
      const terms = sums.get(compartment);
      const key = `${change < 0 ? "-" : "+"}${model.groups.length > 0 ? (flow.at?.line ?? index) : index}`;
      if (!terms?.has(key)) terms?.set(key, []);
      terms?.get(key)?.push(Math.abs(change) === 1 ? flow.rate : apply("mul", [num(Math.abs(change)), flow.rate]));
    }
  }
  return model.compartments.map(({ name, rate }) =>
    rate ? definedAs(name, rate) : { name, terms: sums.get(name) ?? new Map() },
  );
}

/** Gains come before losses, as in a textbook. */
function total(terms: Map<string, Expr[]>): Expr {
  const withSign = (negative: boolean): Expr[] =>
    [...terms].flatMap(([key, exprs]) => (key.startsWith("-") === negative ? exprs : []));
  const gains = withSign(false).flatMap((term) => (isApply(term, "add") && !isIndexedSum(term) ? term.args : [term]));
  const all = [...gains, ...withSign(true).map((term) => apply("neg", [term]))];
  return all.length > 1 ? apply("add", all) : (all[0] ?? ZERO);
}

function generalTerms(members: Definition[], indices: Index[], general: Generaliser): Definition["terms"] | undefined {
  const all = members.flatMap(({ terms }) => [...terms.values()].flat());
  const size = writtenSizes(all).reduce((a, b) => a + b, 0);
  if (size > MOST_NODES_COMPARED || depthOf(all) > DEEPEST_COMPARED) return undefined;
  if (members.some(({ terms }) => terms.size !== members[0].terms.size)) return undefined;
  const found: Definition["terms"] = new Map();
  for (const key of members[0].terms.keys()) {
    const lists = members.map(
      ({ name, terms }): Instance<Expr[]> => ({ item: terms.get(key) ?? [], labels: labelsOf(name) }),
    );
    const terms = general.terms(lists, indices);
    if (!terms) return undefined;
    found.set(key, terms);
  }
  return found;
}

function remark(count: number, what: string): Equation {
  return { left: "", right: `\\text{\\ldots{} and ${count} more ${what}}` };
}

/** One equation with indices for each family that follows one formula; otherwise its first members, and a count. */
export function equationsOf(
  model: Model,
  definitions: Definition[],
  set: Typesetter,
  leftSide: (symbol: string) => string = (symbol) => symbol,
): Equation[] {
  const general = new Generaliser(model.groups, set.taken);
  const equation = ({ name, terms }: Definition): Equation => ({
    left: leftSide(set.name(name)),
    right: set.expression(total(terms)),
  });
  const ofFamily = (members: Definition[]): Equation[] => {
    const indices = members.length > 1 ? general.indicesOf(members.map(({ name }) => name)) : undefined;
    const terms = indices && generalTerms(members, indices, general);
    const base = baseName(members[0].name);
    if (indices && terms) {
      const { left, right } = equation({ name: `${base}[${indices.map(({ letter }) => letter)}]`, terms });
      const ranges = indices.map(({ letter, group }) => range({ letter, group }, true));
      return [{ left, right: `${right}, \\quad {${ranges.join(",\\ ")}}` }];
    }
    const shown = members.length > MOST_MEMBERS_SHOWN + 1 ? members.slice(0, MOST_MEMBERS_SHOWN - 1) : members;
    const left = members.length - shown.length;
    const rest = left > 0 ? [remark(left, `for $${set.name(base)}$`)] : [];
    const alone = ({ name, terms: own }: Definition): Definition => ({
      name,
      terms: generalTerms([{ name: base, terms: own }], [], general) ?? own,
    });
    return [...shown.map(model.groups.length > 0 ? alone : (member) => member).map(equation), ...rest];
  };
  const all = families(definitions);
  const left = all.slice(MOST_EQUATIONS).flat().length;
  return [...all.slice(0, MOST_EQUATIONS).flatMap(ofFamily), ...(left > 0 ? [remark(left, "equations")] : [])];
}
