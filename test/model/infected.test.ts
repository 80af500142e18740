import { expect, test } from "vitest";
import { CATALOGUE } from "../../src/catalogue/catalogue.js";
import { catalogueModel } from "../../src/catalogue/model.js";
import { contagion } from "../../src/model/infected.js";
import { epi, fixture } from "../support/models.js";

const inferred = (model) => contagion({ ...model, infected: undefined });

test.each(CATALOGUE.map(({ name }) => name))("the flows of %s show who is infected", (name) => {
  const model = catalogueModel(name);
  // The quarantined are ill, but lead to no infection.
  expect(inferred(model).infected.toSorted()).toEqual(model.infected.filter((other) => other !== "Q").toSorted());
});

test("a host and a vector infect each other", () => {
  const model = epi(
    ...["Sh = 100", "Ih = 1", "Rh = 0", "Sv = 500", "Ev = 0", "Iv = 0"].map((start) => `compartment ${start}`),
    "Sh -> Ih @ 0.01 * Sh * Iv",
    "Ih -> Rh @ Ih",
    "Sv -> Ev @ 0.01 * Sv * Ih",
    "Ev -> Iv @ Ev",
    "time 0 to 1",
  );
  expect(inferred(model)).toEqual({ infected: ["Ih", "Ev", "Iv"], susceptible: ["Sh", "Sv"], infections: [0, 2] });
});

test("infection through water counts the people, not the water", () => {
  const model = epi(
    ...["S = 100", "I = 1", "R = 0", "W = 0"].map((start) => `compartment ${start}`),
    "-> S @ 0.01 * (S + I + R)",
    "S -> I @ S * W / (W + 50)",
    "I -> R @ 0.2 * I",
    "-> W @ 3 * I",
    "W -> @ W",
    "time 0 to 1",
  );
  expect(inferred(model)).toEqual({ infected: ["I"], susceptible: ["S"], infections: [1] });
});

test("where the ill drive nothing, the names S and I tell", () => {
  const model = epi("compartment S = 9", "compartment I = 1", "S -> I @ 0.1 * S", "I -> @ I", "time 0 to 1");
  expect(inferred(model)).toEqual({ infected: ["I"], susceptible: ["S"], infections: [0] });
});

test("with no contagion there are none", () => {
  expect(inferred(fixture("pulse.epi")).infected).toEqual([]);
});
