import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Work } from "../../src/studio/state/work.js";

let workers;

class FakeWorker {
  orders = [];
  isEnded = false;
  constructor() {
    workers.push(this);
  }
  postMessage({ input }) {
    this.orders.push(input);
  }
  terminate() {
    this.isEnded = true;
  }
  answer(output, kind = "done") {
    this.onmessage?.({ data: { kind, output } });
  }
}

beforeEach(() => {
  workers = [];
  vi.useFakeTimers();
  vi.stubGlobal("Worker", FakeWorker);
});
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

test("of the jobs that wait only the latest is done, and each answer keeps its own question", () => {
  const work = new Work("explore");
  for (const input of ["a", "b", "c"]) work.run(input);
  workers[0].answer("A");
  expect([work.result.value, work.isBusy.value]).toEqual([{ input: "a", output: "A", isPartial: false }, true]);
  workers[0].answer("C");
  expect([work.result.value.input, work.isBusy.value, workers[0].orders]).toEqual(["c", false, ["a", "c"]]);
});

test("a job that holds up a newer one is ended, and its late answer is never shown", () => {
  const work = new Work("explore");
  work.run("endless");
  vi.advanceTimersByTime(60_000);
  expect([workers[0].isEnded, work.isSlow.value]).toEqual([false, true]);
  work.run("fresh");
  vi.advanceTimersByTime(1000);
  workers[1].answer("FRESH");
  workers[0].answer("LATE");
  expect([workers[0].isEnded, work.result.value.output, work.isSlow.value]).toEqual([true, "FRESH", false]);
});

test("cancelling ends the worker at once, and keeps what it had found", () => {
  const work = new Work("chance");
  work.run("long");
  workers[0].answer("so far", "partial");
  work.cancel();
  expect([workers[0].isEnded, work.isBusy.value, work.wasCancelled.value]).toEqual([true, false, true]);
  expect(work.result.value).toMatchObject({ output: "so far", isPartial: true });
});

test("an answer for work that has since been closed is dropped", () => {
  const work = new Work("fit");
  work.run("old project");
  work.clear();
  work.run("new project");
  workers[0].answer("OLD");
  expect(work.result.value).toBeUndefined();
  workers[0].answer("NEW");
  expect(work.result.value).toMatchObject({ input: "new project", output: "NEW" });
});

test("a worker that dies gives a message, and the next job gets a new one", () => {
  const work = new Work("fit");
  work.run("first");
  workers[0].onerror();
  expect([work.failure.value.problems[0].message, work.isBusy.value]).toEqual([
    expect.stringMatching(/stopped/),
    false,
  ]);
  work.run("second");
  workers[1].answer("SECOND");
  expect([work.failure.value, work.result.value.output]).toEqual([undefined, "SECOND"]);
});
