import { expect, test } from "vitest";
import { Swarm } from "../../src/chance/swarm.js";
import { epi } from "../support/models.js";
import { binomial, expectDistribution, sample } from "./distributions.js";

const decay = (people, hazard) =>
  epi(`param h = ${hazard}`, `compartment A = ${people}`, "A -> @ h * A", "time 0 to 3 step 1");

test.each([
  [1, 0.3],
  [7, 0.69],
  [200, 1e-3],
  [370, 0.69],
  [1023, 0.25],
  [1024, 0.25],
])("tabled draws: %d people with a hazard of %d, over three steps", (people, hazard) => {
  const { at } = sample(decay(people, hazard), ["A"], { method: "binomial", runs: 20_000 });
  expectDistribution(at("A", 1), binomial(people, Math.exp(-hazard)));
  expectDistribution(at("A", 3), binomial(people, Math.exp(-3 * hazard)));
});

test("a table that other values have filled changes no draw", () => {
  const finals = (hazards) => {
    const swarm = new Swarm(decay(300, 0.1), { method: "binomial", capacity: 50, varied: ["h"] });
    for (const hazard of hazards) {
      swarm.setValues([hazard]);
      swarm.start(1, 0, 50);
      swarm.advance(3);
    }
    return Array.from({ length: 50 }, (_, run) => swarm.people(run)[0]);
  };
  expect(finals([0.5, 0.01, 0.2])).toEqual(finals([0.2]));
});
