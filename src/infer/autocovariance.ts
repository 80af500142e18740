import { portable } from "../base/portable.js";
import { meanOf } from "../base/statistics.js";

/** Round half a circle. They are kept between calls, since a run's transforms are of few lengths. */
let turns = { cosines: new Float64Array(0), sines: new Float64Array(0) };

function turnsFor(count: number): typeof turns {
  if (turns.cosines.length >= count) return turns;
  const angles = new Float64Array(count).map((_, k) => (Math.PI * k) / count);
  turns = { cosines: angles.map((angle) => portable.cos(angle)), sines: angles.map((angle) => portable.sin(angle)) };
  return turns;
}

/** The discrete Fourier transform in place, for a length that is a power of two. */
function fourier(real: Float64Array, imaginary: Float64Array): void {
  const size = real.length;
  for (let i = 1, j = 0; i < size; i++) {
    let bit = size >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i >= j) continue;
    const [x, y] = [real[i], imaginary[i]];
    real[i] = real[j];
    imaginary[i] = imaginary[j];
    real[j] = x;
    imaginary[j] = y;
  }
  const { cosines, sines } = turnsFor(size / 2);
  for (let half = 1; half < size; half *= 2) {
    for (let k = 0; k < half; k++) {
      const cos = cosines[(k * cosines.length) / half];
      const sin = sines[(k * sines.length) / half];
      for (let i = k, j = k + half; j < size; i += 2 * half, j += 2 * half) {
        const x = cos * real[j] + sin * imaginary[j];
        const y = cos * imaginary[j] - sin * real[j];
        real[j] = real[i] - x;
        imaginary[j] = imaginary[i] - y;
        real[i] += x;
        imaginary[i] += y;
      }
    }
  }
}

/** At every lag, averaged over an even number of chains of one length. Sums are divided by that length, as Geyer (1992) advises. */
export function meanAutocovariance(chains: readonly Float64Array[]): Float64Array {
  const { length } = chains[0];
  const size = 2 ** Math.ceil(Math.log2(2 * length));
  const [power, real, imaginary] = [0, 1, 2].map(() => new Float64Array(size));
  const load = (into: Float64Array, chain: Float64Array): void => {
    const mean = meanOf(chain);
    into.fill(0);
    for (let i = 0; i < length; i++) into[i] = chain[i] - mean;
  };
  // With one chain as the real part and another as the imaginary, the real part of the result is the sum of theirs.
  for (let pair = 0; pair < chains.length; pair += 2) {
    load(real, chains[pair]);
    load(imaginary, chains[pair + 1]);
    fourier(real, imaginary);
    for (let i = 0; i < size; i++) power[i] += real[i] ** 2 + imaginary[i] ** 2;
  }
  fourier(power, imaginary.fill(0));
  return power.subarray(0, length).map((sum) => sum / (size * length * chains.length));
}
