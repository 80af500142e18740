/**
 * An explicit Runge–Kutta method. The last row of `a` gives the step's result, so the last stage is the slope there,
 * which the next step starts from.
 */
export interface Tableau {
  a: number[][];
  c: number[];
  /** Weights of the error estimate. Without them the step is fixed. */
  error?: number[];
  /** How to fill in between steps: straight, by the slopes at both ends, or with these weights for a fourth order. */
  between: "line" | "cubic" | number[];
}

export const TABLEAUS = {
  /** Dormand and Prince (1980), with Shampine's (1986) dense output. */
  dopri5: {
    a: [
      [1 / 5],
      [3 / 40, 9 / 40],
      [44 / 45, -56 / 15, 32 / 9],
      [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
      [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
      [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ],
    c: [1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1],
    error: [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40],
    between: [
      -12715105075 / 11282082432,
      0,
      87487479700 / 32700410799,
      -10690763975 / 1880347072,
      701980252875 / 199316789632,
      -1453857185 / 822651844,
      69997945 / 29380423,
    ],
  },
  rk4: { a: [[1 / 2], [0, 1 / 2], [0, 0, 1], [1 / 6, 1 / 3, 1 / 3, 1 / 6]], c: [1 / 2, 1 / 2, 1, 1], between: "cubic" },
  euler: { a: [[1]], c: [1], between: "line" },
} satisfies Record<string, Tableau>;
