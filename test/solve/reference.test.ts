import { expect, test } from "vitest";
import { solve } from "../../src/solve/solve.js";
import { expectWithin } from "../support/close.js";
import { fixture, valueAt } from "../support/models.js";

// From closed forms, and SciPy at a tolerance of 1e-12: series, time, value, and how near it must be.
const CASES = [
  [
    "sis.epi",
    {},
    [
      ["I", 2.0, 1.149388343, 1.1e-6],
      ["I", 10.0, 3.480363129, 3.5e-6],
      ["I", 40.0, 106.8581269, 0.00011],
      ["I", 63.0, 188.8384284, 0.00019],
    ],
  ],
  [
    "threshold.epi",
    {},
    [
      ["S", 30.0, 10878.0, 1e-6],
      ["I", 1.8, 70.77672483, 7.1e-5],
      ["R", 1.8, 51.22327517, 5.1e-5],
    ],
  ],
  [
    "threshold.epi",
    { set: { critical: 100.0 }, to: 38.0 },
    [
      ["I", 2.0, 6323.270855, 0.0063],
      ["S", 38.0, 0.00245382127, 2.5e-6],
    ],
  ],
  [
    "seir-shares.epi",
    { method: "euler", dt: 1.0 },
    [
      ["I", 30.0, 0.0004419462884, 1.4e-12],
      ["I", 80.0, 0.3900201218, 3.9e-10],
      ["I", 169.0, 0.0003196384089, 1.3e-12],
    ],
  ],
  [
    "seir-shares.epi",
    {},
    [
      ["I", 30.0, 0.0007407151402, 7.4e-9],
      ["I", 75.0, 0.3710879965, 3.7e-6],
      ["R", 169.0, 0.9973954669, 1e-5],
    ],
  ],
  [
    "seir-vital.epi",
    {},
    [
      ["I", 60.0, 29686.62645, 0.3],
      ["S", 500.0, 19487.9394, 0.19],
      ["I", 1000.0, 1602.998748, 0.016],
    ],
  ],
  [
    "mseir.epi",
    {},
    [
      ["I", 40.0, 4686.701979, 0.047],
      ["M", 365.0, 1817.853764, 0.018],
      ["S", 730.0, 2318.116435, 0.023],
    ],
  ],
  [
    "vaccination.epi",
    {},
    [
      ["I", 20.0, 24765.59961, 0.25],
      ["V", 600.0, 23755.32329, 0.24],
      ["S", 600.0, 8914.357369, 0.089],
    ],
  ],
  [
    "village.epi",
    {},
    [
      ["I", 25.0, 28.84584674, 0.00029],
      ["R", 300.0, 93.54972942, 0.00094],
    ],
  ],
  [
    "stiff.epi",
    {},
    [
      ["Ihome", 30.0, 2544.866783, 0.025],
      ["R", 3650.0, 9801.941181, 0.098],
    ],
  ],
  [
    "si.epi",
    {},
    [
      ["infection", 0.0, 0, 0],
      ["infection", 1.0, 96.721399, 0.00097],
      ["infection", 3.0, 365.8370462, 0.0037],
    ],
  ],
  ["si.epi", { method: "rk4", dt: 0.1, step: 0.1 }, [["I", 3.0, 751.5706061, 0.0075]]],
  ["pulse.epi", {}, [["I", 150.0, 12.13364635, 0.00012]]],
  [
    "lockdown-sliding.epi",
    {},
    [
      ["I", 80.0, 500.0, 0.005],
      ["S", 80.0, 5995.820516, 0.06],
      ["I", 200.0, 107.4918758, 0.011],
    ],
  ],
  [
    "threshold.mo",
    {},
    [
      ["I", 2.5, 3969.69535, 0.04],
      ["I", 25.0, 8.700112623, 0.00087],
      ["S", 0.0, 7850, 1e-9],
    ],
  ],
  [
    "loose.mo",
    {},
    [
      ["I", 12.0, 1464.248238, 0.29],
      ["alive", 40.0, 4906.04119, 0.049],
    ],
  ],
  [
    "ages.epi",
    {},
    [
      ["R[child]", 400.0, 1741.033347, 0.017],
      ["R[adult]", 400.0, 4220.177932, 0.042],
      ["R", 400.0, 5961.21128, 0.06],
    ],
  ],
  [
    "measures.epi",
    {},
    [
      ["I", 30.0, 367.7968871, 0.037],
      ["I", 100.0, 237.8733601, 0.024],
      ["I", 150.0, 402.1896969, 0.04],
      ["V", 150.0, 1500, 1e-9],
    ],
  ],
  [
    "too-many-doses.epi",
    {},
    [
      ["S", 4.0, 0, 0],
      ["V", 4.0, 1000, 0],
    ],
  ],
];

test.each(CASES)("%s with %j", (file, options, values) => {
  for (const method of options.method
    ? [options.method]
    : ["auto", "stiff", ...(file === "stiff.epi" ? [] : ["dopri5"])]) {
    const solution = solve(fixture(file), { ...options, method });
    for (const [name, time, value, tolerance] of values) expectWithin(valueAt(solution, name, time), value, tolerance);
  }
});

test("the switch back is located", () => {
  const { events } = solve(fixture("threshold.epi"), { set: { critical: 100 }, to: 38 });
  expect(events.map(({ label }) => label)).toEqual(["I > critical turns false"]);
  expectWithin(events[0].time, 20.40614193, 1e-5);
});

test("the peak lies between outputs, at its closed form", () => {
  const ratio = 0.44036 / 0.00177;
  expectWithin(solve(fixture("school.epi")).peak.value, 763 - ratio + ratio * Math.log(ratio / 762), 1e-5);
});

test.each([
  ["sis.epi", {}, 120],
  ["seir-shares.epi", { rtol: 1e-6, atol: 1e-12 }, 125],
  ["lockdown-sliding.epi", {}, 250],
  ["stiff.epi", {}, 9000],
])("%s with %j needs few steps", (file, options, most) => {
  expect(solve(fixture(file), options).steps).toBeLessThan(most);
});
