import fc from "fast-check";
import { expect, test } from "vitest";
import { bound } from "../../src/expression/bounds.js";
import { partialDerivatives } from "../../src/expression/derivative.js";
import { evaluate, Tape } from "../../src/expression/evaluate.js";
import { simplify } from "../../src/expression/simplify.js";
import { apply, num, postorder, ref } from "../../src/expression/tree.js";
import { expectWithin } from "../support/close.js";
import { expressions, NAMES, point } from "../support/expressions.js";

const valueAt = (expr, at) => evaluate([expr], (name) => at[name])[0];
const isTame = (expr, at) => evaluate(postorder([expr]), (name) => at[name]).every((value) => Math.abs(value) < 1e4);
const RUNS = { numRuns: 1500 };

test("a tape gives the plain evaluator's bits", () => {
  fc.assert(
    fc.property(expressions(), point, (expr, at) => {
      const tape = new Tape([expr], (name) => NAMES.indexOf(name));
      expect(tape.run(NAMES.map((name) => at[name]))[0]).toBe(valueAt(expr, at));
    }),
    RUNS,
  );
});

test("simplifying keeps finite values", () => {
  // atan2 tells 0 from -0, which simplifying does not keep.
  const plain = expressions().filter((expr) => postorder([expr]).every((node) => node.op !== "atan2"));
  fc.assert(
    fc.property(plain, point, (expr, at) => {
      fc.pre(isTame(expr, at));
      expect(valueAt(simplify([expr])[0], at) + 0).toBe(valueAt(expr, at) + 0);
    }),
    RUNS,
  );
});

test("the derivative matches differences wherever the expression is smooth", () => {
  fc.assert(
    fc.property(expressions(), point, (expr, near) => {
      const at = { x: near.x + 1.37e-4, y: near.y + 2.91e-4, z: near.z + 4.43e-4 };
      const moved = (by) => ({ ...at, x: at.x + by });
      fc.pre([-1e-6, 0, 1e-6].every((by) => isTame(expr, moved(by))));
      const [left, right] = [-1e-6, 1e-6].map((by) => (valueAt(expr, moved(by)) - valueAt(expr, at)) / by);
      fc.pre(Math.abs(left - right) < 1e-4);
      expectWithin(valueAt(partialDerivatives([expr], "x")[0], at), (left + right) / 2, 1e-4);
    }),
    RUNS,
  );
});

test("bounds hold every value over a range", () => {
  const share = fc.integer({ min: 0, max: 100 }).map((n) => n / 100);
  fc.assert(
    fc.property(expressions(), point, share, share, (expr, at, below, above) => {
      fc.pre(isTame(expr, at));
      const range = (name) => (name === "z" ? undefined : { low: num(at[name] - below), high: num(at[name] + above) });
      const [{ low, high }] = bound([expr], range);
      const value = valueAt(expr, at);
      expect(valueAt(low, at) > value + 1e-9 || valueAt(high, at) < value - 1e-9).toBe(false);
    }),
    RUNS,
  );
});

test("bounds are tight for a wave", () => {
  const [{ low, high }] = bound([apply("sin", [ref("x")])], () => ({ low: num(1), high: num(3) }));
  expect([valueAt(low, {}), valueAt(high, {})]).toEqual([Math.sin(3), 1]);
});

test("an expression 100,000 deep needs no stack", () => {
  let expr = ref("x");
  for (let i = 0; i < 100_000; i++) expr = apply("add", [expr, ref("x")]);
  expect(valueAt(partialDerivatives([expr], "x")[0], { x: 2 })).toBe(100_001);
});
