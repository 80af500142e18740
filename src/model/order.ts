/**
 * Strongly connected components of a graph on 0 … count − 1 (Tarjan's method, without recursion).
 * Each comes after all those that it points to, so definitions come after what they use.
 */
export function stronglyConnected(count: number, successors: (node: number) => readonly number[]): number[][] {
  const components: number[][] = [];
  const visitNumber = new Int32Array(count);
  const lowest = new Int32Array(count);
  const placed = new Uint8Array(count);
  const pending: number[] = [];
  const path: { node: number; edges: readonly number[]; next: number }[] = [];
  let visits = 0;
  const enter = (node: number): void => {
    visitNumber[node] = lowest[node] = ++visits;
    pending.push(node);
    path.push({ node, edges: successors(node), next: 0 });
  };
  for (let root = 0; root < count; root++) {
    if (visitNumber[root] === 0) enter(root);
    while (path.length > 0) {
      const top = path[path.length - 1];
      const { node } = top;
      if (top.next < top.edges.length) {
        const other = top.edges[top.next++];
        if (visitNumber[other] === 0) enter(other);
        else if (!placed[other]) lowest[node] = Math.min(lowest[node], visitNumber[other]);
        continue;
      }
      path.pop();
      const parent = path.at(-1)?.node;
      if (parent !== undefined) lowest[parent] = Math.min(lowest[parent], lowest[node]);
      if (lowest[node] !== visitNumber[node]) continue;
      const component = pending.splice(pending.lastIndexOf(node));
      for (const member of component) placed[member] = 1;
      components.push(component);
    }
  }
  return components;
}

export interface Ordered<T> {
  /** Each after those that it uses; members of cycles are left out. */
  order: T[];
  cycles: T[][];
}

/** Orders definitions by the names that each gives and uses. */
export function orderDefinitions<T>(
  items: readonly T[],
  gives: (item: T) => readonly string[],
  uses: (item: T) => Iterable<string>,
): Ordered<T> {
  const giver = new Map(items.flatMap((item, index) => gives(item).map((name) => [name, index] as const)));
  const edges = items.map((item) => [...uses(item)].flatMap((name) => giver.get(name) ?? []));
  const result: Ordered<T> = { order: [], cycles: [] };
  for (const component of stronglyConnected(items.length, (index) => edges[index])) {
    const [first] = component;
    if (component.length === 1 && !edges[first].includes(first)) result.order.push(items[first]);
    else result.cycles.push(component.map((index) => items[index]));
  }
  return result;
}
