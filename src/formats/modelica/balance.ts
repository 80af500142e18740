import { counted, listNames } from "../../base/suggest.js";
import type { Findings } from "./findings.js";
import { type Equation, namesOf } from "./flat.js";
import { underived, unmarked } from "./markers.js";
import { Matching } from "./matching.js";
import type { Variable } from "./variables.js";

export function linesOf(equations: Equation[]): string {
  const lines = [...new Set(equations.map(({ at }) => at.line))].sort((a, b) => a - b);
  return `line${lines.length > 1 ? "s" : ""} ${listNames(lines.map(String))}`;
}

/** The names that an equation looks written for: its derivatives, or else a name that stands alone on its left. */
function subjectsOf(equation: Equation): string[] {
  const { left } = equation;
  if (left.kind === "name") return [underived(left.name)];
  return [...namesOf(equation)].filter((name) => unmarked("der", name) !== undefined).map(underived);
}

function surplusMend(rivals: Equation[], variables: Variable[]): string {
  const bound = variables.find(
    ({ name, binding }) => binding && rivals.filter((e) => subjectsOf(e).includes(name)).length > 1,
  );
  if (bound)
    return `"${bound.name} = …" in a declaration is an equation. For a start value, write ${bound.name}(start = …).`;
  if (variables.length > 0) return 'Remove one, or move it under "initial equation" if it gives a start value.';
  return "Parameters, inputs and variables that a when sets take no other equation.";
}

/** Reports variables that no equation determines, and equations that have no variable left to determine. */
export function checkBalance(equations: Equation[], variables: Variable[], findings: Findings): void {
  const indexOf = new Map(variables.map(({ name }, index) => [name, index]));
  const indices = (names: string[]): number[] => [
    ...new Set(names.flatMap((name) => indexOf.get(underived(name)) ?? [])),
  ];
  const rows = equations.map((equation) => indices([...subjectsOf(equation), ...namesOf(equation)]));
  const whole = new Matching(rows, variables.length);
  const surplus = whole.unmatchedRows().length;
  if (surplus === 0 && equations.length === variables.length) return;
  // Counting only what each equation looks written for puts the blame where its author would.
  const subjects = equations.map((equation) => indices(subjectsOf(equation)));
  const plain = new Matching(
    subjects.map((row, i) => (row.length > 0 ? row : rows[i])),
    variables.length,
  );
  const matching = plain.unmatchedRows().length === surplus ? plain : whole;
  const tally = `the model has ${counted(equations.length, "equation")} for ${counted(variables.length, "variable")}`;
  for (const [index, { name, at }] of variables.entries()) {
    if (matching.rowOf[index] >= 0) continue;
    const mend =
      name === "time"
        ? "Remove this declaration: time is built in."
        : `Add an equation for it, like der(${name}) = …; or make it a parameter.`;
    findings.report({ message: `no equation determines ${name}: ${tally}`, mend, at });
  }
  for (const row of matching.unmatchedRows()) {
    const rivalRows = matching.rivals([row]);
    const rivals = rivalRows.map((i) => equations[i]);
    const contested = rivalRows.flatMap((i) => variables[matching.columnOf[i]] ?? []);
    const fault =
      contested.length > 0
        ? `there are too many equations for ${listNames(contested.map(({ name }) => name))}, on ${linesOf(rivals)}`
        : "this equation has no variable to determine";
    findings.report({ message: `${fault}: ${tally}`, mend: surplusMend(rivals, contested), at: equations[row].at });
  }
  findings.stopIfFaulty();
}
