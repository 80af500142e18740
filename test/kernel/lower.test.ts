import fc from "fast-check";
import { expect, test } from "vitest";
import { evaluate } from "../../src/expression/evaluate.js";
import { apply, num, postorder, ref } from "../../src/expression/tree.js";
import { hoist } from "../../src/kernel/hoist.js";
import { lowerProgram } from "../../src/kernel/lower.js";
import { withoutCancellation } from "../../src/kernel/powers.js";
import { ModuleBuilder } from "../../src/kernel/wasm/module.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { expressions, NAMES, point } from "../support/expressions.js";

/** Each root's value at each point, one point to a lane. */
function compiled(roots, points) {
  const module = new ModuleBuilder(points.length);
  const [inputs, results] = [module.reserveCells(3), module.reserveCells(roots.length)];
  lowerProgram(module, {
    name: "run",
    params: 0,
    roots,
    addressOf: (name) => inputs + NAMES.indexOf(name) * module.cellBytes,
    resultAddress: (index) => results + index * module.cellBytes,
  });
  const { functions, numbers } = module.instantiate();
  numbers.set(
    NAMES.flatMap((name) => points.map((at) => at[name])),
    inputs / 8,
  );
  functions.run();
  return points.map((_, lane) => roots.map((_, i) => numbers[results / 8 + i * points.length + lane]));
}

test("every operation of a random expression gives what the plain evaluator gives from the same arguments", () => {
  fc.assert(
    fc.property(expressions(), fc.array(point, { minLength: 4, maxLength: 4 }), (expr, points) => {
      const nodes = postorder([expr]);
      for (const [lane, values] of compiled(nodes, points).entries()) {
        for (const [i, node] of nodes.entries()) {
          const step =
            node.kind === "apply"
              ? apply(
                  node.op,
                  node.args.map((arg) => num(values[nodes.indexOf(arg)])),
                )
              : node;
          const [expected] = evaluate([step], (name) => points[lane][name]);
          if (Number.isFinite(expected)) expectRelative(values[i], expected, 1e-15);
          else expect(values[i]).toBe(expected);
        }
      }
    }),
    { numRuns: 600 },
  );
});

test("exp and log hold over the whole range of numbers", () => {
  const xs = [
    0,
    -0,
    1,
    -1,
    5e-324,
    1e-310,
    1e-300,
    1 + 1e-15,
    1 - 1e-15,
    709.7,
    709.9,
    -708,
    -740,
    -800,
    1.7e308,
    Infinity,
    -Infinity,
    NaN,
  ];
  xs.push(...fc.sample(fc.double({ min: -700, max: 700 }), 100), ...fc.sample(fc.double(), 100));
  for (const x of xs) {
    const [values] = compiled(
      ["exp", "log"].map((op) => apply(op, [ref("x")])),
      [{ x }, { x }],
    );
    for (const [i, expected] of [Math.exp(x), Math.log(x)].entries()) {
      if (Number.isFinite(expected)) expectWithin(values[i], expected, 4e-16 * Math.abs(expected) + 5e-324);
      else expect(values[i]).toBe(expected);
    }
  }
});

test("a program that spans many functions keeps the values that they share", () => {
  const roots = [ref("x")];
  for (let i = 1; i < 3000; i++)
    roots.push(apply("add", [roots[i - 1], apply("neg", [apply("mul", [roots[i >> 1], num(1e-4)])]), ref("y")]));
  roots.push(apply("add", roots.slice()));
  const at = { x: 1, y: 0.25, z: 0 };
  expect(compiled(roots, [at, at])[1]).toEqual(evaluate(roots, (name) => at[name]));
});

test("hoisting keeps values, and leaves no work on steady names in the loop", () => {
  fc.assert(
    fc.property(expressions(["add", "mul", "div", "neg", "if", "sin"]), point, (expr, at) => {
      const all = evaluate(postorder([expr]), (name) => at[name]);
      fc.pre(all.every((value) => value === 0 || (Math.abs(value) > 1e-3 && Math.abs(value) < 1e3)));
      const { roots, steady } = hoist([expr], (name) => name === "x");
      const known = new Map(
        steady.map(({ name, value }) => [name, evaluate([value], (used) => (used === "x" ? NaN : at[used]))[0]]),
      );
      expectWithin(evaluate(roots, (name) => known.get(name) ?? at[name])[0], all.at(-1), 1e-7);
      for (const node of postorder(roots)) {
        if (node.kind === "apply") expect(postorder([node]).some((part) => part.name === "x")).toBe(true);
      }
    }),
    { numRuns: 500 },
  );
});

test("a chance of infection keeps its digits when cases are few", () => {
  const chance = apply("add", [num(1), apply("neg", [apply("pow", [num(0.997), ref("x")])])]);
  expectRelative(evaluate(withoutCancellation([chance]), () => 1e-20)[0], -1e-20 * Math.log(0.997), 1e-14);
});
