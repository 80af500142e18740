import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { evaluate } from "../../src/expression/evaluate.js";
import { printExpr } from "../../src/expression/print.js";
import { compartmentRates, inliner } from "../../src/model/dynamics.js";
import { infectedCompartments } from "../../src/model/infected.js";
import { flowLabel } from "../../src/model/model.js";
import { read } from "../formats/modelica/support.js";
import { expectWithin } from "../support/close.js";

const PARAMETERS = "parameter Real b = 0.5, g = 0.1, mu = 0.01, p = 0.3, q = 0.7, w = 0.05, K = 1000;";

/** `rates` gives each state's derivative. S starts at 990, I at 10 and the others at 0. */
function modelOf(rates, declarations = "") {
  const states = Object.keys(rates).map((name) => `Real ${name}(start = ${{ S: 990, I: 10 }[name] ?? 0});`);
  const equations = Object.entries(rates).map(([name, rate]) => `der(${name}) = ${rate};`);
  return read(`${PARAMETERS} ${states.join(" ")} ${declarations} equation ${equations.join("\n")}`);
}

const flowsOf = (model) => model.flows.map((flow) => `${flowLabel(flow)} @ ${printExpr(flow.rate)}`);

/** At any values, also of the parameters, for which the flows were not tried. */
function expectSameSums(model, values) {
  const inline = inliner(model);
  const names = new Map();
  const value = (name) => names.get(name) ?? names.set(name, values[names.size % values.length]).get(name);
  const byFlows = { ...model, compartments: model.compartments.map((item) => ({ ...item, rate: undefined })) };
  const [expected, actual] = [model, byFlows].map((version) => evaluate(compartmentRates(version, inline), value));
  const sizes = evaluate(inline(model.flows.map(({ rate }) => rate)), value);
  const scale = sizes.reduce((total, size) => total + Math.abs(size), 1);
  for (const [i, rate] of expected.entries()) expectWithin(actual[i], rate, 1e-10 * scale);
}

const SIR = { S: "-b * S * I / K", I: "b * S * I / K - g * I", R: "g * I" };
const INFECTION = "S -> I @ b * S * I / K";
const RECOVERY = "I -> R @ g * I";
const VITAL = ["-> S @ mu * N", "S -> I @ b * S * I / N", "S -> @ mu * S", RECOVERY, "I -> @ mu * I", "R -> @ mu * R"];
const vital = { S: "mu * (N - S) - b * S * I / N", I: "I * (b * S / N - (g + mu))", R: "g * I - mu * R" };

describe("the reading that an epidemiologist would give", () => {
  test.each([
    ["factored forms", { ...SIR, I: "I * (S * b / K - g)" }, "", [INFECTION, RECOVERY]],
    [
      "a share that survives",
      { ...SIR, R: "g * (1 - p) * I", D: "g * p * I" },
      "",
      [INFECTION, "I -> R @ g * (1 - p) * I", "I -> D @ g * p * I"],
    ],
    [
      "a share whose rest leaves",
      { ...SIR, R: "g * (1 - p) * I" },
      "",
      [INFECTION, "I -> R @ g * (1 - p) * I", "I -> @ g * p * I"],
    ],
    ["numbers that split", { I: "-0.3 * I", R: "0.1 * I", D: "0.2 * I" }, "", ["I -> R @ 0.1 * I", "I -> D @ 0.2 * I"]],
    [
      "shares that are fractions",
      { I: "-I / 7", R: "p / (p + w) * I / 7", D: "w / (w + p) * I / 7" },
      "",
      ["I -> R @ p * I / (7 * (p + w))", "I -> D @ w * I / (7 * (p + w))"],
    ],
    ["births less deaths, of a fixed population", vital, "parameter Real N = 1000;", VITAL],
    ["births less deaths, of the total", vital, "Real N = S + I + R;", VITAL],
    [
      "births that are split",
      { S: "mu * N * (1 - p) - mu * S", V: "mu * N * p - mu * V" },
      "Real N = S + V;",
      ["-> S @ mu * (1 - p) * N", "S -> @ mu * S", "-> V @ mu * p * N", "V -> @ mu * V"],
    ],
    [
      "births and deaths in one equation",
      { I: "0.3 * I - 0.1 * I", S: "(b - g) * S" },
      "",
      ["-> I @ 0.3 * I", "I -> @ 0.1 * I", "-> S @ b * S", "S -> @ g * S"],
    ],
    [
      "a chance of escape",
      { S: "-S + S * (1 - b / K)^I", I: "S * (1 - (1 - b / K)^I)" },
      "",
      ["S -> I @ (1 - (1 - b / K)^I) * S"],
    ],
    [
      "seasons",
      { S: "-f * S", I: "f * S" },
      "Real f = b * (1 + p * cos(time)) * I;",
      ["S -> I @ b * (1 + p * cos(t)) * S * I"],
    ],
    [
      "a rate that rises",
      { S: "-(b - p * exp(-time)) * S * I", I: "(b - p * exp(-time)) * S * I" },
      "",
      ["S -> I @ (b - p * exp(-t)) * S * I"],
    ],
    [
      "a threshold",
      { ...SIR, S: "if I > 90 then -b * S else 0", I: "if I > 90 then b * S - g * I else -g * I" },
      "",
      ["S -> I @ if I > 90 then b * S else 0", RECOVERY],
    ],
    [
      "a threshold that is written both ways",
      { S: "if I > 50 then -b * S else 0", I: "if 50 >= I then 0 else b * S" },
      "",
      ["S -> I @ if I > 50 then b * S else 0"],
    ],
    [
      "numbers that split with rounding",
      { I: "-I / 14", R: "0.98 * I / 14", D: "0.02 * I / 14" },
      "",
      ["I -> R @ 0.07 * I", "I -> D @ I / 700"],
    ],
    ["a negative parameter", { S: "k * S", I: "-k * S" }, "parameter Real k = -0.1;", ["S -> I @ -k * S"]],
    ["doses at a fixed rate", { S: "mu - w", V: "w" }, "", ["-> S @ mu", "S -> V @ w"]],
    [
      "a rate defined as a sum",
      { I: "-k * I", R: "g * I" },
      "parameter Real k = g + mu;",
      [RECOVERY, "I -> @ (k - g) * I"],
    ],
    [
      "shedding, which moves nobody",
      { I: "-g * I", W: "w * I - mu * W" },
      "",
      ["I -> @ g * I", "-> W @ w * I", "W -> @ mu * W"],
    ],
    [
      "R as what is left",
      { S: `${SIR.S} + w * R`, I: SIR.I },
      "Real R = K - S - I;",
      ["-> S @ w * R", INFECTION, "I -> @ g * I"],
    ],
    ["S as what is left", { I: "b * I * (K - I) / K - g * I" }, "", ["-> I @ b * I * (K - I) / K", "I -> @ g * I"]],
    ["a counter", { C: "b * S * I / K", ...SIR }, "", ["S -> I + C @ b * S * I / K", RECOVERY]],
    [
      "a counter of a share",
      { ...SIR, C: "p * g * I" },
      "",
      [INFECTION, "I -> R @ g * (1 - p) * I", "I -> R + C @ g * p * I"],
    ],
    [
      "predators and prey",
      { S: "S * (b - w * I)", I: "-I * (g - mu * S)" },
      "",
      ["-> S @ b * S", "S -> @ w * S * I", "-> I @ mu * S * I", "I -> @ g * I"],
    ],
  ])("%s", (_, rates, declarations, flows) => {
    const model = modelOf(rates, declarations);
    expect(flowsOf(model)).toEqual(flows);
    expectSameSums(model, [0.7, 1.3, 2.9, 0.4, 3.1, 0.9, 1.7]);
  });

  test("a force of infection that is split between two courses", () => {
    const rates = { S: "-f * S", I: "p * f * S - g * I", A: "(1 - p) * f * S - g * A", R: "g * (I + A)" };
    const model = modelOf(rates, "Real N = S + I + A + R, f = b * (I + q * A) / N;");
    expect(model.flows.map(flowLabel)).toEqual(["S -> I", "S -> A", "I -> R", "A -> R"]);
    expect(infectedCompartments(model)).toEqual(["I", "A"]);
  });

  test("shares that add up to one only for now give no negative rate", () => {
    const model = modelOf({ I: "-g * I", R: "g * p * I", D: "g * q * I" });
    for (const q of [0.7, 0.2, 0.9]) {
      const rates = evaluate(
        model.flows.map(({ rate }) => rate),
        (name) => ({ p: 0.3, q })[name] ?? 1,
      );
      expect(Math.min(...rates)).toBeGreaterThanOrEqual(0);
    }
    expectSameSums(model, [0.7, 1.3, 2.9, 0.4]);
  });
});

test.each([
  [{ x: "y", y: "-w * x" }, /y falls by w \* x even when it is zero/],
  [{ x: "-g * x + sin(time)" }, /for x, sin\(t\) is sometimes positive and sometimes negative/],
  [{ t: "1", S: "-t * S" }, /t is a clock/],
  [{ S: Array.from({ length: 40 }, (_, i) => `(S + sin(${i} * S))`).join(" * ") }, /too many terms/],
])("equations that are not flows say why, and still have their rates: %#", (rates, why) => {
  const model = modelOf(rates);
  expect(model).toMatchObject({ flows: [], whyNoFlows: expect.stringMatching(why) });
  expect(model.compartments.every(({ rate }) => rate)).toBe(true);
});

describe("properties", () => {
  const STATES = ["S", "I", "R"];
  const values = fc.array(
    fc.integer({ min: 10, max: 300 }).map((n) => n / 101),
    { minLength: 13, maxLength: 13 },
  );

  test("the flows of any network are found again: none backwards, and with the same sums", () => {
    const perHead = fc.constantFrom(
      "g",
      "0.25",
      "b * I / K",
      "b * (I + q * R) / N",
      "(1 - p) * w",
      "p * w",
      "mu * (1 + p * sin(time))",
      "(if time > 3 then w else mu)",
      "(1 - exp(-mu * I))",
    );
    const flow = fc
      .tuple(fc.constantFrom(...STATES), fc.constantFrom(...STATES, "nowhere"), perHead)
      .filter(([from, to]) => from !== to);
    fc.assert(
      fc.property(fc.array(flow, { minLength: 1, maxLength: 5 }), values, (flows, numbers) => {
        const term =
          (state) =>
          ([from, to, rate]) =>
            from === state || to === state ? ` ${from === state ? "-" : "+"} ${rate} * ${from}` : "";
        const model = modelOf(
          Object.fromEntries(STATES.map((state) => [state, `0${flows.map(term(state)).join("")}`])),
          "Real N = S + I + R;",
        );
        expect(model.whyNoFlows).toBeUndefined();
        expectSameSums(model, numbers);
        const own = Object.fromEntries(model.parameters.map(({ name, value }) => [name, value.value]));
        const rates = evaluate(
          inliner(model)(model.flows.map(({ rate }) => rate)),
          (name) => own[name] ?? 30 * numbers[name.charCodeAt(0) % 13],
        );
        expect(Math.min(0, ...rates)).toBeGreaterThan(-1e-12);
      }),
      { numRuns: 200 },
    );
  });

  test("whatever the equations, flows that are found add up to them", () => {
    const { expr } = fc.letrec((tie) => ({
      expr: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(...STATES, "N", "(K - S - I)", "b", "p", "q", "1", "0.3", "cos(time)"),
        fc.tuple(tie("expr"), fc.constantFrom("+", "-", "*", "*"), tie("expr")).map((parts) => `(${parts.join(" ")})`),
        fc
          .tuple(tie("expr"), fc.constantFrom("/ N", "/ (S + w)", "^ 2", "/ (if S > 1 then b else 2)"))
          .map((parts) => `(${parts.join(" ")})`),
        fc
          .tuple(fc.constantFrom("I > 1", "time < 2"), tie("expr"), tie("expr"))
          .map(([c, x, y]) => `(if ${c} then ${x} else ${y})`),
      ),
    }));
    let found = 0;
    fc.assert(
      fc.property(expr, expr, expr, values, (x, y, z, numbers) => {
        const model = modelOf({ S: `-${x} * S`, I: `${x} * S - ${y} * I`, R: `${z} * I` }, "Real N = S + I + R;");
        if (model.whyNoFlows) return;
        found++;
        expectSameSums(model, numbers);
      }),
      { numRuns: 300 },
    );
    expect(found).toBeGreaterThan(60);
  });
});
