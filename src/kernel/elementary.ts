import { bitsOf } from "./wasm/bytes.js";
import type { FunctionBuilder } from "./wasm/function.js";
import { ROUNDER } from "./wasm/scalars.js";
import { type Vec, vec, vecBits } from "./wasm/vector.js";

/** ln 2 in two parts, the first so short that its product with any exponent is exact. */
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;

/** The lowest power comes first. `x` must be a variable. */
export function polynomial(x: Vec, coefficients: readonly number[]): Vec {
  return coefficients.map(vec).reduceRight((higher, coefficient) => higher.mul(x).add(coefficient));
}

const INVERSE_FACTORIALS = [1];
for (let n = 1; n <= 13; n++) INVERSE_FACTORIALS.push(INVERSE_FACTORIALS[n - 1] / n);

function powerOfTwo(whole: Vec): Vec {
  return whole.add(ROUNDER + 1023).shiftLeft(52);
}

/** e^x in every lane, within about one unit of the last place. */
export function exp(fn: FunctionBuilder, value: Vec): Vec {
  const x = fn.let(value.atMost(710).atLeast(-746));
  const k = fn.let(x.mul(Math.LOG2E).add(ROUNDER).sub(ROUNDER));
  const r = fn.let(x.sub(k.mul(LN2_HIGH)).sub(k.mul(LN2_LOW)));
  // Scaling in two halves reaches subnormal results and overflow by plain multiplication.
  const half = fn.let(k.mul(0.5).floor());
  return polynomial(r, INVERSE_FACTORIALS)
    .mul(powerOfTwo(half))
    .mul(powerOfTwo(k.sub(half)));
}

const ATANH_SERIES = Array.from({ length: 10 }, (_, i) => 2 / (2 * i + 3));

/** ln x + shift × ln 2, for x that is positive, finite and not subnormal. */
export function logOfNormal(fn: FunctionBuilder, value: Vec, shift?: Vec): Vec {
  const bits = fn.let(value.addBits(vecBits(bitsOf(1) - bitsOf(Math.SQRT1_2))));
  const unshifted = bits
    .shiftRight(52)
    .or(2 ** 52)
    .sub(2 ** 52 + 1023);
  const exponent = fn.let(shift ? unshifted.add(shift) : unshifted);
  const f = fn.let(
    bits
      .and(vecBits(2n ** 52n - 1n))
      .addBits(vec(Math.SQRT1_2))
      .sub(1),
  );
  const s = fn.let(f.div(f.add(2)));
  const z = fn.let(s.mul(s));
  // ln(1 + f) = 2 atanh s, and 2s = f − sf keeps the leading term exact.
  const correction = s.mul(f.sub(polynomial(z, ATANH_SERIES).mul(z)));
  return exponent.mul(LN2_HIGH).add(f.sub(correction.sub(exponent.mul(LN2_LOW))));
}

/** ln x in every lane, within about one unit of the last place. `x` must be a variable. */
export function log(fn: FunctionBuilder, x: Vec): Vec {
  const tiny = fn.let(x.lt(1e-300));
  const usual = logOfNormal(fn, x.mul(tiny.choose(2 ** 64, 1)), tiny.and(-64));
  const special = x.eq(0).choose(Number.NEGATIVE_INFINITY, x.sqrt());
  return x.gt(0).and(x.lt(Number.POSITIVE_INFINITY)).choose(usual, special);
}
