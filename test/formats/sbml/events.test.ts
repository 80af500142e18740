import { expect, test } from "vitest";
import { simulate } from "../../../src/chance/simulate.js";
import { expectWithin } from "../../support/close.js";
import { amount, event, final, parameter, reaction, read, rule, run, species } from "./support.js";

const Parameters = [parameter("a", 1), parameter("b", 2), parameter("T", 2), parameter("clock", 0)];
const parts = (...Events) => ({ Parameters, Rules: [rule("rate", "clock", 1)], Events });
const history = (trigger, options, settings) => [
  ...run(parts(event(trigger, { a: ["plus", "a", 1] }, options)), settings).series.a,
];
const FIRES = { flags: 'initialValue="false"' };
const LATE = 'useValuesFromTriggerTime="false"';

test("a time is kept exactly, and > is still false at it", () => {
  expect(history(["geq", "time", 2])).toEqual([1, 1, 2, 2, 2]);
  expect(history(["leq", "T", "time"])).toEqual([1, 1, 2, 2, 2]);
  expect(history(["eq", "time", "T"], {}, { set: { T: 3 } })).toEqual([1, 1, 1, 2, 2]);
  expect(history(["gt", "time", 2])).toEqual([1, 1, 1, 2, 2]);
});

test("only initialValue false fires at the start", () => {
  for (const trigger of [["geq", "time", 0], ["geq", "time", -1], ["gt", "b", 0], "<true/>"]) {
    expect(history(trigger)).toEqual([1, 1, 1, 1, 1]);
    expect(history(trigger, FIRES)).toEqual([2, 2, 2, 2, 2]);
  }
  expect(history(["geq", "time", "T"], {}, { set: { T: 0 } })).toEqual([1, 1, 1, 1, 1]);
  expect(history(["gt", "time", 0])).toEqual([1, 2, 2, 2, 2]);
});

test("an event repeats by moving its own time", () => {
  expect(history(["geq", "time", "a"])).toEqual([1, 2, 3, 4, 5]);
});

test("one event's assignments are made at once, to concentrations", () => {
  const swap = event(["geq", "time", 1], { a: "X", X: "a" });
  const { series } = run({ ...parts(swap), Species: [species("X", 'initialConcentration="5"')] });
  expect([series.a[1], series.X[1]]).toEqual([5, 2]);
});

test.each([[["geq", "time", 1.5]], [["gt", "clock", 1.5]], [["and", ["geq", "time", 1.5], ["gt", "b", 0]]]])(
  "events that come together on %j",
  (trigger) => {
    const pair = (first, second) =>
      final(
        parts(event(trigger, { a: ["plus", "a", 3] }, first), event(trigger, { a: ["times", "a", 10] }, second)),
        "a",
      );
    expect(pair({ priority: 2, more: LATE }, { priority: 1, more: LATE })).toBe(40);
    expect(pair({ priority: 1, more: LATE }, { priority: "b", more: LATE })).toBe(13);
    expect(pair({ priority: 2 }, { priority: 1 })).toBe(10);
    expect(pair({ priority: 1 }, { priority: 2 })).toBe(4);
  },
);

test.each([[["geq", "time", 1.5]], [["gt", "clock", 1.5]]])("one that is not persistent is cancelled on %j", (due) => {
  const second = (flags) => event(["and", due, ["lt", "a", 5]], { b: 7 }, { priority: 1, flags });
  const after = (a, flags) => final(parts(second(flags), event(due, { a }, { priority: 2 })), "b");
  expect(after(9, 'persistent="true"')).toBe(7);
  expect(after(9, 'persistent="false"')).toBe(2);
  expect(after(1, 'persistent="false"')).toBe(7);
  expect(after(3, 'persistent="false"')).toBe(7);
});

test("one event sets off another", () => {
  expect(final(parts(event(["gt", "a", 5], { b: "a" }), event(["geq", "time", 1], { a: 6 })), "b")).toBe(6);
});

test("what cannot be ordered rightly is refused, and a tie is noted", () => {
  const due = ["geq", "time", 1];
  const ranked = (priority) => parts(event(due, { a: 2 }, { priority }), event(due, { a: 3 }, { priority: 1 }));
  expect(() => read(ranked("clock"))).toThrow(/priorities that vary are not supported/);
  expect(read(ranked(1)).warnings).toEqual([expect.stringMatching(/one priority/)]);
  const cascade = [
    event(due, { a: 6 }, { priority: 3 }),
    event(due, { b: 1 }, { priority: 2 }),
    event(["gt", "a", 5], { b: 9 }, { priority: 1 }),
  ];
  expect(() => read(parts(...cascade))).toThrow(/priorities within a cascade/);
});

test("with chance, a reset shows at its own time and a threshold is never passed", async () => {
  const arrivals = (reset) =>
    simulate(read({ Species: [amount("X", 0)], Reactions: [reaction("In", [], ["X"], 2)], Events: [reset] }), {
      to: 26,
      step: 1,
      runs: 2000,
      seed: 1,
    });
  const timed = await arrivals(event(["geq", "time", 25], { X: 7 }, FIRES));
  expect([timed.mean.X[25], timed.sd.X[25]]).toEqual([7, 0]);
  expectWithin(timed.mean.X[26], 9, 0.15);
  // The count is uniform on 0 … 3 in the end.
  expectWithin((await arrivals(event(["gt", "X", 3], { X: 0 }))).mean.X[26], 1.5, 0.12);
});

test("a window of time opens at its very edge, with nothing else in the model", () => {
  const opening = event(["and", ["geq", "time", 2], ["lt", "time", 2.001]], { a: 5 });
  expect([...run({ Parameters, Events: [opening] }).series.a]).toEqual([1, 1, 5, 5, 5]);
  expect([...run(parts(opening)).series.a]).toEqual([1, 1, 5, 5, 5]);
});
