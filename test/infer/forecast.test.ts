import fc from "fast-check";
import { expect, test } from "vitest";
import { meanOf, varianceOf } from "../../src/base/statistics.js";
import { simulate } from "../../src/chance/simulate.js";
import { infer } from "../../src/infer/infer.js";
import { drawObservation } from "../../src/infer/noise.js";
import { HUB_LEVELS, scoreOf } from "../../src/infer/scores.js";
import { synthesize } from "../../src/infer/synthetic.js";
import { Random } from "../../src/kernel/random/random.js";
import { hubRows } from "../../src/report/forecast-text.js";
import { csv } from "../fit/support.js";
import { expectRelative, expectWithin } from "../support/close.js";
import { epi } from "../support/models.js";
import { ARRIVALS, arrivals, deaths, moments, poisson, sum, upTo } from "./support.js";

test("the forecast of a conjugate model is its predictive distribution, also in a scenario", async () => {
  const options = { seed: 1, forecast: 2, series: ["X"], scenarios: { double: { rate: "2 * rate" } } };
  const { time, origin, series, scenarios } = (await infer(arrivals(), await csv(...ARRIVALS), options)).forecast;
  expect([time, origin]).toEqual([[1, 2, 3, 4, 5, 6], 3]);
  const { average } = moments((rate) => rate ** 20 * Math.exp(-6 * rate), 0, 12, 200);
  for (const [{ y }, factor] of [
    [series, 1],
    [scenarios.double.series, 2],
  ]) {
    const atMost = (count) => sum(upTo(count).map((k) => average((rate) => poisson(k, factor * rate))));
    for (const level of [0.05, 0.5, 0.95]) {
      expect(atMost(y.quantiles[level][5])).toBeGreaterThan(level - 0.03);
      expect(atMost(y.quantiles[level][5] - 1)).toBeLessThan(level + 0.03);
    }
    expectRelative(y.expected.mean[5], factor * 3.5, 0.02);
  }
  // The state is carried over: four days at the old rate, and two at the new.
  expectRelative(scenarios.double.series.X.mean[5], (8 / 6) * series.X.mean[5], 1e-6);
  expect(scenarios.double.series.y.mean.slice(0, 4)).toEqual(series.y.mean.slice(0, 4));
});

test.each(["exact", "binomial"])(
  "with %s chance, a scenario starts from the same particles, after the last observation",
  async (method) => {
    const model = deaths("param p = 0.6", "observe y ~ binomial(X, p)", "prior mu ~ gamma(2, 4)");
    const options = {
      method,
      seed: 1,
      draws: 20,
      particles: 16,
      forecast: 2,
      series: ["X"],
      scenarios: { cure: { mu: 0, p: 0 } },
    };
    const { origin, series, scenarios } = (await infer(model, await csv("t,y", "1,6", "2,4"), options)).forecast;
    const { X, y } = scenarios.cure.series;
    expect(y.mean.slice(origin + 1)).toEqual([0, 0]);
    expect(X.mean.slice(origin + 1)).toEqual([series.X.mean[origin], series.X.mean[origin]]);
    expect(series.X.mean.at(-1)).toBeLessThan(0.8 * X.mean.at(-1));
    expect(series.X.quantiles[0.01][0], "six were seen on the first day").toBeGreaterThanOrEqual(6);
  },
);

test("held-out rows do not touch the posterior, and are scored", async () => {
  const options = { seed: 1, draws: 100 };
  const tested = await infer(arrivals(), await csv(...ARRIVALS, "5,3", "6,", "7,40"), { ...options, holdout: 2 });
  expect(tested.draws).toEqual((await infer(arrivals(), await csv(...ARRIVALS), options)).draws);
  const { count, coverage, overprediction, absoluteError } = tested.forecast.scores.y;
  expect([count, coverage[0.95], overprediction, absoluteError]).toEqual([2, 0.5, 0, 18.5]);
});

test("the weighted interval score is twice the mean quantile loss", () => {
  const number = fc.integer({ min: 0, max: 100 });
  fc.assert(
    fc.property(fc.array(number, { minLength: 23, maxLength: 23 }), number, (values, y) => {
      const sorted = values.toSorted((a, b) => a - b);
      const quantiles = Object.fromEntries(HUB_LEVELS.map((level, i) => [level, [sorted[i]]]));
      const losses = HUB_LEVELS.map((level, i) => (+(y <= sorted[i]) - level) * (sorted[i] - y));
      const { wis, coverage } = scoreOf({ quantiles }, [y], [0]);
      expectWithin(wis, 2 * meanOf(losses), 1e-10);
      expect(coverage[0.8]).toBe(+(y >= quantiles[0.1][0] && y <= quantiles[0.9][0]));
    }),
  );
});

test("a forecast keeps the data's interval, and the hub layout dates a week by its end", async () => {
  const table = await csv("year,week,y", "2024,2,20", "2024,3,26", "2024,4,23", "2024,5,");
  const { forecast } = await infer(arrivals(), table, {
    seed: 1,
    draws: 50,
    calendar: "2023-12-31",
    forecast: "2024-02-04",
  });
  expect(forecast.dates.slice(forecast.origin)).toEqual(["2024-01-21", "2024-01-28", "2024-02-04"]);
  const [header, first, ...rest] = hubRows(forecast, { location: "BG", weekly: true });
  expect(header.join()).toBe("reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value");
  expect(first.slice(0, 7)).toEqual(["2024-01-27", "y", 1, "2024-02-03", "BG", "quantile", 0.01]);
  expect(rest).toHaveLength(2 * 23 - 1);
  expectRelative(forecast.series.y.mean.at(-1), (7 * 72) / 23, 0.05);
});

test.each([
  [{ forecast: -1 }, /runs on from the last observation/],
  [{ forecast: "2024-01-01" }, /no calendar/],
  [{ forecast: 1e9 }, /limit is 100 million/],
  [{ holdout: 4 }, /only 4 with values/],
  [{ scenarios: { a: { rate: 1 } } }, /none is asked for/],
  [{ forecast: 1, scenarios: { a: { rat: 1 } } }, /Did you mean rate/],
  [{ forecast: 1, scenarios: { a: { rate: "2 * rat" } } }, /uses rat/],
  [{ forecast: 1, scenarios: { a: { unused: "2 * unused" } } }, /would do nothing/],
])("refuses %j", async (options, message) => {
  await expect(infer(arrivals("param unused = 1"), await csv(...ARRIVALS), options)).rejects.toThrow(message);
});

test.each([
  ["normal", 3, 2, 3, 4],
  ["poisson", 30, 0, 30, 30],
  ["negbin", 8, 0.5, 8, 8 + 64 / 0.5],
  ["negbin", 50, 7, 50, 50 + 2500 / 7],
  ["binomial", 10.5, 0.4, 4.2, 10.5 * 0.24 + 0.16 / 4],
])("%s(%d, %d) is drawn with its mean and variance", (family, a, b, mean, variance) => {
  const random = new Random(1);
  const draws = Float64Array.from({ length: 40_000 }, () => drawObservation(random, family, a, b));
  expectWithin(meanOf(draws), mean, 4 * Math.sqrt(variance / draws.length));
  expectRelative(varianceOf(draws), variance, 0.08);
});

test("synthetic data lie around the very run that simulate makes", async () => {
  const model = deaths("observe y ~ binomial(death, 1)");
  const { mean } = await simulate(model, { seed: 5, firstRun: 3, runs: 1 });
  expect(synthesize(model, { method: "exact", seed: 5, run: 3 }).columns[0].values).toEqual([...mean.death.slice(1)]);
});

test("synthetic data of the equations are dated, and say which distribution has no meaning", () => {
  const lines = ["calendar 2020-02-28", "compartment X = 0", "-> X @ 2", "time 0 to 2 step 1"];
  const { dates, columns } = synthesize(epi(...lines, "observe y ~ normal(X, 1e-9)"), { seed: 1 });
  expect(dates).toEqual(["2020-02-29", "2020-03-01"]);
  expectWithin(columns[0].values[1], 4, 1e-7);
  expect(() => synthesize(epi(...lines, "observe y ~ poisson(3 - X)"))).toThrow(
    "y cannot be drawn from poisson(-1) at 2020-03-01",
  );
});
