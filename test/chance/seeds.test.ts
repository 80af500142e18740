import { expect, test } from "vitest";
import { catalogueModel } from "../../src/catalogue/model.js";
import { simulate } from "../../src/chance/simulate.js";

// Saved work holds a seed in place of its results. These are what the first release drew, so that no tuning changes them unseen.
test.each([
  ["exact", [0, 92, 88, 7, 95, 0]],
  ["binomial", [0, 97, 91, 0, 86, 97]],
  ["double-poisson", [85, 91, 93, 98, 84, 0]],
])("a seed keeps its %s runs", async (method, released) => {
  const sizes = [];
  await simulate(catalogueModel("village"), {
    method,
    seed: 1,
    runs: 6,
    onOutcome: (run) => void sizes.push(run.finalSize),
  });
  expect(sizes).toEqual(released);
});
