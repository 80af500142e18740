import { exp, logOfNormal, polynomial } from "../elementary.js";
import type { FunctionBuilder } from "../wasm/function.js";
import type { ModuleBuilder } from "../wasm/module.js";
import { type F64, f64, type I32, i32 } from "../wasm/scalars.js";
import { splat, vec } from "../wasm/vector.js";
import { uniform } from "./xoshiro.js";

/** Function indices. Each takes a stream's address first, and is exported under its name. */
export interface Samplers {
  /** (stream, mean) */
  poisson: number;
  /** (stream, trials, chance) */
  binomial: number;
  /** (stream, people, expected): Binomial(people, 1 − exp(−expected / people)) */
  leavers: number;
}

/** Below this mean, walking up the distribution is quicker than rejection. */
const LARGEST_INVERTED_MEAN = 20;
const VALUES_A_TURN = 5;
/** Below this mean, a draw is so often 0 that it pays to look for that first. */
const RARE = 0.2;
/** So near the mode, a ratio of probabilities is quicker as a product than from logarithms. */
const LONGEST_PRODUCT = 40;

export const logOf = (fn: FunctionBuilder, x: F64): F64 => fn.let(logOfNormal(fn, splat(x)).lane(0));
const series = (fn: FunctionBuilder, x: F64, terms: number[]): F64 => polynomial(fn.let(splat(x)), terms).lane(0);

const ODD_RECIPROCALS = [1 / 3, 1 / 5, 1 / 7, 1 / 9];
const STIRLING_SERIES = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680];

/** Padé's approximant: eˣ is (even + odd) / (even − odd) to the last digit, for x up to ln 2. It is short to wait for. */
export function padeParts(fn: FunctionBuilder, x: F64): { even: F64; odd: F64 } {
  const square = fn.let(x.mul(x));
  const fourth = fn.let(square.mul(square));
  const even = square
    .mul(75_600)
    .add(665_280)
    .add(fourth.mul(square.add(840)));
  const odd = square.mul(10_080).add(332_640).add(fourth.mul(42)).mul(x);
  return { even: fn.let(even), odd: fn.let(odd) };
}

/** e⁻ˣ, for x up to 44: the chance that an inverted draw is 0. */
function chanceOfNone(fn: FunctionBuilder, x: F64): F64 {
  const { even, odd } = padeParts(fn, fn.let(x.mul(1 / 64)));
  const power = fn.let(even.sub(odd).div(even.add(odd)));
  for (let i = 0; i < 6; i++) fn.set(power, power.mul(power));
  return power;
}

/** ln of the Poisson probability of k, in Loader's (2000) form, which keeps its digits at any mean. */
function addLogPoisson(module: ModuleBuilder): number {
  return module.func({ numbers: 2 }, (fn) => {
    const [k, mean] = fn.numbers;
    fn.when(k.lt(16), () => {
      const term = fn.let(f64(1));
      fn.loop((done) => {
        fn.breakIf(k.lt(1), done);
        fn.set(term, term.mul(mean).div(k));
        fn.set(k, k.sub(1));
      });
      fn.return(logOf(fn, term).sub(mean));
    });
    const gap = fn.let(k.sub(mean));
    const v = fn.let(gap.div(k.add(mean)));
    const deviance = fn.let(f64(0));
    fn.when(
      v.abs().lt(0.02),
      () => {
        const square = fn.let(v.mul(v));
        fn.set(deviance, v.mul(gap.add(series(fn, square, ODD_RECIPROCALS).mul(square).mul(k).mul(2))));
      },
      () => fn.set(deviance, k.mul(logOf(fn, k.div(mean))).sub(gap)),
    );
    const stirling = series(fn, f64(1).div(k.mul(k)), STIRLING_SERIES).div(k);
    return logOf(fn, k.mul(2 * Math.PI))
      .mul(-0.5)
      .sub(stirling)
      .sub(deviance);
  });
}

/**
 * Walks up from 0, whose probability is `first`. `ratio` gives P(k) / P(k − 1). Several values are passed between
 * branches, since where a walk ends cannot be predicted.
 */
function invert(fn: FunctionBuilder, u: F64, first: F64, ratio: (k: F64) => F64): F64 {
  const [k, term, below, passed] = [fn.let(f64(0)), fn.let(first), fn.let(f64(0)), fn.let(i32(0))];
  fn.repeat(() => {
    for (let i = 1; i <= VALUES_A_TURN; i++) {
      fn.set(below, below.add(term));
      fn.set(passed, passed.add(u.gt(below)));
      fn.set(term, term.mul(ratio(k.add(i))));
    }
    fn.set(k, k.add(VALUES_A_TURN));
    // Rounding can leave a sliver of u beyond the last value.
    return u.gt(below).and(term.gt(1e-20));
  });
  return passed.toNumber();
}

const isSurelyNone = (u: F64, mean: F64): I32 => mean.lt(RARE).and(u.add(mean).le(1));

/** The hat of Hörmann's (1993) transformed rejection. */
interface Hat {
  a: F64;
  b: F64;
  centre: F64;
  /** Heights below this need no test, away from the tails. */
  sure: F64;
  most: F64;
}

/** Returns from the function with a draw. `accepts` is told a candidate and its height under the hat. */
function reject(fn: FunctionBuilder, stream: I32, hat: Hat, accepts: (k: F64, height: F64) => I32): F64 {
  fn.loop(() => {
    const u = fn.let(uniform(fn, stream).sub(0.5));
    const v = uniform(fn, stream);
    const edge = fn.let(f64(0.5).sub(u.abs()));
    // The whole part of the centre is added last, so that huge means lose no low digits.
    const whole = fn.let(hat.centre.floor());
    const k = fn.let(hat.a.mul(2).div(edge).add(hat.b).mul(u).add(hat.centre.sub(whole)).floor().add(whole));
    fn.returnIf(edge.ge(0.07).and(v.le(hat.sure)), k);
    fn.when(k.ge(0).and(k.le(hat.most)), () => {
      fn.returnIf(accepts(k, fn.let(v.div(hat.a.div(edge.mul(edge)).add(hat.b)))), k);
    });
  });
  return f64(0);
}

function addPoisson(module: ModuleBuilder, logPoisson: number): number {
  return module.func({ name: "poisson", params: 1, numbers: 1 }, (fn) => {
    const [[stream], [mean]] = [fn.params, fn.numbers];
    fn.returnIf(mean.gt(0).not(), f64(0));
    fn.returnIf(mean.gt(2 ** 60), mean.floor());
    fn.when(mean.lt(LARGEST_INVERTED_MEAN), () => {
      const u = uniform(fn, stream);
      fn.returnIf(isSurelyNone(u, mean), f64(0));
      fn.return(invert(fn, u, chanceOfNone(fn, mean), (k) => mean.div(k)));
    });
    const b = fn.let(mean.sqrt().mul(2.53).add(0.931));
    const a = fn.let(b.mul(0.02483).sub(0.059));
    const sure = f64(0.9277).sub(f64(3.6224).div(b.sub(2)));
    const scale = f64(1.1328).div(b.sub(3.4)).add(1.1239);
    return reject(fn, stream, { a, b, centre: mean.add(0.43), sure, most: f64(2 ** 61) }, (k, height) =>
      logOf(fn, height.mul(scale)).le(fn.ask(logPoisson, [k, mean])),
    );
  });
}

/** For a chance of at most a half, and a mean of 10 or more. */
function addLargeBinomial(module: ModuleBuilder, logPoisson: number): number {
  return module.func({ params: 1, numbers: 2 }, (fn) => {
    const [[stream], [n, p]] = [fn.params, fn.numbers];
    const [mean, q] = [fn.let(n.mul(p)), fn.let(f64(1).sub(p))];
    const sd = fn.let(mean.mul(q).sqrt());
    const b = fn.let(sd.mul(2.53).add(1.15));
    const a = fn.let(b.mul(0.0248).add(p.mul(0.01)).sub(0.0873));
    const hat = { a, b, centre: mean.add(0.5), sure: f64(0.92).sub(f64(4.2).div(b)), most: n };
    const logWeight = (k: F64): F64 => fn.ask(logPoisson, [k, mean]).add(fn.ask(logPoisson, [n.sub(k), n.mul(q)]));
    return reject(fn, stream, hat, (k, height) => {
      const level = fn.let(height.mul(f64(5.1).div(b).add(2.83)).mul(sd));
      const mode = fn.let(mean.add(p).floor());
      const accepted = fn.let(level.lt(0));
      const byProduct = (): void => {
        const [ratio, odds] = [fn.let(f64(1)), fn.let(p.div(q))];
        const [j, last] = [fn.let(k.min(mode)), fn.let(k.max(mode))];
        fn.loop((done) => {
          fn.breakIf(j.ge(last), done);
          fn.set(ratio, ratio.mul(n.sub(j).mul(odds).div(j.add(1))));
          fn.set(j, j.add(1));
        });
        const [above, at] = [splat(k).gt(splat(mode)), splat(level)];
        const margin = above.choose(splat(ratio).sub(at), vec(1).sub(at.mul(splat(ratio))));
        fn.set(accepted, margin.lane(0).ge(0));
      };
      const byLogarithms = (): void => fn.set(accepted, logOf(fn, level).le(logWeight(k).sub(logWeight(mode))));
      fn.when(k.sub(mode).abs().le(LONGEST_PRODUCT), byProduct, byLogarithms);
      return accepted;
    });
  });
}

function invertBinomial(fn: FunctionBuilder, u: F64, n: F64, none: F64, odds: F64): F64 {
  return invert(fn, u, none, (k) => n.add(1).sub(k).div(k).mul(odds)).min(n);
}

function addBinomial(module: ModuleBuilder, large: number): number {
  const atMostHalf = module.func({ params: 1, numbers: 2 }, (fn) => {
    const [[stream], [n, p]] = [fn.params, fn.numbers];
    const mean = fn.let(n.mul(p));
    fn.returnIf(mean.gt(0).not(), f64(0));
    fn.when(mean.ge(LARGEST_INVERTED_MEAN), () => fn.return(fn.ask(large, [stream, n, p])));
    const u = uniform(fn, stream);
    fn.returnIf(isSurelyNone(u, mean), f64(0));
    const q = fn.let(f64(1).sub(p));
    // The second term restores what rounding took from 1 − p.
    const logQ = logOf(fn, q).add(f64(1).sub(q).sub(p).div(q));
    return invertBinomial(fn, u, n, chanceOfNone(fn, n.mul(logQ).neg()), fn.let(p.div(q)));
  });
  return module.func({ name: "binomial", params: 1, numbers: 2 }, (fn) => {
    const [[stream], [n, p]] = [fn.params, fn.numbers];
    const fewer = fn.ask(atMostHalf, [stream, n, p.gt(0.5).choose(f64(1).sub(p), p)]);
    return p.gt(0.5).choose(n.sub(fewer), fewer);
  });
}

/** Knowing the hazard saves a logarithm, and mostly an exponential too. */
function addLeavers(module: ModuleBuilder, large: number, binomial: number): number {
  return module.func({ name: "leavers", params: 1, numbers: 2 }, (fn) => {
    const [[stream], [n, expected]] = [fn.params, fn.numbers];
    const hazard = fn.let(expected.div(n));
    fn.when(hazard.gt(Math.LN2), () =>
      fn.return(n.sub(fn.ask(binomial, [stream, n, exp(fn, splat(hazard.neg())).lane(0)]))),
    );
    fn.when(expected.lt(LARGEST_INVERTED_MEAN), () => {
      const u = uniform(fn, stream);
      fn.returnIf(isSurelyNone(u, expected), f64(0));
      const { even, odd } = padeParts(fn, hazard);
      fn.return(invertBinomial(fn, u, n, chanceOfNone(fn, expected), fn.let(odd.mul(2).div(even.sub(odd)))));
    });
    const { even, odd } = padeParts(fn, hazard);
    return fn.ask(large, [stream, n, odd.mul(2).div(even.add(odd))]);
  });
}

export function addSamplers(module: ModuleBuilder): Samplers {
  const logPoisson = addLogPoisson(module);
  const large = addLargeBinomial(module, logPoisson);
  const binomial = addBinomial(module, large);
  return { poisson: addPoisson(module, logPoisson), binomial, leavers: addLeavers(module, large, binomial) };
}
