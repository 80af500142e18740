import { InputError, type Position } from "../../base/errors.js";
import { suggestName } from "../../base/suggest.js";
import { type Findings, refuse, unsupported } from "./findings.js";
import { overriding } from "./parse-modification.js";
import type { ClassNode, Component, Modification, Section } from "./syntax.js";

/** A class with all that it inherits. */
export interface Contents {
  components: Map<string, Component>;
  sections: (Section & { owner: ClassNode })[];
  /** The class itself, then those that it extends. */
  lineage: Set<ClassNode>;
}

/** What a name means: something in the file, or else one of these names from outside it. */
export type Meaning = { class: ClassNode } | { component: Component; owner: ClassNode } | { outside: string[] };

export type BasicType = "Real" | "Integer" | "Boolean" | "String";

const BASIC_TYPES = ["Real", "Integer", "Boolean", "String"];
const UNIT_TYPE = /^Modelica\.(SIunits|Units\.(SI|NonSI))\.[\w.]+$/;
const SIGNAL_TYPE = /^Modelica\.Blocks\.Interfaces\.(Real|Integer|Boolean)(Input|Output)$/;

/** Looks names up among the classes of a file, and follows `extends`. */
export class Classes {
  private readonly contents = new Map<ClassNode, Contents | "pending">();
  private readonly children = new Map<ClassNode, Map<string, ClassNode>>();

  constructor(
    private readonly file: ClassNode,
    private readonly findings: Findings,
  ) {}

  lookUp(name: string, from: ClassNode): Meaning {
    const [head, ...tail] = name.startsWith("'") ? [name] : name.split(".");
    const outside = [name];
    for (let scope: ClassNode | undefined = from; scope; scope = scope.parent) {
      const own = this.follow(scope, [head, ...tail]);
      if (own) return own;
      const imported = scope.imports.get(head);
      for (const path of imported ? [imported] : scope.opened.map((opened) => `${opened}.${head}`)) {
        const full = [...path.split("."), ...tail];
        const found = this.follow(this.file, full);
        if (found) return found;
        outside.push(full.join("."));
      }
    }
    return { outside };
  }

  contentsOf(node: ClassNode): Contents {
    const known = this.contents.get(node);
    if (known === "pending") refuse(`${node.name} extends itself`, node.at);
    if (known) return known;
    if (node.problems.length > 0) throw new InputError(node.problems);
    for (const { message, at } of node.warnings) this.findings.warn(message, at);
    this.contents.set(node, "pending");
    try {
      const contents = this.findings.deeper(node.at, () => this.gather(node));
      this.contents.set(node, contents);
      return contents;
    } catch (error) {
      this.contents.delete(node);
      throw error;
    }
  }

  /** The component with its type traced to a basic one, and with the attributes that the types on the way give it. */
  withBasicType(component: Component, from: ClassNode = component.modification.owner): Component & { type: BasicType } {
    const { type, typeAt, modification, prefixes } = component;
    if (BASIC_TYPES.includes(type)) return { ...component, type: type as BasicType };
    const meaning = this.lookUp(type, from);
    if ("class" in meaning) {
      const { kind, bases, problems } = meaning.class;
      if (problems.length > 0) throw new InputError(problems);
      if ((kind !== "type" && kind !== "connector") || bases.length !== 1)
        unsupported(
          `a component of the ${kind} ${type}`,
          typeAt,
          "Write its variables and equations into one flat model.",
        );
      const traced = {
        ...component,
        type: bases[0].name,
        modification: overriding(modification, bases[0].modification),
      };
      return this.findings.deeper(typeAt, () => this.withBasicType(traced, meaning.class));
    }
    const names = "outside" in meaning ? meaning.outside : [];
    if (names.some((name) => UNIT_TYPE.test(name))) return { ...component, type: "Real" };
    const signal = names.map((name) => SIGNAL_TYPE.exec(name)).find(Boolean);
    if (signal)
      return { ...component, type: signal[1] as BasicType, prefixes: new Set([...prefixes, signal[2].toLowerCase()]) };
    if (type.includes(".")) unsupported(`the library component ${type}`, typeAt, "Write its equations into the model.");
    return refuse(`there is no type called ${type}`, typeAt, suggestName(type, BASIC_TYPES));
  }

  private follow(scope: ClassNode, path: string[]): Meaning | undefined {
    let found: Meaning | undefined = { class: scope };
    for (const name of path) found = found && "class" in found ? this.member(found.class, name) : undefined;
    return found;
  }

  private member(node: ClassNode, name: string): Meaning | undefined {
    const contents = this.contents.get(node);
    const whole = typeof contents === "object" ? contents : undefined;
    const component = (whole ?? node).components.get(name);
    if (component) return { component, owner: node };
    for (const owner of whole?.lineage ?? [node]) {
      if (!this.children.has(owner))
        this.children.set(owner, new Map(owner.classes.toReversed().map((child) => [child.name, child])));
      const child = this.children.get(owner)?.get(name);
      if (child) return { class: child };
    }
    return undefined;
  }

  private gather(node: ClassNode): Contents {
    const components = new Map<string, Component>();
    const lineage = new Set([node]);
    const sections = new Map<Section["clauses"], Contents["sections"][number]>();
    const include = (component: Component): void => {
      const earlier = components.get(component.name);
      if (earlier && earlier !== component)
        refuse(
          `${component.name} is declared twice`,
          component.at,
          `It is also inherited from line ${earlier.at.line}.`,
        );
      components.set(component.name, component);
    };
    for (const { name, modification } of node.bases) {
      const base = this.baseNamed(name, node, modification.at);
      if (!base) continue;
      this.findings.spend(base.components.size + base.lineage.size + base.sections.length, modification.at);
      for (const component of modified(base.components, modification, name)) include(component);
      for (const ancestor of base.lineage) lineage.add(ancestor);
      for (const section of base.sections) sections.set(section.clauses, section);
    }
    for (const component of node.components.values()) include(component);
    for (const section of node.sections) sections.set(section.clauses, { ...section, owner: node });
    return { components, lineage, sections: [...sections.values()] };
  }

  /** Nothing for an icon, which only draws. */
  private baseNamed(name: string, node: ClassNode, at: Position): Contents | undefined {
    const meaning = this.lookUp(name, node);
    if ("class" in meaning) return this.contentsOf(meaning.class);
    if ("outside" in meaning && meaning.outside.some((full) => full.startsWith("Modelica.Icons."))) return undefined;
    return refuse(
      `extends is supported only for a class in this file, and ${name} is not one`,
      at,
      "Copy it into this file.",
    );
  }
}

function modified(components: Map<string, Component>, { parts }: Modification, base: string): Component[] {
  for (const [name, { at }] of parts) {
    if (!components.has(name))
      refuse(`${base} has nothing called ${name}`, at, suggestName(name, [...components.keys()]));
  }
  return [...components.values()].map((component) => {
    const part = parts.get(component.name);
    return part ? { ...component, modification: overriding(part, component.modification) } : component;
  });
}
