/** LU with partial pivoting, in place and without allocating, for the solvers' inner loops. */
export class LuSolver {
  /** Row-major. Fill it, then call `factor`. */
  readonly matrix: Float64Array;
  private readonly swaps: Int32Array;

  constructor(readonly size: number) {
    this.matrix = new Float64Array(size * size);
    this.swaps = new Int32Array(size);
  }

  /** False where the matrix is singular or not finite. */
  factor(): boolean {
    const { matrix: a, size: n } = this;
    for (let k = 0; k < n; k++) {
      let pivot = k;
      for (let i = k + 1; i < n; i++) if (Math.abs(a[i * n + k]) > Math.abs(a[pivot * n + k])) pivot = i;
      this.swaps[k] = pivot;
      if (pivot !== k) for (let j = 0; j < n; j++) swap(a, k * n + j, pivot * n + j);
      const diagonal = a[k * n + k];
      if (diagonal === 0 || !Number.isFinite(diagonal)) return false;
      for (let i = k + 1; i < n; i++) {
        if (a[i * n + k] === 0) continue;
        a[i * n + k] /= diagonal;
        const factor = a[i * n + k];
        for (let j = k + 1; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
      }
    }
    return true;
  }

  /** Replaces the right-hand side with the solution. */
  solve(b: Float64Array): void {
    const { matrix: a, size: n } = this;
    for (let i = 0; i < n; i++) swap(b, i, this.swaps[i]);
    for (let i = 1; i < n; i++) {
      let sum = b[i];
      for (let j = 0; j < i; j++) sum -= a[i * n + j] * b[j];
      b[i] = sum;
    }
    for (let i = n - 1; i >= 0; i--) {
      let sum = b[i];
      for (let j = i + 1; j < n; j++) sum -= a[i * n + j] * b[j];
      b[i] = sum / a[i * n + i];
    }
  }
}

function swap(values: Float64Array, i: number, j: number): void {
  const kept = values[i];
  values[i] = values[j];
  values[j] = kept;
}
