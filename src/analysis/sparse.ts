import { ComputationError } from "../base/errors.js";
import { LuSolver } from "../base/linear.js";
import { Tape } from "../expression/evaluate.js";
import { stronglyConnected } from "../model/order.js";
import type { Slopes } from "./slopes.js";

/** A square matrix of expressions, stored row by row without its zeros. */
export class SparseMatrix {
  readonly size: number;
  /** Row i holds the entries from `starts[i]` up to `starts[i + 1]`. */
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  /** As of the last `update`. */
  readonly values: Float64Array;
  private readonly tape: Tape;

  constructor(rows: readonly Slopes[], slotOf: (name: string) => number) {
    this.size = rows.length;
    this.starts = new Int32Array(rows.length + 1);
    for (const [i, row] of rows.entries()) this.starts[i + 1] = this.starts[i] + row.size;
    this.columns = Int32Array.from(rows.flatMap((row) => [...row.keys()]));
    this.tape = new Tape(
      rows.flatMap((row) => [...row.values()]),
      slotOf,
    );
    this.values = this.tape.results;
  }

  /** False where an entry is not finite. */
  update(inputs: Float64Array): boolean {
    const values = this.tape.run(inputs);
    for (let k = 0; k < values.length; k++) if (!Number.isFinite(values[k])) return false;
    return true;
  }

  rowTimes(row: number, vector: Float64Array): number {
    const { starts, columns, values } = this;
    let total = 0;
    for (let k = starts[row]; k < starts[row + 1]; k++) total += values[k] * vector[columns[k]];
    return total;
  }

  forEach(visit: (row: number, column: number, entry: number) => void): void {
    for (let row = 0; row < this.size; row++)
      for (let k = this.starts[row]; k < this.starts[row + 1]; k++) visit(row, this.columns[k], k);
  }

  largest(): number {
    return this.values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  }
}

const LARGEST_DENSE_BLOCK = 700;
const MOST_SWEEPS = 3000;

/** Unknowns that depend on each other. */
interface Block {
  members: number[];
  /** None where the block is so large that it is solved by iteration. */
  lu?: LuSolver;
  side: Float64Array;
}

/** Solves (shift − A) x = b, one set of mutually dependent unknowns after another. */
export class ShiftedSolver {
  private readonly blocks: Block[] = [];
  /** In the order of solving: the row of an unknown that stands alone, as most do, or −1 less a block's index. */
  private readonly turns: Int32Array;
  private readonly turnOf: Int32Array;
  private readonly placeOf: Int32Array;
  private readonly diagonal: Float64Array;

  constructor(private readonly matrix: SparseMatrix) {
    const { size, starts, columns } = matrix;
    this.turnOf = new Int32Array(size);
    this.placeOf = new Int32Array(size);
    this.diagonal = new Float64Array(size);
    const sets = stronglyConnected(size, (row) => [...columns.subarray(starts[row], starts[row + 1])]);
    this.turns = Int32Array.from(sets, (members, turn) => {
      members.sort((a, b) => a - b);
      for (const [place, row] of members.entries()) [this.turnOf[row], this.placeOf[row]] = [turn, place];
      if (members.length === 1) return members[0];
      const lu = members.length <= LARGEST_DENSE_BLOCK ? new LuSolver(members.length) : undefined;
      return -this.blocks.push({ members, lu, side: new Float64Array(members.length) });
    });
  }

  /** Takes the matrix's present values. False where the system is singular. */
  factor(shift: number): boolean {
    const { diagonal, turns } = this;
    const { size, starts, columns, values } = this.matrix;
    for (let row = 0; row < size; row++) {
      diagonal[row] = shift;
      for (let k = starts[row]; k < starts[row + 1]; k++) if (columns[k] === row) diagonal[row] -= values[k];
      if (turns[this.turnOf[row]] >= 0 && (diagonal[row] === 0 || !Number.isFinite(diagonal[row]))) return false;
    }
    for (const { members, lu } of this.blocks) if (lu && !this.factorBlock(members, lu)) return false;
    return true;
  }

  /** Replaces b with x. */
  solve(vector: Float64Array): void {
    const { turns, matrix, diagonal } = this;
    for (let turn = 0; turn < turns.length; turn++) {
      const row = turns[turn];
      if (row < 0) this.solveBlock(this.blocks[-1 - row], vector);
      else {
        const side = vector[row];
        vector[row] = 0;
        vector[row] = (side + matrix.rowTimes(row, vector)) / diagonal[row];
      }
    }
  }

  private factorBlock(members: number[], lu: LuSolver): boolean {
    const { turnOf, placeOf } = this;
    const { starts, columns, values } = this.matrix;
    const size = members.length;
    lu.matrix.fill(0);
    for (let place = 0; place < size; place++) {
      const row = members[place];
      for (let k = starts[row]; k < starts[row + 1]; k++)
        if (turnOf[columns[k]] === turnOf[row]) lu.matrix[place * size + placeOf[columns[k]]] = -values[k];
      lu.matrix[place * size + place] = this.diagonal[row];
    }
    return lu.factor();
  }

  private solveBlock(block: Block, vector: Float64Array): void {
    const { members, lu, side } = block;
    for (let i = 0; i < members.length; i++) {
      side[i] = vector[members[i]];
      vector[members[i]] = 0;
    }
    if (!lu) {
      this.iterate(block, vector);
      return;
    }
    for (let i = 0; i < members.length; i++) side[i] += this.matrix.rowTimes(members[i], vector);
    lu.solve(side);
    for (let i = 0; i < members.length; i++) vector[members[i]] = side[i];
  }

  /** Gauss–Seidel, which converges wherever people only move and leave. */
  private iterate({ members, side }: Block, vector: Float64Array): void {
    for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      let [change, size] = [0, 0];
      for (let i = 0; i < members.length; i++) {
        const row = members[i];
        const before = vector[row];
        vector[row] = 0;
        vector[row] = (side[i] + this.matrix.rowTimes(row, vector)) / this.diagonal[row];
        change += Math.abs(vector[row] - before);
        size += Math.abs(vector[row]);
      }
      if (!Number.isFinite(size)) break;
      if (change <= 1e-14 * size) return;
    }
    throw new ComputationError(`${members.length} compartments all depend on each other, too many to solve for`);
  }
}
