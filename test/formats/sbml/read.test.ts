import { describe, expect, test } from "vitest";
import { simulate } from "../../../src/chance/simulate.js";
import { expectRelative, expectWithin } from "../../support/close.js";
import {
  amount,
  document,
  final,
  initial,
  lambda,
  math,
  parameter,
  reaction,
  read,
  rule,
  run,
  species,
  term,
} from "./support.js";

const near = (actual, expected) => expectRelative(actual, expected, 1e-7);
const decay = (law = ["times", 0.5, "X"], options = {}) => reaction("R", ["X"], [], law, options);

describe("species", () => {
  test.each([
    ['initialAmount="10" hasOnlySubstanceUnits="true"', 10 * Math.exp(-2)],
    ['initialAmount="10"', 10 * Math.exp(-1)],
    ['initialConcentration="10" hasOnlySubstanceUnits="true"', 20 * Math.exp(-2)],
    ['initialConcentration="10" hasOnlySubstanceUnits="false"', 20 * Math.exp(-1)],
    ['initialConcentration="10" boundaryCondition="true"', 20],
    ['initialAmount="10" boundaryCondition="1" constant="true"', 10],
  ])("%s is reported as an amount", (attributes, expected) => {
    near(final({ Species: [species("X", attributes)], Reactions: [decay()] }, "X"), expected);
  });

  test("rules and assignments give concentrations", () => {
    const { series } = run({
      Species: [species("A", ""), species("B", ""), species("C", "")],
      InitialAssignments: [initial("A", ["plus", "B", 1]), initial("B", 3)],
      Rules: [rule("rate", "B", 0.5), rule("assignment", "C", ["times", "B", "time"])],
    });
    expect([series.A[4], series.B[0]]).toEqual([8, 6]);
    near(series.B[4], 10);
    near(series.C[4], 40);
  });

  test("a compartment's size can be set, is 1 with a warning where missing, and is not needed by a point", () => {
    const parts = { Species: [species("X", 'initialAmount="10"')], Reactions: [decay()] };
    near(final(parts, "X", { set: { c: 4 } }), 10 * Math.exp(-0.5));
    const sized = (more) => read({ ...parts, Compartments: [`<compartment id="c" ${more}/>`] }).warnings;
    expect(sized("")).toEqual(["m.xml:3:1: the compartment c has no size, so it is taken as 1"]);
    expect(sized('spatialDimensions="0"')).toEqual([]);
  });
});

describe("reactions", () => {
  const Species = [amount("X", 10), amount("Y", 0)];
  const making = (reference) => [reaction("R", [], [reference], 1)];

  test.each([
    [
      3,
      '<listOfLocalParameters><localParameter id="k" value="0.25"/><localParameter id="Y" value="2"/></listOfLocalParameters>',
    ],
    [2, '<listOfParameters><parameter id="k" value="0.25"/><parameter id="Y" value="2"/></listOfParameters>'],
  ])("local parameters shadow in level %i", (level, locals) => {
    const Reactions = [decay(["times", "k", "Y", "X"], { locals }), reaction("Q", [], ["Y"], "k")];
    const parts = { level, Species, Parameters: [parameter("k", 7)], Reactions };
    near(final(parts, "X"), 10 * Math.exp(-2));
    near(final(parts, "Y"), 28);
    near(final(parts, "X", { set: { "R.k": 0.5 } }), 10 * Math.exp(-4));
  });

  test("stoichiometry comes from an attribute, a formula or an id, and is then fixed", () => {
    near(final({ Species, Reactions: making('<speciesReference species="Y" stoichiometry="0.3"/>') }, "Y"), 1.2);
    const formula = `<speciesReference species="Y"><stoichiometryMath>${math(["times", 2, "k"])}</stoichiometryMath></speciesReference>`;
    const parts = { level: 2, Species, Parameters: [parameter("k", 3)], Reactions: making(formula) };
    near(final(parts, "Y"), 24);
    expect(() => run(parts, { set: { k: 1 } })).toThrow(/k cannot be set: it gives the stoichiometry of Y/);
    const Reactions = [reaction("R", [], ['<speciesReference id="n" species="Y"/>'], "n")];
    near(final({ Species, InitialAssignments: [initial("n", 3)], Reactions }, "Y"), 36);
  });

  test("a species' conversion factor overrides the model's", () => {
    const { series } = run({
      model: 'conversionFactor="all"',
      Species: [amount("X", 0), amount("Y", 0, 'conversionFactor="own"')],
      Parameters: [parameter("all", 3), parameter("own", 5)],
      Reactions: [reaction("R", [], ["X", "X", "Y"], 1)],
    });
    near(series.X[4], 24);
    near(series.Y[4], 20);
  });

  test("a reaction's id is its rate, and rateOf is a derivative", () => {
    const { series } = run({
      Species: [species("X", 'initialAmount="10"')],
      Parameters: [parameter("v"), parameter("slope")],
      Rules: [rule("assignment", "v", "R"), rule("assignment", "slope", ["rateOf", "X"])],
      Reactions: [decay()],
    });
    expect([series.v[0], series.slope[0]]).toEqual([2.5, -1.25]);
    near(series.R[1], 10 - 10 * Math.exp(-0.25));
  });

  const reversible = (law) => ({ Species, Reactions: [reaction("R", ["X"], ["Y"], law, { more: "" })] });

  test.each([
    [["minus", ["times", 3, "X"], "Y"]],
    [["divide", ["times", "c", ["plus", ["times", -1, "Y"], ["times", 3, "X"]]], 2]],
    [["times", -1, ["minus", "Y", ["times", 3, "X"]]]],
  ])("a reversible law is split for chance: %j", async (law) => {
    const { series } = run(reversible(law));
    near(series.Y[1], 7.5 * (1 - Math.exp(-4)));
    near(series.R[1], series.Y[1]);
    const { mean, sd } = await simulate(read(reversible(law)), { to: 4, step: 4, runs: 4000, seed: 1 });
    // Each of the ten is in Y with chance 3/4.
    expectWithin(mean.Y[1], 7.5, 0.1);
    expectWithin(sd.Y[1], Math.sqrt(1.875), 0.08);
  });

  test("an unclear reversible law is solved, but refused with chance", async () => {
    const unclear = reversible(["tanh", ["minus", "X", "Y"]]);
    near(final(unclear, "Y", { to: 40 }), 5);
    await expect(async () => simulate(read(unclear), { runs: 1, seed: 1 })).rejects.toThrow(
      /R on line \d+ is reversible/,
    );
    expect(read(reversible(["times", "X", ["minus", "X", 1]]))).toMatchObject({ flows: [{ name: "R" }] });
  });

  test("immigration from a boundary species and death give a Poisson count", async () => {
    const model = read({
      Species: [amount("X", 0), amount("Source", 0, 'boundaryCondition="true"')],
      Reactions: [reaction("In", ["Source"], ["X"], 10), decay(), reaction("Idle", ["Source"], [], 1)],
    });
    const { mean, sd } = await simulate(model, { to: 2, step: 2, runs: 4000, seed: 1 });
    expectWithin(mean.X[1], 20 * (1 - Math.exp(-1)), 0.25);
    expectWithin(sd.X[1], Math.sqrt(20 * (1 - Math.exp(-1))), 0.2);
    expect([...mean.Source]).toEqual([0, 0]);
  });

  test("rate rules alone are read as flows", () => {
    const Rules = [rule("rate", "X", ["minus", "X"]), rule("rate", "Y", "X")];
    expect(read({ Species, Rules }).flows).toMatchObject([
      { from: [{ compartment: "X" }], to: [{ compartment: "Y" }] },
    ]);
  });
});

describe("MathML", () => {
  const computed = (formula, more = {}) =>
    run({ Parameters: [parameter("x", 0.5), parameter("y")], Rules: [rule("assignment", "y", formula)], ...more })
      .series.y[0];
  const pieces = `<piece>${term(1)}${term(["gt", "x", 1])}</piece><piece>${term(2)}${term(["gt", "x", 0])}</piece>`;

  test.each([
    ['<cn type="e-notation"> 1.1 <sep/> -3 </cn>', 0.0011],
    ['<cn type="rational">1<sep/>8</cn>', 0.125],
    ['<cn type="integer" xmlns:s="urn:s" s:units="item">-4</cn>', -4],
    ["<exponentiale/>", Math.E],
    ['<csymbol definitionURL="http://www.sbml.org/sbml/symbols/avogadro"/>', 6.02214179e23],
    [`<semantics>${term("x")}<annotation-xml><any/></annotation-xml></semantics>`, 0.5],
    [`<piecewise>${pieces}<otherwise>${term(3)}</otherwise></piecewise>`, 2],
    [["plus", ["plus"], ["times"], ["plus", "x"], ["and"], ["or"]], 2.5],
    [["plus", ["lt", 0, "x", 1], ["lt", 0, "x", 0.2], ["eq", "x", 0.5, 0.5], ["geq", 1, "x", "x"]], 3],
    [["plus", ["xor", "<true/>", ["gt", "x", 0], "<true/>"], ["implies", "x", "<false/>"]], 1],
    [["log", 1000], 3],
    [["log", "<logbase><cn>2</cn></logbase>", "x"], -1],
    [["ln", "x"], -Math.LN2],
    [["root", "x"], Math.SQRT1_2],
    [["root", "<degree><cn>3</cn></degree>", -8], -2],
    [["factorial", ["times", 10, "x"]], 120],
    [["plus", ["quotient", -7, 2], ["rem", -7, 2]], -4],
    [["minus", ["max", 1, 3, "x"], ["min", 1, 3, "x"]], 2.5],
    [["ceiling", ["minus", 1.5]], -1],
    [["sec", "x"], 1 / Math.cos(0.5)],
    [["coth", "x"], 1 / Math.tanh(0.5)],
    [["arccot", -2], Math.atan(-0.5)],
    [["arcsec", 2], Math.PI / 3],
    [["arcsinh", -2], Math.asinh(-2)],
    [["arcsech", "x"], Math.acosh(2)],
    [["arccoth", 2], Math.atanh(0.5)],
  ])("%j", (formula, expected) => expectRelative(computed(formula), expected, 1e-14));

  test("functions bind their own arguments and call each other", () => {
    const FunctionDefinitions = [
      lambda("f2", ["y", "x"], ["f1", ["f1", "y", "x"], 1]),
      lambda("f1", ["x", "y"], ["minus", "x", "y"]),
    ];
    expect(computed(["f2", 10, "x"], { FunctionDefinitions })).toBe(8.5);
  });
});

test("prefixes, line ends, notes and optional packages change nothing", () => {
  const plain = document({ Species: [amount("X", 10)], Reactions: [decay()] });
  const extras = '<notes><p xmlns="urn:h"><species id="Z"/></p></notes><l:listOfLayouts/><listOfSpecies>';
  for (const text of [
    plain.replace(/<(\/?)(math|apply|ci|cn|times)\b/g, "<$1m:$2").replace("m:math xmlns", "m:math xmlns:m"),
    plain.replace(/<(\/?)(?!math|apply|ci|cn|times)(?=\w)/g, "<$1s:").replace("xmlns", "xmlns:s"),
    `\n <?xml version="1.0"?>\n${plain}`.replaceAll("\n", "\r\n"),
    plain.replace("level=", 'xmlns:l="urn:layout" l:required="false" level=').replace("<listOfSpecies>", extras),
  ])
    near(final(text, "X"), 10 * Math.exp(-2));
});

test("ids may be any, and names become descriptions", () => {
  const model = read({
    model: 'id="m" name="A &amp; B"',
    Species: [amount("__proto__", 1, 'name="ill"'), amount("t", 2)],
  });
  expect(model).toMatchObject({ name: "m", title: "A & B", compartments: [{ description: "ill" }, { name: "t" }] });
});
