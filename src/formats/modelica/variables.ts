import type { Position } from "../../base/errors.js";
import { suggestName } from "../../base/suggest.js";
import { evaluate } from "../../expression/evaluate.js";
import { type Expr, namesIn, num, ref, TIME_NAME, ZERO } from "../../expression/tree.js";
import type { BasicType } from "./classes.js";
import { refuse, unsupported } from "./findings.js";
import { scopeOf, type Translator } from "./scope.js";
import type { Component, Modification } from "./syntax.js";
import { checkSameSize, elementCount, elementsOf, sizesOf, tabulate, type Value } from "./values.js";

/** One number of the model: a plain variable, or an element of an array. */
export interface Variable {
  name: string;
  type: BasicType;
  /** An input that the model gives no value keeps its start value. */
  role: "parameter" | "input" | "variable";
  discrete: boolean;
  binding?: Expr;
  start?: Expr;
  fixed?: boolean;
  min?: Expr;
  max?: Expr;
  description?: string;
  whyFixed?: string;
  at: Position;
}

interface Declared {
  component: Component;
  reference: Value;
  variables: Variable[];
  complete: boolean;
}

const ATTRIBUTES = [
  "start",
  "fixed",
  "min",
  "max",
  "unit",
  "displayUnit",
  "quantity",
  "nominal",
  "stateSelect",
  "unbounded",
];
const MOST_ELEMENTS = 500_000;

/** The model's variables. Each is worked out when first needed, since a size may use a parameter declared later. */
export class Variables {
  private readonly declared = new Map<string, Declared>();
  private readonly byName = new Map<string, [Variable, Declared]>();
  private readonly constants = new Map<string, number>();
  private readonly pending = new Set<string>();

  constructor(
    private readonly components: Map<string, Component>,
    private readonly translator: Translator,
  ) {}

  get(name: string): Variable | undefined {
    return this.byName.get(name)?.[0];
  }

  reference(name: string, at: Position): Value {
    const { component, reference } = this.declare(name);
    return component.type === "String" ? unsupported(`the String ${name} as a value`, at) : reference;
  }

  /** In the author's order, with their values and attributes. */
  all(): Variable[] {
    for (const name of this.components.keys())
      this.translator.findings.attempt(() => this.complete(this.declare(name)));
    return [...this.components.keys()].flatMap((name) => this.declared.get(name)?.variables ?? []);
  }

  constant(expr: Expr, at: Position): number {
    return expr.kind === "number" ? expr.value : evaluate([expr], (name) => this.constantNamed(name, at))[0];
  }

  isConstant(expr: Expr): boolean {
    return [...namesIn([expr])].every((name) => {
      const variable = this.get(name);
      return variable?.role === "parameter" || variable?.binding?.kind === "number";
    });
  }

  /** A number, where the expression uses only parameters that the model's structure already rests on. */
  settled(expr: Expr): Expr {
    if (this.constants.size === 0 || [...namesIn([expr])].some((name) => !this.constants.has(name))) return expr;
    return num(evaluate([expr], (name) => this.constants.get(name) as number)[0]);
  }

  private constantNamed(name: string, at: Position): number {
    const known = this.constants.get(name);
    if (known !== undefined) return known;
    const [variable, declared] = this.byName.get(name) ?? [];
    if (declared) this.complete(declared);
    const value =
      variable?.role === "parameter" && variable.fixed !== false
        ? (variable.binding ?? variable.start ?? ZERO)
        : variable?.binding;
    if (!variable || !value)
      refuse(
        `this must be known before the run, but it depends on ${name === TIME_NAME ? "time" : name}`,
        at,
        "Use numbers and parameters only.",
      );
    const number = this.once(`value of ${name}`, variable.at, () => this.constant(value, at));
    variable.whyFixed = `the model's structure depends on it (line ${at.line}), so change it in the file`;
    this.constants.set(name, number);
    return number;
  }

  private once<T>(task: string, at: Position, work: () => T): T {
    if (this.pending.has(task)) refuse(`the ${task} depends on itself`, at);
    this.pending.add(task);
    try {
      return this.translator.findings.deeper(at, work);
    } finally {
      this.pending.delete(task);
    }
  }

  private valueOf(modification: Modification | undefined): Value | undefined {
    return modification?.value && this.translator.value(modification.value, scopeOf(modification.owner));
  }

  private declare(name: string): Declared {
    const known = this.declared.get(name);
    if (known) return known;
    const component = this.translator.classes.withBasicType(this.components.get(name) as Component);
    const { type, prefixes, dimensions, modification, description, at } = component;
    const sizes = this.once(`size of ${name}`, at, () =>
      this.translator.sizes(dimensions, scopeOf(modification.owner), () => this.valueOf(modification)),
    );
    if (this.byName.size + elementCount(sizes.map((size) => size || 1)) > MOST_ELEMENTS)
      refuse(
        `with ${name} the model has too many variables; the limit is 100,000 states and 500,000 variables in all`,
        at,
      );
    const unbound = prefixes.has("input") && !modification.value ? "input" : "variable";
    const role = prefixes.has("parameter") || prefixes.has("constant") ? "parameter" : unbound;
    const discrete = prefixes.has("discrete") || type !== "Real";
    const declared: Declared = { component, reference: [], variables: [], complete: type === "String" };
    if (type !== "String") {
      declared.reference = tabulate(sizes, (indices) => {
        const variable: Variable = {
          name: indices.length > 0 ? `${name}[${indices}]` : name,
          type,
          role,
          discrete,
          description,
          at,
        };
        declared.variables.push(variable);
        this.byName.set(variable.name, [variable, declared]);
        return ref(variable.name);
      });
    }
    this.declared.set(name, declared);
    return declared;
  }

  private complete(declared: Declared): void {
    if (declared.complete) return;
    declared.complete = true;
    const { component, reference, variables } = declared;
    const { modification } = component;
    for (const [name, { value, parts, at }] of modification.parts) {
      if (ATTRIBUTES.includes(name)) continue;
      if (value || parts.size > 0)
        refuse(`a variable has no attribute called ${name}`, at, suggestName(name, ATTRIBUTES));
      // An empty modifier says nothing, which is what S(t) means and x(x0) does not.
      if (name !== "t" && name !== "time")
        this.translator.findings.warn(
          `(${name}) has no effect. For a start value, write ${component.name}(start = ${name}).`,
          at,
        );
    }
    for (const key of ["binding", "start", "min", "max", "fixed"] as const) {
      const source = key === "binding" ? modification : modification.parts.get(key);
      const value = this.valueOf(source);
      if (!source || !value) continue;
      if (key === "binding" || Array.isArray(value)) checkSameSize(sizesOf(reference), sizesOf(value), source.at);
      const elements = elementsOf(value);
      for (const [i, variable] of variables.entries()) {
        const element = elements[i] ?? elements[0];
        if (key === "fixed") variable.fixed = this.constant(element, source.at) !== 0;
        else variable[key] = element;
      }
    }
  }
}
