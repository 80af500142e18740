import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { CATALOGUE } from "../../../src/catalogue/catalogue.js";
import { catalogueModel } from "../../../src/catalogue/model.js";
import { parseModel } from "../../../src/formats/read.js";
import { configure } from "../../../src/model/settings.js";
import { epi, fixture } from "../../support/models.js";

const everything = readFileSync("test/formats/epi/everything.epi", "utf8");
const SIR = ["compartment S = 990", "compartment I = 10", "S -> I @ beta * S * I / 1000", "I -> @ 0.1 * I"];
const modelica = (text) => parseModel(text, { file: "test.mo" });

const AWKWARD_NAMES = `lambda c T F gamma np time times state change event sum min exp p du end der list parameters
  recursive simulate solution result plot _ __proto__ β beta заражение zarazhenie R₀ R0 µ 感染 e total_go`.split(/\s+/);
const AWKWARD_TEXT = 'coding: rot13 $x^{ $(y) """" \\ */ --> ]]> <a> &amp; #= %s';

/** Models that every format can express. */
export const MODELS = {
  ...Object.fromEntries(CATALOGUE.map(({ name }) => [name, catalogueModel(name)])),
  ...Object.fromEntries(
    ["measures.epi", "pulse.epi", "stiff.epi", "too-many-doses.epi", "sir.mo", "threshold.mo"].map((name) => [
      name,
      fixture(name),
    ]),
  ),
  "set and span": configure(catalogueModel("sir"), { set: { beta: 0.6, I: 3 }, from: 2, to: 30, step: 3 }),
  everything: epi(everything.replace(/^when V.*/m, "")),
  "late start": configure(epi(everything.replace(/^when V.*/m, "")), { from: 15 }),
  "events in turn": epi(
    "param beta = 0.3",
    "param twice = 2 * beta",
    "param doses = 10",
    "compartment V = twice",
    ...SIR,
    "at 0 every 4: move doses from S to V, doses = 1.5 * doses",
    "at 2 every 6: doses = doses + V / 100",
    "at 8: beta = beta / 2, V = V + twice",
    "at 8: beta = beta + 0.2",
    "when V > 100: move I / 2 from I",
    "time 0 to 20 step 1",
  ),
  "moving time": epi(
    "param beta = 0.4",
    "param end = 1000",
    ...SIR,
    "when I > 100: end = t + 5.3",
    "at end: beta = 0.05",
  ),
  "short changes": epi(
    "compartment X = 0",
    "-> X @ if mod(t, 7) > 3.2 and mod(t, 7) < 3.4 then 10 else 0",
    "when t >= 5.5 and t < 5.501: X = 2 * X",
    "time 0 to 15 step 1",
  ),
  "before the start": epi("param beta = 0.4", "param half = beta / 2", ...SIR, "S -> @ half", "at -3: beta = 0.2"),
  modelica: modelica(`model Swap
    Real x(start = 1), y(start = 5), z, root(start = 1);
    discrete Real k(start = 1);
    Boolean high = x > 2;
  initial equation
    root^3 + root = 3;
  equation
    der(x) = k * cos(time) + 0.3; der(y) = if high then -y else 0.1; der(root) = -root; z = x * y;
    when sample(1.25, 2) then reinit(x, pre(y)); reinit(y, pre(x)); k = -pre(k); end when;
    annotation(experiment(StopTime = 8, Interval = 0.5));
  end Swap;`),
  functions: epi(
    "compartment x = -2.13 signed",
    "-> x @ 1",
    ...`round(3*x) sign(x) mod(x,0.7) mod(-x,-0.7) expm1(x) log1p(x^2) log2(1+x^2) log10(1+x^2) atan2(x,0.5-x) abs(x)
      floor(x) ceil(x) sqrt(abs(x)) asin(x/9) acos(x/9) atan(x) sinh(x) cosh(x) tanh(x) tan(x/9) min(x,1,-x) max(x,0) -x^2
      (-x)^2 2^-x 2^x^2 (2^x)^2 1-(x-1) 1/(x/3) (x>0)+(x>1) -(x>0) pi*x 1e21*x 1e-7*x 3000000000*x 10^-3*x`
      .split(/\s+/)
      .map((formula, i) => `let f${i} = ${formula}`),
    "let on = x > 0 and not (x > 1 or floor(x) == 5) and floor(x) != 7",
    "let pick = 2 * (if on then 1 else if x < -1 then (if x < -2 then 5 else 6) else 3)",
    `let long = ${Array.from({ length: 150 }, (_, i) => `${i} * x`).join(" - ")}`,
    "time 0 to 4 step 0.25",
  ),
  "awkward names": epi(
    `model if_ "${AWKWARD_TEXT}"`,
    ...AWKWARD_NAMES.map((name, i) =>
      i % 2 ? `param ${name} = ${i} "${AWKWARD_TEXT}"` : `compartment ${name} = ${i + 1} "${AWKWARD_TEXT}"`,
    ),
    `go: lambda -> T @ lambda / (${AWKWARD_NAMES.map((name, i) => `${name} / ${i + 1}`).join(" + ")})`,
    "at 1: c = 2 * c",
    "time 0 to 4 step 1",
  ),
};

export const STOPPING = epi("param beta = 0.4", ...SIR, 'when I > 200: stop "full"', "time 0 to 50 step 1");

export function expectSameSeries(actual, expected, label, tolerance = 2e-6) {
  expect(actual?.length, label).toBe(expected.length);
  const size = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-300);
  const gap = expected.reduce((most, value, i) => Math.max(most, Math.abs(value - actual[i])), 0);
  expect(gap / size, label).toBeLessThan(tolerance);
}
