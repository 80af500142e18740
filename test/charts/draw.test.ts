import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { textWidth } from "../../src/charts/text.js";
import { document, drawFigure, drawPanel, elementsOf, range, textsOf } from "./support.js";

const line = (y, more = {}) => ({ kind: "line", x: range(y.length), y, ...more });
const marks = (svg, kind) => [...svg.querySelectorAll(`[aria-label="${kind}"]`)];
const pathOf = (svg, kind = "line") => marks(svg, kind)[0].firstChild.getAttribute("d");
const pointsOf = (path) => [...path.matchAll(/(-?[\d.]+),(-?[\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]);
const labels = (scale) => scale.ticks.map(({ lines }) => lines.join(" ").replaceAll("\u202F", " "));
const yLabels = (values, y = {}) => labels(drawPanel({ y, layers: [line(values)] }).panels[0].y);

describe("positions", () => {
  test("a line passes through its data, as measured against the frame", () => {
    const svg = drawPanel({ y: { domain: [0, 8] }, layers: [line([0, 8, 2])] });
    const { left, right, top, bottom } = svg.panels[0].frame;
    expect(pointsOf(pathOf(svg))).toEqual([
      [left, bottom],
      [(left + right) / 2, top],
      [right, bottom - (bottom - top) / 4],
    ]);
  });

  test("the middle of a log axis is the geometric mean", () => {
    const { y, frame } = drawPanel({ y: { log: true, domain: [1, 1e4] }, layers: [line([1, 5])] }).panels[0];
    expect(y.toValue((frame.top + frame.bottom) / 2)).toBeCloseTo(100, 9);
    expect(y.toPixel(100)).toBeCloseTo((frame.top + frame.bottom) / 2, 9);
  });

  test("a gap breaks a line, and a value between gaps is a dot", () => {
    const svg = drawPanel({ layers: [line([1, 2, NaN, 3, NaN, 4, 5])] });
    expect(pathOf(svg).match(/M/g)).toHaveLength(3);
    expect(marks(svg, "dot")[0].children).toHaveLength(1);
  });

  test("on a log axis a line falls off the floor at zero, and a zero point stands on it", () => {
    const layers = [line([100, 1, 0]), { kind: "points", x: [1], y: [0] }];
    const svg = drawPanel({ y: { log: true }, layers });
    const { bottom } = svg.panels[0].frame;
    expect(pointsOf(pathOf(svg))[2][1]).toBeGreaterThan(bottom + 100);
    expect(marks(svg, "dot").at(-1).firstChild.getAttribute("transform")).toContain(`,${bottom})`);
  });

  test("a million points are thinned, and keep a spike of one", () => {
    const y = Float64Array.from({ length: 1e6 }, (_, i) => (i === 654_321 ? 10 : Math.sin(i)));
    const svg = drawPanel({ layers: [line(y)] });
    const points = pointsOf(pathOf(svg));
    expect(points.length).toBeLessThan(720 * 8);
    expect(Math.min(...points.map(([, pixel]) => pixel))).toBeCloseTo(svg.panels[0].y.toPixel(10), 1);
  });

  test("bars are as long as their values, and lie down when the names are on y", () => {
    const svg = drawPanel({ y: { categories: ["a", "b"] }, layers: [{ kind: "bars", values: [1, 3] }] });
    const [first, second] = [...marks(svg, "rect")[0].children].map((bar) => (name) => Number(bar.getAttribute(name)));
    expect(second("width") / first("width")).toBeCloseTo(3, 6);
    expect(first("y")).toBeLessThan(second("y"));
  });

  test("a heat map's cells meet half way along a log axis, and a gap stays empty", () => {
    const layers = [{ kind: "heat", x: [1, 100], y: [0, 1], values: [0, 1, NaN, NaN] }];
    const svg = drawPanel({ x: { log: true }, layers });
    const { x, y, frame } = svg.panels[0];
    const [middle, half] = [x.toPixel(10), y.toPixel(0.5)].map(Math.round);
    expect(
      [...marks(svg, "heat map")[0].children].map((cell) => [cell.getAttribute("fill"), cell.getAttribute("d")]),
    ).toEqual([
      ["#440154", `M${frame.left},${frame.bottom}H${middle}V${half}H${frame.left}Z`],
      ["#fde725", `M${middle},${frame.bottom}H${frame.right}V${half}H${middle}Z`],
    ]);
  });
});

describe("ticks", () => {
  test.each([
    [[0, 0.3], {}, ["0", "0.05", "0.10", "0.15", "0.20", "0.25", "0.30"]],
    [[0, 30_000], {}, ["0", "5000", "10 000", "15 000", "20 000", "25 000", "30 000"]],
    [[0, 1e7], {}, ["0", "2M", "4M", "6M", "8M", "10M"]],
    [[0, 5e-12], {}, ["0", "1×10⁻¹²", "2×10⁻¹²", "3×10⁻¹²", "4×10⁻¹²", "5×10⁻¹²"]],
    [[0, 1], { percent: true }, ["0%", "20%", "40%", "60%", "80%", "100%"]],
    [[1e-12, 1e9], { log: true }, "10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 1 10² 10⁴ 10⁶ 10⁸".split(" ")],
    [[1, 100], { log: true }, ["1", "2", "5", "10", "20", "50", "100"]],
    [[-1e-12, 100], { zero: true }, ["0", "20", "40", "60", "80", "100"]],
  ])("%j %j", (values, axis, expected) => expect(yLabels(values, axis)).toEqual(expected));

  test("a constant with rounding noise is drawn flat", () => {
    expect(yLabels([1000, 1000 + 1e-11])).toEqual(["900", "950", "1000", "1050", "1100"]);
  });

  test("dates fall on the first of the month, with the year where it changes", () => {
    const x = { calendar: { date: "2019-11-15", time: 10 }, domain: [10, 160] };
    const scale = drawPanel({ x, layers: [] }).panels[0].x;
    expect(labels(scale)).toEqual(["Dec 2019", "Jan 2020", "Feb", "Mar", "Apr"]);
    expect(scale.ticks.map(({ value }) => value)).toEqual([26, 57, 88, 117, 148]);
  });

  test("every label reads back as its tick's value, and no two touch", () => {
    const read = (label) => {
      const plain = label
        .replace(/10([⁻⁰¹²³⁴-⁹]+)/, "1e$1")
        .normalize("NFKC")
        .replace(/−/g, "-")
        .replace(/ /g, "");
      return plain
        .replace("M", "×1e6")
        .split("×")
        .reduce((product, factor) => product * Number(factor), 1);
    };
    const size = fc.double({ min: -12, max: 12, noNaN: true }).map((power) => 10 ** power);
    fc.assert(
      fc.property(size, size, fc.boolean(), fc.integer({ min: 280, max: 1200 }), (low, span, log, width) => {
        const layers = [{ kind: "points", x: [low, low + span], y: [0, 1] }];
        const { x } = drawPanel({ x: { log }, layers }, { width }).panels[0];
        expect(x.ticks.length).toBeGreaterThan(0);
        for (const [i, { value, lines }] of x.ticks.entries()) {
          expect(Math.abs(read(lines[0]) - value)).toBeLessThanOrEqual(Math.abs(value) * 1e-13);
          if (i === 0) continue;
          const room = x.toPixel(value) - x.toPixel(x.ticks[i - 1].value);
          expect(room).toBeGreaterThan(textWidth(lines[0] + x.ticks[i - 1].lines[0], 11) / 2);
        }
      }),
      { numRuns: 300 },
    );
  });
});

describe("colours and legend", () => {
  test("layers with one key share a colour, and one label is one entry", () => {
    const band = { kind: "band", x: [0, 1], low: [0, 0], high: [1, 1], label: "I" };
    const svg = drawPanel({ layers: [line([0, 1], { label: "S" }), band, line([1, 0], { label: "I" })] });
    const [first, second] = marks(svg, "line").map((mark) => mark.getAttribute("stroke"));
    expect(marks(svg, "area")[0].getAttribute("fill")).toBe(second);
    expect(first).not.toBe(second);
    expect(marks(svg, "legend")[0].children).toHaveLength(2);
  });

  test("a hundred series: the first 35 all differ, and the legend counts those it leaves out", () => {
    const svg = drawPanel({ layers: range(100, (i) => line([0, i], { label: `series ${i}` })) }, { width: 340 });
    const looks = marks(svg, "line").map((mark) => mark.getAttribute("stroke") + mark.getAttribute("stroke-dasharray"));
    expect(new Set(looks.slice(0, 35)).size).toBe(35);
    const listed = textsOf(svg).filter((text) => text.startsWith("series")).length;
    expect(textsOf(svg)).toContain(`and ${100 - listed} more`);
  });
});

describe("any input gives a sound drawing", () => {
  test("markup stays text", () => {
    const text = `</text><script>"a"&'b'</script>`;
    const panels = [
      { x: { label: text }, y: { label: `\u0000${text}\uD800` }, layers: [line([1, 2], { label: text })] },
    ];
    const svg = drawFigure({ title: text, panels }, { document, width: 720 });
    expect(textsOf(svg).filter((found) => found === text)).toHaveLength(4);
    expect(elementsOf(svg).map(({ name }) => name)).not.toContain("script");
  });

  test("a long title wraps at phone width, and a height is kept to", () => {
    const title = "Модель эпидемии с вакцинацией и потерей иммунитета";
    const panel = { x: {}, y: {}, layers: [line([1, 2])] };
    const svg = drawFigure({ title, columns: 2, panels: [panel, panel] }, { document, width: 320, height: 600 });
    const lines = textsOf(svg).filter((text) => /[а-я]/.test(text));
    expect(lines.length).toBeGreaterThan(1);
    expect(lines.join(" ")).toBe(title);
    expect(svg.getAttribute("viewBox")).toBe("0 0 320 600");
    expect(svg.panels[1].frame.top).toBeGreaterThan(svg.panels[0].frame.bottom);
  });

  test("a low row takes its least height from the others, not from beyond the drawing", () => {
    const panel = { x: {}, y: {}, layers: [line([1, 2])] };
    const svg = drawFigure({ heights: [5, 1], panels: [panel, panel] }, { document, width: 720, height: 340 });
    expect(svg.getAttribute("height")).toBe("340");
  });

  test("whatever the numbers, texts and axes, it is well-formed and has only finite coordinates", () => {
    const number = fc.oneof(fc.double(), fc.integer({ min: -3, max: 400 }));
    const values = fc.array(number, { maxLength: 5 });
    const label = fc.string({ unit: "binary", maxLength: 30 });
    const kind = fc.constantFrom("line", "band", "points", "bars", "histogram", "rule", "heat");
    const flags = { steps: fc.boolean(), arrows: fc.boolean(), axis: fc.constantFrom("x", "y") };
    const lists = { x: values, y: values, low: values, high: values, values, edges: values };
    const layer = fc.record({ kind, label, at: number, ...flags, ...lists });
    const calendar = fc.constant({ date: "2020-03-01", time: 0 });
    const axis = fc.record(
      {
        label,
        calendar,
        log: fc.boolean(),
        percent: fc.boolean(),
        domain: fc.tuple(number, number),
        categories: fc.array(label),
      },
      { requiredKeys: [] },
    );
    const panel = fc.record({ title: label, x: axis, y: axis, layers: fc.array(layer, { maxLength: 3 }) });
    fc.assert(
      fc.property(fc.array(panel, { maxLength: 2 }), fc.integer({ min: 0, max: 1000 }), (panels, width) => {
        const svg = drawFigure({ panels }, { document, width });
        expect(elementsOf(svg)[0].name).toBe("svg");
        expect(svg.markup).not.toMatch(/NaN|Infinity|undefined/);
      }),
      { numRuns: 300 },
    );
  });
});
