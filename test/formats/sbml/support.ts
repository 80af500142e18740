import { parseModel } from "../../../src/formats/read.js";
import { solve } from "../../../src/solve/solve.js";

const SYMBOLS = "http://www.sbml.org/sbml/symbols";

/** MathML from a nested list, such as ["times", "k", "X"]. A string that starts with < stands as it is. */
export function term(formula) {
  if (typeof formula === "number") return `<cn>${formula}</cn>`;
  if (typeof formula === "string") {
    if (formula === "time") return `<csymbol definitionURL="${SYMBOLS}/time">t</csymbol>`;
    return formula.startsWith("<") ? formula : `<ci> ${formula} </ci>`;
  }
  const [head, ...args] = formula;
  const operator = /^(delay|rateOf)$/.test(head)
    ? `<csymbol definitionURL="${SYMBOLS}/${head}">f</csymbol>`
    : /^f\d*$/.test(head)
      ? term(head)
      : `<${head}/>`;
  return `<apply>${operator}${args.map(term).join("")}</apply>`;
}

export const math = (formula) => `<math xmlns="http://www.w3.org/1998/Math/MathML">${term(formula)}</math>`;
export const species = (id, more = 'initialAmount="0"') => `<species id="${id}" compartment="c" ${more}/>`;
export const amount = (id, value, more = "") =>
  species(id, `initialAmount="${value}" hasOnlySubstanceUnits="true" ${more}`);
export const parameter = (id, value) => `<parameter id="${id}" ${value === undefined ? "" : `value="${value}"`}/>`;
export const rule = (kind, id, formula) => `<${kind}Rule variable="${id}">${math(formula)}</${kind}Rule>`;
export const initial = (id, formula) => `<initialAssignment symbol="${id}">${math(formula)}</initialAssignment>`;

export function lambda(id, names, body) {
  const bound = names.map((name) => `<bvar>${term(name)}</bvar>`).join("");
  return `<functionDefinition id="${id}">${math(`<lambda>${bound}${term(body)}</lambda>`)}</functionDefinition>`;
}

export function reaction(id, from, to, law, { more = 'reversible="false"', locals = "" } = {}) {
  const side = (list) => list.map((s) => (s.startsWith("<") ? s : `<speciesReference species="${s}"/>`)).join("");
  return `<reaction id="${id}" ${more}><listOfReactants>${side(from)}</listOfReactants><listOfProducts>${side(to)}</listOfProducts><kineticLaw>${math(law)}${locals}</kineticLaw></reaction>`;
}

export function event(trigger, values, { priority, inside = "", more = "", flags = "" } = {}) {
  const assignments = Object.entries(values).map(
    ([id, v]) => `<eventAssignment variable="${id}">${math(v)}</eventAssignment>`,
  );
  const rank = priority === undefined ? "" : `<priority>${math(priority)}</priority>`;
  return `<event ${more}><trigger ${flags}>${math(trigger)}</trigger>${rank}${inside}<listOfEventAssignments>${assignments.join("")}</listOfEventAssignments></event>`;
}

/** A document from its lists, one member a line, with a compartment c of size 2. */
export function document({ level = 3, version = 2, root = "", model = "", ...lists }) {
  const body = Object.entries({ Compartments: ['<compartment id="c" size="2"/>'], ...lists }).map(
    ([plural, members]) => `<listOf${plural}>\n${members.join("\n")}\n</listOf${plural}>`,
  );
  const namespace = `http://www.sbml.org/sbml/level${level}/version${version}${level === 3 ? "/core" : ""}`;
  return `<sbml xmlns="${namespace}" level="${level}" version="${version}" ${root}><model ${model}>\n${body.join("\n")}\n</model></sbml>`;
}

export const read = (parts) => parseModel(typeof parts === "string" ? parts : document(parts), { file: "m.xml" });
export const run = (parts, options = {}) => solve(read(parts), { to: 4, step: 1, ...options });
export const final = (parts, name, options) => run(parts, options).series[name].at(-1);
