import { baseName } from "../model/model.js";

const LARGE_FAMILY = 20;

/** Where only the start of a long list is shown, a contact matrix must not crowd out all that follows it. */
export function largeFamiliesLast<Item extends { name: string }>(items: readonly Item[]): Item[] {
  const sizes = new Map<string, number>();
  for (const { name } of items)
    if (name !== baseName(name)) sizes.set(baseName(name), (sizes.get(baseName(name)) ?? 0) + 1);
  const rank = ({ name }: Item): number =>
    Math.max(LARGE_FAMILY, name === baseName(name) ? 0 : (sizes.get(baseName(name)) ?? 0));
  return items.toSorted((a, b) => rank(a) - rank(b));
}
