import { describe, expect, it } from "vitest";
import { seriesNames } from "../../../src/model/model.js";
import { configure } from "../../../src/model/settings.js";
import { read, refusal, stateOf } from "./support.js";

const BASE = "group age = a1, a2, a3\nparam p = 1\ncompartment S[age] = [10, 20, 30]\ncompartment V = 0\n";

function outcome(text, names) {
  const state = stateOf(read(BASE + text));
  state.fireAll();
  return names.map(state.get);
}

describe("events", () => {
  it("have a time, a date or a condition", () => {
    const { events } = read(`${BASE}at p every 7: V = 1\nat 2020-03-06: stop "over"\nwhen[a in age] S[a] < 5: stop`);
    expect(events).toHaveLength(5);
    expect(events[0].trigger).toMatchObject({ kind: "time", time: { name: "p" }, every: { value: 7 } });
    expect(events[1]).toMatchObject({ trigger: { kind: "date", date: "2020-03-06" }, actions: [{ message: "over" }] });
    expect(events[4].trigger.condition.args[0].name).toBe("S[a3]");
  });

  it("do their actions in turn", () => {
    expect(outcome("at 1: p = 4, move 2 * p from S[a1] to V; move 1 to V, move 99 from S[a2]", ["S", "V"])).toEqual([
      32, 9,
    ]);
  });

  it("move all members from the state before", () => {
    const members = ["S[a1]", "S[a2]", "S[a3]"];
    expect(outcome("at 1: move S[a] from S[a in age] to S[next(a)]", members)).toEqual([0, 10, 50]);
    expect(outcome("at 1: move[a in age] 30 * S[a] / S from S[a] to V", members)).toEqual([5, 10, 15]);
  });

  it("set a whole group, or those that a filter picks", () => {
    expect(outcome("param q[age] = 0\nat 1: q = 2, S[a in age where a != a2] = S[a1] + 1", ["q[a3]", "S"])).toEqual([
      2, 42,
    ]);
  });

  it("are followed by parameters, also through a let", () => {
    expect(outcome("let twice = 2 * p\nparam q = twice + 1\nat 1: p = 5", ["q"])).toEqual([11]);
  });
});

describe("a parameter that follows a table", () => {
  const course = (model, name, times) => times.map((time) => stateOf(model).goTo(time).get(name));

  it("goes in steps, and is flat outside", () => {
    const model = read(`${BASE}param b = steps(10: 3, 20: 5)\nparam c = 2 * b`);
    expect(course(model, "c", [0, 19.9, 20, 99])).toEqual([6, 6, 10, 10]);
    expect(seriesNames(model)).toContain("b");
    expect(model.events.every(({ quiet }) => quiet)).toBe(true);
    expect(() => configure(model, { set: { b: 1 } })).toThrow(/follows a table/);
  });

  it("is interpolated, between points that may be parameters", () => {
    const model = configure(read(`${BASE}param b = linear(10: 3, 20 * p: p, 50: 7)`), { set: { p: 1.5 } });
    expect(course(model, "b", [0, 10, 20, 30, 40, 50, 99])).toEqual([3, 3, 2.25, 1.5, 4.25, 7, 7]);
    expect(seriesNames(model).filter((name) => name.includes("b"))).toEqual(["b"]);
  });

  it("warns where a start value would take the first row", () => {
    const warnings = (start) =>
      read(`${BASE}param b = linear(0: 1, 5: 2)\nlet c = b\ncompartment X = ${start}`).warnings;
    expect(warnings("2 * c")).toEqual([expect.stringMatching(/m.epi:5:7: a start value uses b/)]);
    expect(warnings("p")).toEqual([]);
  });

  it("takes dates from a file, with a column for each member", () => {
    const column = (last) => ({ time: [0, 4], dates: ["2020-02-28", "2020-03-03"], values: [0, last] });
    const tables = { "b.csv": { columns: { a1: column(4), a2: column(8), a3: column(12) } } };
    const model = read(`${BASE}calendar 2020-03-01\nparam b[age] = linear(table("b.csv"))`, tables);
    expect(course(model, "b[a2]", [0, 1, 5])).toEqual([4, 6, 8]);
  });

  it.each([
    ["param b = steps(2: 1, 1: 2)", /in order/],
    ["param b = steps(2: 1, 2020-01-01: 2)", /mixed/],
    ["param b = steps(0: V)", /changes during a run/],
    ["param b = linear(0: 1, 1: 2)\nparam c = b", /Write let/],
    ["param b = steps(0: 1)\nat 1: b = 2", /cannot set it/],
    ["param b = steps(0: 1)\nprior b ~ normal(0, 1)", /no prior/],
    ['param b = table("b.csv")', /steps\(table/],
    ["let b = 2 * steps(0: 1)", /whole value/],
  ])("refuses %j", (text, says) => expect(refusal(BASE + text).message).toMatch(says));
});
