import { closestName } from "../../base/suggest.js";
import { fail, type Problems } from "../problems.js";
import { childOf, flag, required, type Tag } from "./xml.js";

const words = (text: string): string[] => text.split(" ").filter(Boolean);
const REFERENCE = "species stoichiometry constant";

/** The children and the attributes that each element may have in levels 2 and 3, beyond those that any may. */
const ELEMENTS = new Map(
  Object.entries({
    sbml: ["model", "level version"],
    model: [
      "listOfFunctionDefinitions listOfUnitDefinitions listOfCompartmentTypes listOfSpeciesTypes listOfCompartments " +
        "listOfSpecies listOfParameters listOfInitialAssignments listOfRules listOfConstraints listOfReactions listOfEvents",
      "conversionFactor",
    ],
    listOfFunctionDefinitions: ["functionDefinition"],
    listOfCompartments: ["compartment"],
    listOfSpecies: ["species"],
    listOfParameters: ["parameter"],
    listOfLocalParameters: ["localParameter"],
    listOfInitialAssignments: ["initialAssignment"],
    listOfRules: ["assignmentRule rateRule algebraicRule"],
    listOfConstraints: ["constraint"],
    listOfReactions: ["reaction"],
    listOfReactants: ["speciesReference"],
    listOfProducts: ["speciesReference"],
    listOfEvents: ["event"],
    listOfEventAssignments: ["eventAssignment"],
    functionDefinition: ["math"],
    compartment: ["", "size spatialDimensions constant outside compartmentType"],
    species: [
      "",
      "compartment initialAmount initialConcentration hasOnlySubstanceUnits boundaryCondition constant " +
        "conversionFactor charge speciesType",
    ],
    parameter: ["", "value constant"],
    localParameter: ["", "value constant"],
    initialAssignment: ["math", "symbol"],
    assignmentRule: ["math", "variable"],
    rateRule: ["math", "variable"],
    reaction: ["listOfReactants listOfProducts listOfModifiers kineticLaw", "reversible fast compartment"],
    speciesReference: ["stoichiometryMath", REFERENCE],
    stoichiometryMath: ["math"],
    kineticLaw: ["math listOfParameters listOfLocalParameters"],
    event: ["trigger priority delay listOfEventAssignments", "useValuesFromTriggerTime"],
    trigger: ["math", "initialValue persistent"],
    priority: ["math"],
    delay: ["math"],
    eventAssignment: ["math", "variable"],
  }).map(([name, [children, attributes = ""]]) => [name, { children: words(children), attributes: words(attributes) }]),
);

/** Units never convert a number in SBML, and an attribute with a prefix belongs to a package. */
const INERT_ATTRIBUTE = /^(id|name|metaid|sboTerm|units|xmlns)$|Units$|:/;

function unknown(tag: Tag, kind: string, name: string, known: string[], problems: Problems): void {
  const closest = closestName(name, known);
  problems.add({ message: `SBML has no ${kind}`, mend: closest && `Did you mean ${closest}?`, at: tag.at });
}

/** Refuses what is misspelt, misplaced or repeated, since to pass over it could change the result. Drops optional packages. */
function checkElement(tag: Tag, problems: Problems): void {
  const allowed = ELEMENTS.get(tag.name);
  if (!allowed) return;
  for (const name of Object.keys(tag.attributes)) {
    if (!INERT_ATTRIBUTE.test(name) && !allowed.attributes.includes(name))
      unknown(tag, `attribute ${name} on <${tag.name}>`, name, allowed.attributes, problems);
  }
  const isOwn = ({ name, namespace }: Tag): boolean =>
    name === "math" || [tag.namespace, ""].includes(namespace) || /\/level\d(\/version\d(\/core)?)?$/.test(namespace);
  tag.children = tag.children.filter(isOwn);
  const seen = new Set<string>();
  for (const child of tag.children) {
    const { name, at } = child;
    if (name === "notes" || name === "annotation") continue;
    if (!allowed.children.includes(name))
      unknown(child, `<${name}> inside <${tag.name}>`, name, allowed.children, problems);
    else if (seen.has(name) && !tag.name.startsWith("listOf"))
      problems.add({ message: `<${tag.name}> may hold only one <${name}>`, at });
    else checkElement(child, problems);
    seen.add(name);
  }
}

/** The model's element, once the document is known to be SBML core of level 2 or 3. */
export function modelElement(root: Tag, problems: Problems): Tag {
  if (root.name !== "sbml") fail(`this is not SBML: it starts with <${root.name}>, not <sbml>`, root.at);
  const level = required(root, "level");
  if (level !== "2" && level !== "3")
    fail(`SBML level ${level} is not supported`, root.at, "Save the model as level 2 or 3.");
  const packages = Object.keys(root.attributes)
    .filter((name) => name.endsWith(":required") && flag(root, name, false))
    .map((name) => name.split(":")[0])
    .map((prefix) => /\/version\d+\/(\w+)\/version/.exec(root.attributes[`xmlns:${prefix}`] ?? "")?.[1] ?? prefix);
  if (packages.length > 0) {
    const mend = packages.includes("comp") ? "Flatten the model first, as libSBML can." : "Only SBML core can be read.";
    fail(`the model requires the SBML package ${packages.join(" and ")}, which is not supported`, root.at, mend);
  }
  checkElement(root, problems);
  return childOf(root, "model") ?? fail("the file holds no model", root.at);
}

/** The members of `listOfSpecies`, for "Species". */
export function listed(tag: Tag | undefined, plural: string): Tag[] {
  const members = childOf(tag, `listOf${plural}`)?.children ?? [];
  return members.filter(({ name }) => name !== "notes" && name !== "annotation");
}

/** Level 3 lets a rule or an assignment have no formula, and it then has no effect. */
export function mathOf(tag: Tag | undefined): Tag | undefined {
  const math = childOf(tag, "math");
  if (math && math.children.length > 1) fail("<math> may hold only one formula", math.children[1].at);
  if (math?.texts.some((text) => text.trim())) fail("a formula must be written in MathML, not as text", math.at);
  return math?.children[0];
}

export function idOf(tag: Tag): string {
  const id = required(tag, "id");
  if (!/^[\p{L}_][\p{L}\p{N}_]*$/u.test(id))
    fail(`"${id.slice(0, 40)}" cannot be an id`, tag.at, "Use letters, digits and _, and do not start with a digit.");
  return id;
}
