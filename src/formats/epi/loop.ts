import { LIMITS } from "../../base/limits.js";
import { type Expr, isNumber, ONE, ZERO } from "../../expression/tree.js";
import { fail, type Problems } from "../problems.js";
import type { Budget, Resource } from "./budget.js";
import { bindIndices, type Index, placeOf, positionsKey, type Scope } from "./indices.js";
import { type Dimension, type Names, positionsAt, sizeOf } from "./names.js";
import { allParts, type Reference, type Subscripted, type Term } from "./syntax.js";

interface Surroundings {
  names: Names;
  problems: Problems;
  budget: Budget;
  condition(term: Term, scope: Scope): () => Expr;
}

/** The zeros of sparse matrices that rule out some positions of one index. */
interface ZeroFilter {
  tests: (() => boolean)[];
  /** The earlier indices that the tests read. */
  given: Set<Index>;
  /** The positions that are left, by the positions of those indices. Each row of a matrix is searched once. */
  kept: Map<string, number[]>;
}

/** The names whose being zero makes the whole term zero. */
export function factorsOf(term: Term): Reference[] {
  if (term.kind === "name") return [term];
  return term.kind === "product" ? term.args.flatMap((arg, i) => (term.divides[i] ? [] : factorsOf(arg))) : [];
}

/** The walk over every combination of the indices that some subscripts bring in. */
export class Loop {
  /** For each subscript, the index that it brings in, if any. */
  readonly own: (Index | undefined)[];
  readonly indices: Index[];
  readonly scope: Scope;
  private readonly where?: () => Expr;
  private readonly filters: (ZeroFilter | undefined)[] = [];
  private readonly cost: number;
  private readonly whereCost: number;

  /** `bodies` are the formulas that will be built at each turn. */
  constructor(
    private readonly surroundings: Surroundings,
    private readonly over: Subscripted,
    outer: Scope,
    bodies: Term[] = [],
  ) {
    if (outer.indices.length + over.subscripts.length > LIMITS.nesting)
      fail(`the limit is ${LIMITS.nesting} indices at once`, over.at);
    this.own = bindIndices(surroundings.names, over.subscripts, outer.indices);
    this.indices = this.own.filter((index) => index !== undefined);
    this.scope = { ...outer, indices: [...outer.indices, ...this.indices] };
    this.where = over.where && surroundings.condition(over.where, this.scope);
    this.whereCost = over.where ? allParts(over.where).length : 0;
    const repeated = this.scope.indices.length > 0 ? bodies : [];
    this.cost = repeated.reduce((cost, body) => cost + allParts(body).length, 1);
  }

  /** Which combination the indices are at, counted with the last one fastest, as in a list. */
  get turn(): number {
    return this.indices.reduce((turn, { group, position }) => turn * group.labels.length + position, 0);
  }

  /** For brackets that follow no name, where a label would mean nothing. */
  refuseLabels(): void {
    const stray = this.over.subscripts.find((_, i) => !this.own[i]);
    if (stray) fail(`${stray.text} is not a group`, stray.at, "Write an index and its group, like [a in age].");
  }

  /** Leaves out the turns at which a sparse matrix makes the term zero. */
  skipZerosOf(term: Term): void {
    for (const factor of this.indices.length > 0 ? factorsOf(term) : []) {
      const family = this.surroundings.names.families.get(factor.name);
      if (!family?.sparse || factor.subscripts.length === 0) continue;
      const scope = { ...this.scope, used: new Set<Index>() };
      const place = placeOf(family, factor, scope);
      const depth = Math.max(
        0,
        this.indices.findLastIndex((index) => scope.used.has(index)),
      );
      const filter: ZeroFilter = this.filters[depth] ?? { tests: [], given: new Set(), kept: new Map() };
      filter.tests.push(() => family.members.get(place()) === ZERO);
      for (const index of scope.used) if (index !== this.indices[depth]) filter.given.add(index);
      this.filters[depth] = filter;
    }
  }

  /** `visit` gets the `where`, which is ONE unless it depends on values. Each turn counts as one of `making`. */
  each(visit: (condition: Expr) => void, making?: Resource): void {
    const { budget } = this.surroundings;
    const { at, where } = this.over;
    const { indices, filters } = this;
    const turns = sizeOf(indices.map(({ group }) => group));
    if (filters.length === 0) {
      if (making && !where) budget.foresee(making, turns, at);
      budget.foresee("terms", turns * (where ? this.whereCost : this.cost), at);
    }
    const descend = (depth: number): void => {
      if (depth === indices.length) {
        const condition = this.where?.() ?? ONE;
        const skipped = isNumber(condition, 0);
        budget.spend("terms", this.whereCost + (skipped ? 0 : this.cost), at);
        if (skipped) return;
        if (making) budget.spend(making, 1, at);
        visit(condition.kind === "number" ? ONE : condition);
        return;
      }
      const [index, filter] = [indices[depth], filters[depth]];
      const kept = filter && this.positionsKept(index, filter);
      const count = (kept ?? index.group.labels).length;
      if (filter) budget.spend("terms", 1, at);
      for (let i = 0; i < count; i++) {
        index.position = kept ? kept[i] : i;
        descend(depth + 1);
      }
    };
    descend(0);
  }

  private positionsKept(index: Index, { tests, given, kept }: ZeroFilter): number[] {
    const key = positionsKey(given);
    const known = kept.get(key);
    if (known) return known;
    const positions: number[] = [];
    const count = index.group.labels.length;
    this.surroundings.budget.spend("terms", count * tests.length, this.over.at);
    for (index.position = 0; index.position < count; index.position++)
      if (!tests.some((isZero) => isZero())) positions.push(index.position);
    kept.set(key, positions);
    return positions;
  }

  /** Puts the indices at the positions that they have for one member of what the subscripts belong to. */
  moveTo(dimensions: Dimension[], place: number): void {
    const positions = positionsAt(dimensions, place);
    this.own.forEach((index, i) => {
      if (index?.group === dimensions[i]) index.position = positions[i];
      else if (index) index.position = index.group.positions.get(dimensions[i].labels[positions[i]]) as number;
    });
  }

  /** For what either exists or does not, so that its `where` cannot wait for values. */
  eachMember(visit: () => void, making?: Resource): void {
    this.each((condition) => {
      if (condition !== ONE) fail("this where can only compare indices and labels", this.over.where?.at);
      visit();
    }, making);
  }
}
