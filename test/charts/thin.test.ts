import fc from "fast-check";
import { expect, test } from "vitest";
import { thinLine } from "../../src/charts/thin.js";

const pixels = { toPixel: (value) => value };
const thinned = (y, more = {}) =>
  thinLine({ kind: "line", x: y.map((_, i) => i), y, ...more }, { x: pixels, y: pixels });

test("a thinned line passes within a twentieth of a pixel of every point, and keeps its ends", () => {
  const bends = fc.array(fc.double({ min: -0.05, max: 0.05, noNaN: true }), {
    minLength: 2,
    maxLength: 400,
    size: "max",
  });
  const property = fc.property(bends, (turns) => {
    let [slope, height] = [0, 0];
    const y = turns.map((turn) => {
      slope += turn;
      height += slope;
      return Math.round(100 * height) / 100;
    });
    const kept = thinned(y);
    expect([kept[0][0], kept.at(-1)[0]]).toEqual([0, y.length - 1]);
    const gaps = kept.slice(1).flatMap(([x2, y2], i) => {
      const [x1, y1] = kept[i];
      return y.slice(x1, x2 + 1).map((value, step) => Math.abs(y1 + ((y2 - y1) * step) / (x2 - x1) - value));
    });
    expect(Math.max(...gaps)).toBeLessThan(0.05 + 1e-9);
  });
  fc.assert(property);
});

test("a smooth curve keeps few of its points, while gaps and steps stay as they are", () => {
  expect(thinned(Array.from({ length: 1000 }, (_, i) => 200 * Math.sin(i / 200))).length).toBeLessThan(150);
  expect(thinned([1, 1, 1, Number.NaN, 1, 1, 1]).map(([x]) => x)).toEqual([0, 2, Number.NaN, 4, 6]);
  expect(thinned([0, 1, 2, 3], { steps: true })).toHaveLength(4);
});
