import { portable } from "../../base/portable.js";
import { at, type FunctionBuilder } from "../wasm/function.js";
import type { ModuleBuilder } from "../wasm/module.js";
import type { I32 } from "../wasm/scalars.js";
import { transposed, type Vec } from "../wasm/vector.js";
import { logOf } from "./samplers.js";
import { uniform } from "./xoshiro.js";

const LAYERS = 2048;
/** Where the tail must begin for that many layers of equal area to close at the top. */
const TAIL = 10.02289706840504;

/** Each layer's width, from the lowest, which includes the tail; then 0. */
function layerWidths(): number[] {
  const area = (TAIL + 1) * portable.exp(-TAIL);
  const widths = [TAIL + 1, TAIL];
  for (let i = 1; i < LAYERS - 1; i++) widths.push(-portable.log(portable.exp(-widths[i]) + area / widths[i]));
  return [...widths, 0];
}

/** As an offset into a table. */
function layerOf(bits: I32): I32 {
  return bits.and(LAYERS - 1).mul(8);
}

/** Standard exponentials in lanes, by Marsaglia and Tsang's (2000) ziggurat: over 99% of them cost one product. */
export class Ziggurat {
  private readonly widths: number;
  private readonly settling: number;

  /** A record starts with its stream. It keeps the bits that were drawn and the result in these fields. */
  constructor(module: ModuleBuilder, bits: number, result: number) {
    const table = (values: number[]): number => module.table(new Int32Array(Float64Array.from(values).buffer));
    const all = layerWidths();
    const [widths, heights] = [table(all), table(all.map((width) => portable.exp(-width)))];
    this.widths = widths;
    this.settling = module.func({ params: 1 }, (fn): undefined => {
      const [record] = fn.params;
      const [layer, place] = [fn.let(layerOf(fn.loadI32(at(record, 8 * bits + 4)))), at(record, 8 * result)];
      fn.returnIf(fn.loadF64(place).lt(fn.loadF64(at(layer, widths + 8))));
      const [low, high] = [0, 8].map((next) => fn.loadF64(at(layer, heights + next)));
      fn.when(layer, () => {
        const height = high.sub(low).mul(uniform(fn, record)).add(low);
        fn.returnIf(logOf(fn, height).add(fn.loadF64(place)).lt(0));
      });
      // The tail is an exponential moved along; after a miss, any exact draw will do.
      fn.storeF64(place, layer.choose(0, TAIL).sub(logOf(fn, uniform(fn, record))));
    });
  }

  /** Bits 32 to 42 choose the layer, and `share` is a uniform made from others. */
  draw(fn: FunctionBuilder, bits: Vec, share: Vec): { draw: Vec; isSettled: Vec } {
    const layers = [0, 1].map((lane) => fn.let(fn.loadPair(at(layerOf(bits.highHalf(lane)), this.widths))));
    const [width, inner] = transposed(layers);
    const draw = fn.let(share.mul(width));
    return { draw, isSettled: draw.lt(inner) };
  }

  /** Mends a record's new draw, if that is not settled. */
  settle(fn: FunctionBuilder, record: I32): void {
    fn.call(this.settling, [record]);
  }
}
