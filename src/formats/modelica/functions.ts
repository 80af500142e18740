import type { Position } from "../../base/errors.js";
import { counted, suggestName } from "../../base/suggest.js";
import { ZERO } from "../../expression/tree.js";
import { assignedIn, Execution } from "./algorithm.js";
import { refuse, unsupported } from "./findings.js";
import type { Scope, Translator } from "./scope.js";
import type { ClassNode, Component, Node, NodeOf } from "./syntax.js";
import { checkSameSize, elementCount, sizesOf, tabulate, type Value } from "./values.js";

function argumentsByName(site: NodeOf<"call">, inputs: string[]): Map<string, Node> {
  if (site.args.length > inputs.length)
    refuse(`${site.name} takes ${counted(inputs.length, "argument")}, not ${site.args.length}`, site.at);
  const given = new Map(site.args.map((arg, i) => [inputs[i], arg]));
  for (const [name, arg] of site.named) {
    if (!inputs.includes(name)) refuse(`${site.name} has no input called ${name}`, arg.at, suggestName(name, inputs));
    if (given.has(name)) refuse(`${name} is given twice`, arg.at);
    given.set(name, arg);
  }
  return given;
}

function declareLocal(translator: Translator, component: Component, scope: Scope, at: Position): void {
  const { name, dimensions, modification, prefixes } = translator.classes.withBasicType(component);
  const value = scope.locals.get(name) ?? (modification.value && translator.value(modification.value, scope));
  if (!value && prefixes.has("input")) refuse(`the call gives no value for the input ${name}`, at);
  const sizes = translator.sizes(dimensions, scope, () => value);
  translator.findings.spend(elementCount(sizes), at);
  if (value) checkSameSize(sizes, sizesOf(value), at);
  scope.locals.set(name, value ?? tabulate(sizes, () => ZERO));
}

/** The values passed to a function, by the names of its inputs. */
export function passedValues(
  translator: Translator,
  callee: ClassNode,
  site: NodeOf<"call">,
  caller: Scope,
): Scope["locals"] {
  const components = [...translator.classes.contentsOf(callee).components.values()];
  const inputs = components.filter(({ prefixes }) => prefixes.has("input")).map(({ name }) => name);
  return new Map([...argumentsByName(site, inputs)].map(([name, arg]) => [name, translator.value(arg, caller)]));
}

/** The formula for a function's first output. */
export function inlineFunction(
  translator: Translator,
  callee: ClassNode,
  passed: Scope["locals"],
  at: Position,
): Value {
  const { components, sections } = translator.classes.contentsOf(callee);
  const scope = { owner: callee, locals: passed };
  const all = [...components.values()];
  const inputsFirst = all.toSorted((a, b) => +b.prefixes.has("input") - +a.prefixes.has("input"));
  for (const component of inputsFirst) declareLocal(translator, component, scope, at);
  const output = all.find(({ prefixes }) => prefixes.has("output"));
  if (!output) refuse(`the function ${callee.name} has no output`, callee.at, "Declare one, like: output Real y;");
  if (sections.some(({ algorithm, initial }) => !algorithm || initial))
    refuse(`the function ${callee.name} has equations`, callee.at, 'Write "algorithm", and assign with :=');
  const clauses = sections.flatMap((section) => section.clauses);
  if (!output.modification.value && !assignedIn(clauses).some(({ name }) => name === output.name))
    refuse(`the function ${callee.name} never gives its output ${output.name} a value`, output.at);
  new Execution(translator, scope, (clause) => {
    const construct = clause.kind === "when" ? "when" : clause.call.name;
    if (construct !== "assert") unsupported(`${construct} as a statement of a function`, clause.at);
    translator.findings.warn("an assert inside a function is not checked", clause.at);
  }).run(clauses);
  return scope.locals.get(output.name) as Value;
}
