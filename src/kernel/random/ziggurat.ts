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

/**
 * Adds what standard exponentials in lanes need, by Marsaglia and Tsang's (2000) ziggurat: over 99% of them cost one
 * product. It gives a function that writes one draw to the cell `result` of a group whose first cells are its streams.
 * The layer is bits 32 to 42 of the cell `bits`; `share` is a uniform made from others.
 */
export function addZiggurat(
  module: ModuleBuilder,
  bits: number,
  result: number,
): (fn: FunctionBuilder, group: I32, share: Vec) => void {
  const { cellBytes } = module;
  const table = (values: number[]): number => module.table(new Int32Array(Float64Array.from(values).buffer));
  const all = layerWidths();
  const [widths, heights] = [table(all), table(all.map((width) => portable.exp(-width)))];
  const layerOf = (fn: FunctionBuilder, group: I32, lane: number): I32 =>
    fn
      .loadI32(at(group, cellBytes * bits + 8 * lane + 4))
      .and(LAYERS - 1)
      .mul(8);

  const finish = module.func({ params: 2 }, (fn): undefined => {
    const [lane, layer] = fn.params;
    const place = at(lane, cellBytes * result);
    const [low, high] = [0, 8].map((next) => fn.loadF64(at(layer, heights + next)));
    fn.when(layer, () => {
      const height = high
        .sub(low)
        .mul(uniform(fn, lane, cellBytes))
        .add(low);
      fn.returnIf(logOf(fn, height).add(fn.loadF64(place)).lt(0));
    });
    // The tail is an exponential moved along; after a miss, any exact draw will do.
    fn.storeF64(place, layer.choose(0, TAIL).sub(logOf(fn, uniform(fn, lane, cellBytes))));
  });

  return (fn, group, share) => {
    const lanes = Array.from({ length: module.lanes }, (_, lane) => lane);
    const [width, inner] = transposed(lanes.map((lane) => fn.let(fn.loadPair(at(layerOf(fn, group, lane), widths)))));
    const x = fn.let(share.mul(width));
    fn.store(at(group, cellBytes * result), x);
    fn.when(x.ge(inner).any(), () => {
      for (const lane of lanes) {
        const [first, layer] = [group.add(8 * lane), fn.let(layerOf(fn, group, lane))];
        const isOutside = fn.loadF64(at(first, cellBytes * result)).ge(fn.loadF64(at(layer, widths + 8)));
        fn.when(isOutside, () => fn.call(finish, [first, layer]));
      }
    });
  };
}
