import { describe, expect, test } from "vitest";
import { expectWithin } from "../../support/close.js";
import { expectCurves, run } from "./support.js";

const { exp, log, floor } = Math;
const final = ({ series }, ...names) => names.map((name) => series[name].at(-1));

describe("when", () => {
  test("a ball bounces at the times that its speeds give", () => {
    const body = `Real h(start = 5), v; equation der(h) = v; der(v) = -10;
      when h <= 0 then reinit(v, -0.5 * pre(v)); end when;`;
    const { events } = run(body, { to: 2.6 });
    expect(events).toHaveLength(3);
    for (const [i, time] of [1, 2, 2.5].entries()) expectWithin(events[i].time, time, 1e-7);
  });

  /** Grows to 4, then halves and doubles in turn. */
  const sawtooth = (t) => (t < log(4) ? exp(t) : 2 * exp(Math.abs(((t - log(4)) % log(4)) - log(2))));

  test.each([
    "when I > 4 then on = true; elsewhen I < 2 then on = false; end when;",
    "when {I > 4, I < 2} then on = I > 4; end when;",
    "on = I > 4 or pre(on) and I > 2;",
    "algorithm when I > 4 then on := true; end when; when I < 2 then on := false; end when;",
  ])("a lockdown with memory: %s", (rule) => {
    const body = `Real I(start = 1); Boolean on; Integer ups, downs, flips; equation der(I) = if on then -I else I;
      when edge(on) then ups = pre(ups) + 1; end when;
      when not on then downs = pre(downs) + 1; end when;
      when change(on) then flips = pre(flips) + 1; end when; ${rule}`;
    const solution = run(body, { to: 4.5 });
    expectCurves(solution, { I: sawtooth });
    expect(final(solution, "ups", "downs", "flips")).toEqual([3, 2, 5]);
  });

  test("discrete equations that use their own past: a counter, a toggle and a mode", () => {
    const body = `Real x; Boolean high = sin(x) > 0.5, odd, young = initial() or pre(young) and x < 3; Integer n, mode(start = 7);
      equation der(x) = 1;
      n = if edge(high) then pre(n) + 1 else pre(n);
      odd = if edge(high) then not pre(odd) else pre(odd);
      mode = if x > 9 then 2 elseif x > 2 and x < 3 then 1 else pre(mode);`;
    const crossings = (t) => floor((t - Math.PI / 6) / (2 * Math.PI)) + 1;
    expectCurves(run(body, { to: 20, step: 0.37 }), {
      n: crossings,
      odd: (t) => crossings(t) % 2,
      young: (t) => +(t < 3),
      mode: (t) => (t > 9 ? 2 : t > 2 ? 1 : 7),
    });
  });

  test("change follows a whole part, up and down", () => {
    const body = `Real x; Integer level = integer(x), n, seen; equation x = 3.5 * sin(time);
      when change(level) then n = pre(n) + 1; seen = level; end when;`;
    expect(final(run(body, { from: 0.1, to: 3.1 }), "n", "seen")).toEqual([6, 0]);
  });

  test("a condition that holds from the outset does not fire", () => {
    const body = (condition) => `parameter Real T = 0; Integer n; equation when ${condition} then n = 1; end when;`;
    const fires = (condition, options = {}) => final(run(body(condition), options), "n")[0];
    expect([fires("time >= T"), fires("time > T"), fires("T + 1 > 0")]).toEqual([0, 1, 0]);
    expect(fires("time == 0.3")).toBe(1);
    expect(fires("time >= T", { set: { T: 0.5 } })).toBe(1);
  });

  test("a name is its new value and pre its old one, in any order of equations and clauses", () => {
    const body = `discrete Real a(start = 1), b, c, d, e; Real twice = 2 * a; equation
      when sample(0.5, 7) then d = a; end when;
      when time >= 0.5 then b = twice; a = pre(a) + 1; c = pre(a); end when;
      when sample(0.5, 9) then e = pre(a); end when;`;
    expect(final(run(body), "a", "b", "c", "d", "e")).toEqual([2, 4, 1, 2, 1]);
  });

  test("clauses with one condition can swap values", () => {
    const body = `Integer a(start = 1), b(start = 2); equation
      when time > 0.5 then a = pre(b); end when; when time > 0.5 then b = pre(a); end when;`;
    expect(final(run(body), "a", "b")).toEqual([2, 1]);
  });

  test("of causes that come together, only the first acts", () => {
    const body = `Real x; Integer n, m; equation der(x) = 1;
      when sample(2, 2) then n = pre(n) + 10; elsewhen sample(1, 1) then n = pre(n) + 1; end when;
      when {x > 1.5, x > 1.5 and n > 0} then m = pre(m) + 1; end when;`;
    expect(final(run(body, { to: 4.5 }), "n", "m")).toEqual([22, 1]);
  });

  test("pulse vaccination by sample, through a Boolean and with a guard", () => {
    const body = `Real S(start = 80), V; Boolean due = sample(1, 2); equation der(S) = 0; der(V) = 0;
      when due and S > 30 then reinit(S, S / 2); reinit(V, V + S / 2); end when;`;
    expectCurves(run(body, { to: 8, step: 0.5 }), { V: (t) => 80 - 80 / 2 ** Math.min(2, floor((t + 1) / 2)) });
  });

  test("samples before StartTime are not counted", () => {
    const body = `Integer n; equation when sample(0, 1) then n = pre(n) + 1; end when;
      annotation(experiment(StartTime = 2.5, StopTime = 5.5));`;
    expect(final(run(body), "n")).toEqual([3]);
  });

  test("initial() sets values that other start values use", () => {
    const body = `discrete Real k(start = 1, fixed = true); Real x; initial equation x = 10 * k; equation der(x) = 0;
      when {initial(), time >= 0.5} then k = pre(k) + 2; end when;`;
    expectCurves(run(body), { x: () => 30, k: (t) => (t < 0.5 ? 3 : 5) });
  });

  test("an if inside a when chooses values and resets", () => {
    const body = `Real x; Integer n; equation der(x) = 1;
      when sample(1, 1) then if x > 1.5 then n = pre(n) + 1; reinit(x, 0); else n = pre(n); end if; end when;`;
    const [x, n] = final(run(body, { to: 5.5 }), "x", "n");
    expect(n).toBe(2);
    expectWithin(x, 1.5, 1e-9);
  });
});

describe("ending a run", () => {
  test.each([
    'when x < 0.5 then terminate("half"); end when;',
    'if x < 0.5 then terminate("half"); end if;',
    'when x < 0.5 then if time > 0.1 then terminate("half"); end if; end when;',
    'algorithm when x < 0.5 then terminate("half"); end when;',
  ])("%s", (rule) => {
    const { time, events } = run(`Real x(start = 1); equation der(x) = -x; ${rule}`);
    expectWithin(time.at(-1), log(2), 1e-8);
    expect(events.at(-1).label).toMatch(/half/);
  });

  test("a failed assertion is an error that gives its time, line and message", () => {
    const failing = () => run('Real x(start = 1); equation der(x) = -2;\nassert(x > 0, "x ran out");');
    expect(failing).toThrow(/line 2 failed: x ran out/);
    expect(failing).toThrow(/t = 0.5/);
  });
});
