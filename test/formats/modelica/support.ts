import { expect } from "vitest";
import { InputError } from "../../../src/base/errors.js";
import { readModelica } from "../../../src/formats/modelica/read.js";
import { solve } from "../../../src/solve/solve.js";
import { expectWithin } from "../../support/close.js";

export const readFile = (text, choice?) => readModelica({ file: "m.mo", text }, choice);

/** The body starts on line 1. */
export const read = (body) => readFile(`model M ${body}\nend M;`);

export const run = (body, options = {}) => solve(read(body), options);

export function refusal(work) {
  try {
    work();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error("it was accepted");
}

/** Holds each named series to its function of time, at every output. */
export function expectCurves({ time, series }, curves, tolerance = 1e-6) {
  expect(time.length).toBeGreaterThan(1);
  for (const [name, exact] of Object.entries(curves)) {
    for (const [row, t] of time.entries())
      expectWithin(series[name][row], exact(t), tolerance * (1 + Math.abs(exact(t))));
  }
}
