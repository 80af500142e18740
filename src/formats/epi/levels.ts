import { stronglyConnected } from "../../model/order.js";
import { type Family, LEVEL, type Names } from "./names.js";
import { allParts } from "./syntax.js";

interface FamilyOrder {
  /** Each after those that it uses, but for those that use each other. */
  order: Family[];
  /** Some families use each other or themselves, which is a fault only if their members do too. */
  entangled: boolean;
}

/** Gives each family its level: a `let` has the highest of those that it uses. */
export function assignLevels(names: Names): FamilyOrder {
  const families = [...names.families.values()];
  const numbers = new Map(families.map(({ name }, number) => [name, number]));
  const uses = families.map((family) => {
    const used: number[] = [];
    const raise = (level: number): void => {
      family.level = Math.max(family.level, level);
    };
    if (family.kind === "compartment") raise(LEVEL.moving);
    for (const statement of family.statements) {
      if (statement.kind === "flow") raise(LEVEL.counted);
      else {
        for (const part of allParts(statement.value)) {
          if (part.kind === "linear") raise(LEVEL.moving);
          if (part.kind === "name" && numbers.has(part.name)) used.push(numbers.get(part.name) as number);
          if (family.kind !== "let") continue;
          if (part.kind === "name" && part.name === "t") raise(LEVEL.moving);
          if (part.kind === "apply" && part.op === "cumulative") raise(LEVEL.counted);
        }
      }
    }
    return used;
  });
  const letUses = (number: number): number[] => (families[number].kind === "let" ? uses[number] : []);
  for (const component of stronglyConnected(families.length, letUses)) {
    const level = [...component, ...component.flatMap(letUses)].reduce((a, b) => Math.max(a, families[b].level), 0);
    for (const number of component) families[number].level = level;
  }
  const components = stronglyConnected(families.length, (number) => uses[number]);
  return {
    order: components.flat().map((number) => families[number]),
    entangled: components.some(([first, second]) => second !== undefined || uses[first].includes(first)),
  };
}
