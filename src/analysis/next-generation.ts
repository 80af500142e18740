import { mul, sum } from "../expression/simplify.js";
import { type Expr, isNumber, num } from "../expression/tree.js";
import { stronglyConnected } from "../model/order.js";
import { perronRoot } from "./perron.js";
import { append, numbered, type Slopes, Vanishing } from "./slopes.js";
import { ShiftedSolver, SparseMatrix } from "./sparse.js";
import { type Links, reach, type Step, type Transmission } from "./transmission.js";

/** The infected part of a model, made linear: x′ = (F + T) x. T is the −V of van den Driessche and Watmough. */
export interface Linearised {
  /** The carriers that can still lead to a new case. */
  types: string[];
  /** F, by rows. */
  infections: Slopes[];
  /** T, by rows. */
  transitions: Slopes[];
  /** Each flow that changes a type, with its rate for each person of each type. */
  steps: { step: Step; slopes: Slopes }[];
}

function spreadingTypes({ carriers, infections }: Transmission, steps: Linearised["steps"]): string[] {
  const feeders: Links<string> = new Map();
  const infectious = new Set<string>();
  for (const { step, slopes } of steps) {
    for (const column of slopes.keys()) {
      if (infections.has(step)) infectious.add(carriers[column]);
      else for (const target of step.to) append(feeders, target, carriers[column]);
    }
  }
  const spreading = reach(infectious, feeders);
  return carriers.filter((name) => spreading.has(name));
}

/** Around no infection at all, or `perHead` around whatever state the matrices are later given. */
export function linearise(spread: Transmission, around: "none" | "perHead" = "none"): Linearised {
  const isCarrier = new Set(spread.carriers);
  const involved = spread.steps.filter(({ changes }) => [...changes.keys()].some((name) => isCarrier.has(name)));
  // A case who counts in N thins out the infections from outside, but does not cause fewer than none.
  const all = [false, true].flatMap((areImports) => {
    const chosen = involved.filter((step) => spread.imports.has(step) === areImports);
    const rates = chosen.map(({ rate }) => rate);
    const vanishing = new Vanishing(spread.carriers, areImports);
    return (around === "none" ? vanishing.slopes(rates) : vanishing.perHead(rates)).map((slopes, index) => ({
      step: chosen[index],
      slopes: new Map([...slopes].filter(([, slope]) => !isNumber(slope, 0))),
    }));
  });
  const types = spreadingTypes(spread, all);
  const places = numbered(types);
  const steps = all.map(({ step, slopes }) => {
    const kept = [...slopes].filter(([column]) => places.has(spread.carriers[column]));
    return { step, slopes: new Map(kept.map(([column, slope]) => [places.get(spread.carriers[column]) ?? 0, slope])) };
  });
  const matrix = (ofInfections: boolean): Slopes[] => {
    const rows = types.map(() => new Map<number, Expr[]>());
    for (const { step, slopes } of steps.filter(({ step }) => spread.infections.has(step) === ofInfections)) {
      for (const [name, change] of step.changes) {
        const row = rows[places.get(name) ?? -1];
        if (row) for (const [column, slope] of slopes) append(row, column, mul(num(change), slope));
      }
    }
    return rows.map((row) => new Map([...row].map(([column, terms]) => [column, sum(terms)])));
  };
  return { types, infections: matrix(true), transitions: matrix(false), steps };
}

export function entriesOf({ infections, transitions }: Linearised): Expr[] {
  return [...infections, ...transitions].flatMap((row) => [...row.values()]);
}

/** The next-generation matrix F V⁻¹ in numbers, kept as its two sparse factors. */
export class NextGeneration {
  readonly infections: SparseMatrix;
  readonly transitions: SparseMatrix;
  private readonly solver: ShiftedSolver;
  /** The types in which a case begins. The matrix's other rows are zero, and add no eigenvalue. */
  private readonly entries: number[];
  private readonly work: Float64Array;
  /** Which entries of each matrix were not zero when the one-way links were last found, and those links. */
  private cut?: { matrix: SparseMatrix; isLink: Uint8Array; oneWay: number[] }[];

  /** `tolerance` is for the radius, where that is found by iteration. */
  constructor(
    linear: Linearised,
    slotOf: (name: string) => number,
    private readonly tolerance = 1e-12,
  ) {
    this.infections = new SparseMatrix(linear.infections, slotOf);
    this.transitions = new SparseMatrix(linear.transitions, slotOf);
    this.solver = new ShiftedSolver(this.transitions);
    this.entries = linear.infections.flatMap((row, index) => (row.size > 0 ? [index] : []));
    this.work = new Float64Array(linear.types.length);
  }

  /** False where a rate has no finite slope. */
  update(values: Float64Array): boolean {
    if (!this.infections.update(values) || !this.transitions.update(values)) return false;
    if (this.entries.length > 2) this.cutOneWayLinks();
    return true;
  }

  /** Whether some rate of infection is below zero, beyond rounding. */
  hasNegativeRates(): boolean {
    const { values } = this.infections;
    for (let k = 0; k < values.length; k++)
      if (values[k] < 0 && values[k] < -1e-12 * this.infections.largest()) return true;
    return false;
  }

  /** The spectral radius, with later cases discounted at a rate. Infinite where a case never ends. */
  radius(discount = 0): number {
    const { entries, infections, solver, work } = this;
    if (!solver.factor(discount)) return Number.POSITIVE_INFINITY;
    solver.solve(work.fill(1));
    // Where people only move round, rounding leaves a huge stay in place of a singular matrix.
    const longestStay = 1e14 / (this.transitions.largest() + Math.abs(discount));
    for (let i = 0; i < work.length; i++) if (!(work[i] > 0 && work[i] < longestStay)) return Number.POSITIVE_INFINITY;
    if (entries.length > 2) return perronRoot(entries.length, (cases) => this.advance(cases), this.tolerance);
    if (entries.length === 0) return 0;
    const [first, second] = entries;
    const a = infections.rowTimes(first, this.stays(first));
    if (entries.length === 1) return a;
    const c = infections.rowTimes(second, work);
    const b = infections.rowTimes(first, this.stays(second));
    const d = infections.rowTimes(second, work);
    return (a + d) / 2 + Math.sqrt(((a - d) / 2) ** 2 + b * c);
  }

  /** Whether infection goes back and forth between two kinds of case, as between people and mosquitoes. */
  alternates(): boolean {
    const { entries, infections } = this;
    const staysAmongItsKind = (type: number): boolean => infections.rowTimes(type, this.stays(type)) !== 0;
    return entries.length === 2 && this.solver.factor(0) && !entries.some(staysAmongItsKind);
  }

  /** The time that a case which begins in one type spends in each. */
  private stays(type: number): Float64Array {
    this.work.fill(0)[type] = 1;
    this.solver.solve(this.work);
    return this.work;
  }

  private advance(cases: Float64Array): void {
    const { entries, work } = this;
    work.fill(0);
    for (let i = 0; i < entries.length; i++) work[entries[i]] = cases[i];
    this.solver.solve(work);
    for (let i = 0; i < entries.length; i++) cases[i] = this.infections.rowTimes(entries[i], work);
  }

  /** Links with no way back change no eigenvalue, but between like groups they make it very sensitive to rounding. */
  private cutOneWayLinks(): void {
    const isCurrent = this.cut?.every(({ matrix: { values }, isLink }) => {
      for (let k = 0; k < values.length; k++) if (+(values[k] !== 0) !== isLink[k]) return false;
      return true;
    });
    if (!this.cut || !isCurrent) this.cut = this.findOneWayLinks();
    for (const { matrix, oneWay } of this.cut) for (const entry of oneWay) matrix.values[entry] = 0;
  }

  private findOneWayLinks(): NonNullable<NextGeneration["cut"]> {
    const matrices = [this.infections, this.transitions];
    const links = Array.from(this.work, (): number[] => []);
    for (const matrix of matrices)
      matrix.forEach((row, column, entry) => {
        if (matrix.values[entry] !== 0) links[row].push(column);
      });
    const partOf = new Int32Array(links.length);
    for (const [part, members] of stronglyConnected(links.length, (row) => links[row]).entries())
      for (const member of members) partOf[member] = part;
    return matrices.map((matrix) => {
      const oneWay: number[] = [];
      matrix.forEach((row, column, entry) => {
        if (partOf[row] !== partOf[column]) oneWay.push(entry);
      });
      return { matrix, isLink: Uint8Array.from(matrix.values, (value) => +(value !== 0)), oneWay };
    });
  }
}
