import quantile from "@stdlib/stats-base-dists-normal-quantile";
import { expect, test } from "vitest";
import { Random } from "../../src/kernel/random/random.js";
import { xoshiro } from "../../src/kernel/random/xoshiro.js";
import { ModuleBuilder } from "../../src/kernel/wasm/module.js";
import { binomial, expectDistribution, poisson } from "./distributions.js";

const DRAWS = 100_000;
const draws = (draw) => Float64Array.from({ length: DRAWS }, draw);

// The first outputs of the reference xoshiro256plusplus.c from the state 1, 2, 3, 4.
const REFERENCE = [
  41943041n,
  58720359n,
  3588806011781223n,
  3591011842654386n,
  9228616714210784205n,
  9973669472204895162n,
  14011001112246962877n,
  12406186145184390807n,
  15849039046786891736n,
  10450023813501588000n,
];

test.each([
  ["loadI64", "storeI64"],
  ["loadPair", "storePair"],
])("the generator gives its reference output through %s", (load, store) => {
  const module = new ModuleBuilder(2);
  const cells = module.reserveCells(5);
  module.func({ name: "next" }, (fn) => {
    const { bits, next } = xoshiro(
      fn,
      [0, 1, 2, 3].map((i) => fn[load](cells + 16 * i)),
    );
    for (const [i, word] of [...next, bits].entries()) fn[store](cells + 16 * i, word);
  });
  const { functions, numbers } = module.instantiate();
  const words = new BigUint64Array(numbers.buffer, cells, 10);
  words.set([1n, 1n, 2n, 2n, 3n, 3n, 4n, 4n]);
  for (const expected of REFERENCE) {
    functions.next();
    expect(words[8]).toBe(expected);
    if (load === "loadPair") expect(words[9]).toBe(expected);
  }
});

test("the streams of seed 0 are the reference output of SplitMix64, four words each", () => {
  const words = (index) => [...new BigUint64Array(Int32Array.from(new Random(0, index).save()).buffer)];
  expect(words(0)).toEqual([0xe220a8397b1dcdafn, 0x6e789e6aa1b965f4n, 0x06c45d188009454fn, 0xf88bb8a8724c81ecn]);
  expect(words(1)[0]).toBe(0x1b39896a51a8749bn);
});

test("generators do not disturb each other, and carry on from a saved state", () => {
  const [alone, a, b] = [new Random(5), new Random(5), new Random(6)];
  const expected = Array.from({ length: 4 }, () => alone.uniform());
  expect([a.uniform(), b.poisson(3) * 0 + a.uniform()]).toEqual(expected.slice(0, 2));
  b.restore(a.save());
  expect([b.uniform(), a.uniform(), b.uniform()]).toEqual([expected[2], expected[2], expected[3]]);
});

test.each([0.01, 1, 12.5, 19.9, 20, 75, 4000, 1e6])("Poisson draws with mean %d", (mean) => {
  const random = new Random(1);
  expectDistribution(
    draws(() => random.poisson(mean)),
    poisson(mean),
    Math.max(0, Math.floor(mean - 7 * Math.sqrt(mean))),
  );
});

test.each([
  [1, 0.3],
  [10, 0.5],
  [39, 0.5],
  [40, 0.5],
  [100, 0.97],
  [400, 0.08],
  [5000, 0.7],
  [1e6, 0.2],
  [1e9, 2e-9],
  [1e9, 5e-8],
])("binomial draws from %d with chance %d", (n, p) => {
  const random = new Random(2);
  expectDistribution(
    draws(() => random.binomial(n, p)),
    binomial(n, p),
    Math.max(0, Math.floor(n * p - 7 * Math.sqrt(n * p))),
  );
});

/** Which of 100 equally likely bins of the standard normal a value falls in. */
const EDGES = Array.from({ length: 99 }, (_, i) => quantile((i + 1) / 100, 0, 1));
const normalBin = (z) => EDGES.findLastIndex((edge) => edge <= z) + 1;

test.each([
  ["Poisson", (random) => (random.poisson(1e15) - 1e15) / Math.sqrt(1e15)],
  ["binomial", (random) => (random.binomial(2 ** 53, 0.3) - 2 ** 53 * 0.3) / Math.sqrt(2 ** 53 * 0.21)],
  ["normal", (random) => random.normal()],
])("%s draws are normal at huge means", (_, standardised) => {
  const random = new Random(3);
  expectDistribution(
    draws(() => normalBin(standardised(random))),
    (k) => (k < 100 ? 0.01 : 0),
  );
});

test("a chance too small to change 1 - p still counts", () => {
  const random = new Random(4);
  expectDistribution(
    draws(() => random.binomial(2 ** 53, 1e-16)),
    poisson(2 ** 53 * 1e-16),
  );
});

test("draws that are certain", () => {
  const random = new Random(5);
  expect([random.poisson(0), random.binomial(0, 0.5), random.binomial(7, 0), random.binomial(7, 1)]).toEqual([
    0, 0, 0, 7,
  ]);
});
