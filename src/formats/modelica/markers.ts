/** Names that stand for `der(x)`, `pre(x)` and their like until the equations are sorted. No variable can have one. */
type Marker = "der" | "pre";

export const INITIAL = "#initial";

export function marked(marker: Marker, name: string): string {
  return `${marker}(${name})`;
}

/** The name inside the marker, where it has that one. */
export function unmarked(marker: Marker, name: string): string | undefined {
  return name.startsWith(`${marker}(`) ? name.slice(marker.length + 1, -1) : undefined;
}

/** `x` for `x`, `der(x)` and `der(der(x))`. */
export function underived(name: string): string {
  const inner = unmarked("der", name);
  return inner === undefined ? name : underived(inner);
}
