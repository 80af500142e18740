import fc from "fast-check";
import { expect, test } from "vitest";
import { reproductionNumber } from "../../src/analysis/reproduction.js";
import { reproductionAgain } from "../../src/analysis/reproduction-again.js";
import { CATALOGUE } from "../../src/catalogue/catalogue.js";
import { configure } from "../../src/model/settings.js";
import { StartValues } from "../../src/model/start.js";
import { epi } from "../support/models.js";

const outcome = (work) => {
  try {
    return work();
  } catch (error) {
    return error.message;
  }
};

test.each(CATALOGUE)("R0 of $name owes nothing to the values before", ({ text }) => {
  const model = epi(text);
  const [start, again] = [new StartValues(model), reproductionAgain()];
  const names = model.parameters.filter(({ hidden, whyFixed }) => !hidden && !whyFixed).map(({ name }) => name);
  const scales = fc.dictionary(fc.constantFrom(...names.slice(0, 3)), fc.constantFrom(0, 0.3, 1, 4), { minKeys: 1 });
  fc.assert(
    fc.property(scales, (by) => {
      const set = Object.fromEntries(Object.entries(by).map(([name, scale]) => [name, scale * start.get(name)]));
      expect(outcome(() => again(configure(model, { set })))).toEqual(
        outcome(() => reproductionNumber(model, { set })),
      );
    }),
    { numRuns: 25 },
  );
});

test("the first cases go back to whichever group the new values put most at risk", () => {
  const model = epi(`
param a = 1
compartment A = 100
compartment B = 100
compartment I = 100
A -> I @ a * A * I / 100
B -> I @ 2 * B * I / 100
I -> @ I`);
  const again = reproductionAgain();
  const found = [1, 3, 1.5].map((a) => again(configure(model, { set: { a } })).value);
  expect(found).toEqual([1 + 4, 6 + 2, 1.5 + 4].map((value) => expect.closeTo(value, 12)));
});
