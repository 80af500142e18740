import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../../src/base/errors.js";
import { parseModel } from "../../../src/formats/read.js";
import {
  amount,
  document,
  event,
  initial,
  lambda,
  math,
  parameter,
  reaction,
  read,
  rule,
  species,
  term,
} from "./support.js";

const Species = [amount("X", 10)];
const withLaw = (law, more = {}) => ({ Species, Reactions: [reaction("R", ["X"], [], law)], ...more });
const COMP = 'xmlns:c="http://www.sbml.org/sbml/level3/version1/comp/version1" c:required="true"';
const varying = `<speciesReference species="X"><stoichiometryMath>${math("time")}</stoichiometryMath></speciesReference>`;

test.each([
  ["9:1: algebraic rules", { Species, Rules: [`<algebraicRule>${math("X")}</algebraicRule>`] }],
  ["9:1: compartments of varying size", { Species, Rules: [rule("rate", "c", 1)] }],
  ["compartments of varying size", { Species, Events: [event("<true/>", { c: 1 })] }],
  ["delayed events", { Species, Events: [event("<true/>", { X: 1 }, { inside: `<delay>${math(1)}</delay>` })] }],
  ["the delay function", withLaw(["delay", "X", 1])],
  ["9:1: fast reactions", { Species, Reactions: [reaction("R", ["X"], [], 1, { more: 'fast="true"' })] }],
  ["varying stoichiometry", { Species, Reactions: [reaction("R", [varying], [], 1)] }],
  ["1:1: the model requires the SBML package comp", { root: COMP, Species }],
  ["1:1: SBML level 1", { level: 1, Species }],
  ["the reaction R has no kinetic law", { Species, Reactions: ['<reaction id="R"/>'] }],
  ["k is not declared", withLaw("k")],
  ["k has no value", withLaw("k", { Parameters: [parameter("k")] })],
  ["X has no value", { Species: [species("X", "")] }],
  ['"0,5" is not a number', { Parameters: [parameter("k", "0,5")] }],
  ["the id X is already used on line 6", { Species, Parameters: [parameter("X", 1)] }],
  ["a rule gives X", withLaw(1, { Rules: [rule("rate", "X", 1)] })],
  ["X is already given", { Species, InitialAssignments: [initial("X", 1)], Rules: [rule("assignment", "X", 1)] }],
  ["X is constant", { Species: [amount("X", 1, 'constant="true"')], Rules: [rule("rate", "X", 1)] }],
  ["rate(R) is defined through itself", withLaw("R")],
  ["Did you mean boundaryCondition?", { Species: [amount("X", 1, 'boundarycondition="true"')] }],
  ["Did you mean listOfReactions?", { Species, Reaction: [] }],
  ["<divide> takes 2 arguments, not 1", withLaw(["divide", 1])],
  ["<diff> is not part of SBML", withLaw(["diff", "X"])],
  ["f calls itself", withLaw(["f", 1], { FunctionDefinitions: [lambda("f", ["x"], ["f", "x"])] })],
  ["X is not an argument", withLaw(["f"], { FunctionDefinitions: [lambda("f", [], "X")] })],
  ["1:1: this is not SBML", "<html/>"],
  ["2:8: this is not well-formed XML", "<sbml>\n<model></sbml>"],
  ["Entities are never expanded", '<!DOCTYPE sbml [<!ENTITY a "b">]><sbml level="3">&a;</sbml>'],
])("refuses with: %s", (message, parts) => expect(() => read(parts)).toThrow(message));

test("a constraint brings a warning", () => {
  const { warnings } = read({ Species, Constraints: [`<constraint>${math(["gt", "X", 0])}</constraint>`] });
  expect(warnings).toEqual([expect.stringMatching(/^m\.xml:9:1: this constraint is not checked/)]);
});

test("limits on size, nesting and the expansion of functions", () => {
  expect(() => read(`<sbml>${" ".repeat(5e6)}</sbml>`)).toThrow("5 MB");
  for (const depth of [300, 100_000])
    expect(() => read(withLaw(`${"<apply><abs/>".repeat(depth)}${term(1)}${"</apply>".repeat(depth)}`))).toThrow(
      "limit is 200",
    );
  const chain = (length, body) => ({
    FunctionDefinitions: Array.from({ length }, (_, i) =>
      lambda(`f${i}`, ["x"], i + 1 < length ? body([`f${i + 1}`, "x"]) : "x"),
    ),
  });
  expect(() =>
    read(
      withLaw(
        ["f0", "X"],
        chain(5000, (call) => call),
      ),
    ),
  ).toThrow("limit is 200");
  expect(() =>
    read(
      withLaw(
        ["f0", "X"],
        chain(40, (call) => ["plus", call, call]),
      ),
    ),
  ).toThrow("1 million terms");
});

test("a damaged file is read or refused, and nothing else", () => {
  const pieces = document({
    FunctionDefinitions: [lambda("f", ["x"], ["root", "<degree><cn>3</cn></degree>", "x"])],
    Species: [...Species, species("Y", 'initialConcentration="1"')],
    Parameters: [parameter("k", 1), parameter("v")],
    InitialAssignments: [initial("k", "Y")],
    Rules: [rule("assignment", "v", ["plus", "R", ["rateOf", "X"]])],
    Reactions: [reaction("R", ["X"], ["Y"], ["minus", ["f", "X"], "Y"], { more: "" })],
    Events: [1, 2].map((priority) => event(["gt", "time", "k"], { X: "v" }, { priority, flags: 'persistent="false"' })),
  }).split(/(<\w+\/>|<c[in]>.*?<\/c[in]>|"[^"]*")/);
  // A leaf or a value gives way to another of its kind, so that the XML stays well-formed.
  const movable = pieces.flatMap((_, i) => (i % 2 ? i : []));
  const place = fc.constantFrom(...movable);
  fc.assert(
    fc.property(fc.array(fc.tuple(place, place), { minLength: 1, maxLength: 3 }), (swaps) => {
      const damaged = [...pieces];
      for (const [to, from] of swaps)
        damaged[to] = pieces[to][0] === pieces[from][0] ? pieces[from] : pieces[to][0] === "<" ? "" : '""';
      try {
        expect(read(damaged.join("")).source.format).toBe("sbml");
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    { numRuns: 600 },
  );
});

test("a span whose step is not finite is refused", () => {
  const settings = '<settings xmlns="urn:kermack:settings:1" to="9" step="INF"/>';
  const parameters = '<listOfParameters><parameter id="k" value="1"/></listOfParameters>';
  const text = `<sbml level="3"><model><annotation>${settings}</annotation>${parameters}</model></sbml>`;
  expect(() => parseModel(text)).toThrow(/a positive step/);
});
