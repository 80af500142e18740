import { type Expr, namesIn, ref, TIME_NAME } from "../../expression/tree.js";
import type { Contents } from "./classes.js";
import type { Findings } from "./findings.js";
import { emptyFlat, expressionsOf, type Flat, mapFlat, namesOf, targetOf } from "./flat.js";
import { Flattener } from "./flatten.js";
import { marked, underived } from "./markers.js";
import { sortEquations } from "./sort.js";
import type { ModelTranslator } from "./translate.js";
import type { Variable } from "./variables.js";

/** A model with its equations solved and no derivative left in any expression. */
export interface SolvedSystem {
  variables: Variable[];
  /** Each state's derivative. */
  rates: Map<string, Expr>;
  /** The variables that equations give, each after those that it uses. */
  definitions: Map<string, Expr>;
  /** The variables that `when` clauses set. */
  switched: Set<string>;
  /** Its `when` clauses and stops. */
  running: Flat;
  initial: Flat;
  /** The variables that stand alone on the left of an initial equation, as x or as der(x). */
  initialSubjects: Set<string>;
}

function findSwitched(running: Flat, translator: ModelTranslator): Set<string> {
  const switched = new Set<string>();
  for (const equation of running.whens.flatMap(({ branches }) => branches.flatMap(({ body }) => body.equations))) {
    const { at } = equation;
    translator.findings.attempt(() => {
      const name = targetOf(equation);
      const variable = translator.variables.get(name);
      if (variable?.role === "variable") {
        variable.discrete = true;
        switched.add(name);
        return;
      }
      const mend = variable
        ? `Declare it as "discrete Real ${name}(start = …);".`
        : "Let the when set a variable that the equations use.";
      const kind = variable ? `the ${variable.role} ` : "";
      translator.findings.report({
        message: `a when cannot set ${kind}${name === TIME_NAME ? "time" : name}`,
        mend,
        at,
      });
    });
  }
  return switched;
}

function checkPlacement(running: Flat, initial: Flat, switched: Set<string>, findings: Findings): void {
  for (const { at } of [...running.resets, ...initial.resets])
    findings.report({ message: "reinit can stand only inside a when", at });
  for (const { branches } of initial.whens)
    findings.report({ message: "a when cannot be an initial equation", at: branches[0].at });
  for (const equation of running.equations) {
    const name = [...namesOf(equation)].find((used) => underived(used) !== used && switched.has(underived(used)));
    if (name === undefined) continue;
    const state = underived(name);
    const mend = `Inside the when, write reinit(${state}, …).`;
    findings.report({ message: `${state} has a derivative here, but a when also sets it`, mend, at: equation.at });
  }
}

export function solveSystem({ sections }: Contents, translator: ModelTranslator): SolvedSystem {
  const { findings } = translator;
  const variables = translator.variables.all();
  const [running, initial] = [emptyFlat(), emptyFlat()];
  for (const { name, role, binding, at } of variables) {
    if (role === "variable" && binding) running.equations.push({ left: ref(name), right: binding, at });
  }
  const flattener = new Flattener(translator);
  for (const section of sections) flattener.section(section, section.initial ? initial : running);
  const switched = findSwitched(running, translator);
  checkPlacement(running, initial, switched, findings);
  findings.stopIfFaulty();
  const rest = { ...running, equations: [] };
  const attributes = variables.flatMap(({ role, binding, start }) =>
    [start ?? [], (role === "parameter" && binding) || []].flat(),
  );
  const alsoUsed = [...expressionsOf(rest), ...expressionsOf(initial), ...attributes];
  const unknowns = variables.filter(({ name, role }) => role === "variable" && !switched.has(name));
  const { rates, definitions, withoutDerivatives } = sortEquations(running.equations, unknowns, alsoUsed, translator);
  const mentioned = namesIn(alsoUsed);
  for (const variable of variables) {
    const { name, at } = variable;
    if (switched.has(name) && mentioned.has(marked("der", name)))
      findings.report({ message: `${name} is set by a when, so it has no derivative`, at });
  }
  findings.stopIfFaulty();
  return {
    variables,
    rates,
    definitions,
    switched,
    running: mapFlat(rest, withoutDerivatives),
    initial: mapFlat(initial, withoutDerivatives),
    initialSubjects: new Set(
      initial.equations.flatMap(({ left }) => (left.kind === "name" ? underived(left.name) : [])),
    ),
  };
}
