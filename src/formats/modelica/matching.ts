/** A largest pairing of rows with the columns that they list. Earlier rows, and a row's earlier columns, are preferred. */
export class Matching {
  /** −1 where there is no partner. */
  readonly columnOf: Int32Array;
  readonly rowOf: Int32Array;

  constructor(
    private readonly rows: readonly (readonly number[])[],
    columns: number,
  ) {
    this.columnOf = new Int32Array(rows.length).fill(-1);
    this.rowOf = new Int32Array(columns).fill(-1);
    const reachedFrom = new Int32Array(columns).fill(-1);
    for (let row = 0; row < rows.length; row++) this.augment(row, reachedFrom);
  }

  unmatchedRows(): number[] {
    return [...this.columnOf.keys()].filter((row) => this.columnOf[row] < 0);
  }

  /** Unmatched rows with all those that compete with them for too few columns. */
  rivals(unmatched: number[]): number[] {
    const found = new Set(unmatched);
    for (const row of found) for (const column of this.rows[row]) found.add(this.rowOf[column]);
    return [...found];
  }

  /** Searches breadth first for a free column. What a failed search reached leads to none, and stays marked. */
  private augment(start: number, reachedFrom: Int32Array): void {
    const queue = [start];
    for (const row of queue) {
      let free = this.rows[row].find((column) => this.rowOf[column] < 0) ?? -1;
      if (free >= 0) {
        for (let taker = row; free >= 0; taker = reachedFrom[free]) {
          this.rowOf[free] = taker;
          [this.columnOf[taker], free] = [free, this.columnOf[taker]];
        }
        for (const visited of queue) reachedFrom[this.columnOf[visited]] = -1;
        return;
      }
      for (const column of this.rows[row]) {
        if (reachedFrom[column] >= 0) continue;
        reachedFrom[column] = row;
        queue.push(this.rowOf[column]);
      }
    }
  }
}
