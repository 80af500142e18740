import { describe, expect, test } from "vitest";
import { thisThread } from "../../src/base/work.js";
import { infer } from "../../src/infer/infer.js";
import { csv } from "../fit/support.js";
import { ARRIVALS, arrivals, deaths } from "./support.js";

/** Ends every piece after a single step. */
const stepByStep = { run: (job) => thisThread.run({ ...job, input: { ...job.input, milliseconds: 0 } }) };

async function checkpointsOf(model, table, options) {
  const texts = [];
  let pauses = 0;
  const onCheckpoint = (text, isLast) => (pauses++ % 97 === 5 || isLast) && texts.push(text());
  return { result: await infer(model, table, { ...options, onCheckpoint }), texts };
}

test.each([
  ["Metropolis", arrivals("at 2.5: rate = rate * 1.5"), {}],
  ["NUTS", arrivals(), { sampler: "nuts" }],
  ["particle MCMC", deaths("prior mu ~ gamma(2, 4)"), { method: "binomial" }],
])("%s gives the same draws however it is cut up, and from any checkpoint", async (_, model, method) => {
  const table = await csv("t,y", "1,6", "2,4", "3,3");
  const options = { ...method, draws: 30, chains: 2 };
  const whole = await infer(model, table, { ...options, seed: 7 });
  const { result, texts } = await checkpointsOf(model, table, { ...options, seed: 7, runner: stepByStep });
  expect(result).toEqual(whole);
  expect(texts.length).toBeGreaterThan(4);
  for (const resume of texts) expect(await infer(model, table, { ...options, resume })).toEqual(whole);
});

describe("a checkpoint", async () => {
  const options = { draws: 20, seed: 1 };
  const table = await csv(...ARRIVALS);
  const resume = (await checkpointsOf(arrivals(), table, options)).texts.at(-1);

  test("outlives a comment, and serves a new forecast", async () => {
    const { forecast } = await infer(arrivals("# a thought"), table, { ...options, resume, forecast: 1 });
    expect(forecast.time.at(-1)).toBe(5);
  });

  test("is refused for another model, other data or other options", async () => {
    await expect(infer(arrivals("at 2: rate = 1"), table, { ...options, resume })).rejects.toThrow(
      /model or its values have changed/,
    );
    await expect(infer(arrivals(), await csv(...ARRIVALS.with(2, "2,8")), { ...options, resume })).rejects.toThrow(
      /the data/,
    );
    await expect(infer(arrivals(), table, { ...options, resume, seed: 2 })).rejects.toThrow(/seed was 1, and is now 2/);
  });

  test.each([
    ["cut short", resume.slice(0, -40), /is damaged/],
    ["changed", resume.replace('"thin":1', '"thin":2'), /is damaged/],
    ["of a later version", resume.replace('"version":1', '"version":2'), /has version 2/],
    ["something else", "t,y\n1,2\n", /holds something else/],
  ])("is refused when it is %s", async (_, text, message) => {
    await expect(infer(arrivals(), table, { ...options, resume: text })).rejects.toThrow(message);
  });
});

test("progress only rises, and a signal stops the run", async () => {
  const [table, shares, controller] = [await csv(...ARRIVALS), [], new AbortController()];
  await infer(arrivals(), table, { seed: 1, draws: 50, forecast: 1, onProgress: (share) => shares.push(share) });
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  expect(shares.at(-1)).toBe(1);
  const onProgress = () => controller.abort();
  await expect(infer(arrivals(), table, { signal: controller.signal, onProgress })).rejects.toThrow(/abort/);
});
