import { apply, type Expr, ref } from "../../expression/tree.js";
import { baseName, type Group } from "../../model/model.js";
import { labelsOf } from "./symbols.js";

/** A letter that runs over a group, perhaps leaving out the value of another. */
export interface Index {
  letter: string;
  group: Group;
  except?: string;
}

/** A sum over indices: an `add` with one argument, its general term. */
export type IndexedSum = Expr & { over: Index[] };

export const isIndexedSum = (expr: Expr): expr is IndexedSum => "over" in expr;

/** One expansion of a formula, with the label that each index has in it. */
export interface Instance<T> {
  item: T;
  labels: string[];
}

/** Recovers the formula with indices that a model's groups were expanded from. */
export class Generaliser {
  private readonly letters: string[];

  constructor(
    private readonly groups: Group[],
    taken: ReadonlySet<string>,
  ) {
    const unused = [..."ijklmnabcuvw"].filter((letter) => !taken.has(letter));
    this.letters = unused.filter((letter) => !groups.some(({ labels }) => labels.includes(letter)));
  }

  /** The indices over which these names run, where they are all the members of a family. */
  indicesOf(names: string[]): Index[] | undefined {
    const labels = names.map(labelsOf);
    const groups = labels[0].map((_, place) => {
      const used = new Set(labels.map((own) => own[place]));
      return this.groups.find((group) => group.labels.length === used.size && group.labels.every((l) => used.has(l)));
    });
    if (groups.length === 0 || groups.length > this.letters.length) return undefined;
    if (!groups.every((group) => group !== undefined) || sizeOf(groups) !== names.length) return undefined;
    return groups.map((group, place) => ({ letter: this.letters[place], group }));
  }

  /** One formula that gives every instance, if there is one. */
  formula(instances: Instance<Expr>[], indices: Index[]): Expr | undefined {
    const first = instances[0].item;
    if (first.kind === "name") return this.name(instances, indices);
    if (first.kind === "number") {
      return instances.every(({ item }) => item.kind === "number" && item.value === first.value) ? first : undefined;
    }
    const argumentLists: Instance<Expr[]>[] = [];
    for (const { item, labels } of instances) {
      if (item.kind !== "apply" || item.op !== first.op) return undefined;
      argumentLists.push({ item: item.args, labels });
    }
    const parts = first.op === "add" ? this.terms(argumentLists, indices) : this.each(argumentLists, indices);
    return parts && (first.op === "add" && parts.length === 1 ? parts[0] : apply(first.op, parts));
  }

  /** The terms of a sum: one sum over indices where they follow a group, or else each by itself. */
  terms(lists: Instance<Expr[]>[], indices: Index[]): Expr[] | undefined {
    const count = lists[0].item.length;
    if (lists.some(({ item }) => item.length !== count)) return undefined;
    for (const over of this.rangesOfSize(count, indices)) {
      const left = indices.findIndex(({ letter }) => letter === over[0].except);
      const instances = lists.flatMap(({ item, labels }) =>
        combinations(over)
          .filter(([label]) => left < 0 || label !== labels[left])
          .map((added, i) => ({ item: item[i], labels: [...labels, ...added] })),
      );
      const term = this.formula(instances, [...indices, ...over]);
      // With two labels, "the others" is a single term, which may have a plainer form.
      if (term && (count > 1 || !this.each(lists, indices))) return [Object.assign(apply("add", [term]), { over })];
    }
    return this.each(lists, indices);
  }

  private each(lists: Instance<Expr[]>[], indices: Index[]): Expr[] | undefined {
    const count = lists[0].item.length;
    if (lists.some(({ item }) => item.length !== count)) return undefined;
    const parts: Expr[] = [];
    for (let i = 0; i < count; i++) {
      const instances = lists.map(({ item, labels }) => ({ item: item[i], labels }));
      const part = this.formula(instances, indices);
      if (!part) return undefined;
      parts.push(part);
    }
    return parts;
  }

  private rangesOfSize(count: number, indices: Index[]): Index[][] {
    const [letter, second] = this.letters.slice(indices.length);
    if (second === undefined) return [];
    const whole = this.groups.map((group) => [{ letter, group }]);
    const pairs = whole.flatMap(([outer]) => this.groups.map((group) => [outer, { letter: second, group }]));
    const others = indices.filter(({ group }) => group.labels.length === count + 1);
    return [
      ...[...whole, ...pairs].filter((over) => count > 1 && sizeOf(over.map(({ group }) => group)) === count),
      ...others.map((own) => [{ letter, group: own.group, except: own.letter }]),
    ];
  }

  private name(instances: Instance<Expr>[], indices: Index[]): Expr | undefined {
    const names = instances.map(({ item }) => (item.kind === "name" ? item.name : ""));
    if (names.every((name) => name === names[0])) return instances[0].item;
    const base = baseName(names[0]);
    if (names.some((name) => baseName(name) !== base)) return undefined;
    const written = names.map(labelsOf);
    const places = written[0].map((label, place) => {
      if (written.every((own) => own[place] === label)) return label;
      return indices.find((_, k) => written.every((own, i) => own[place] === instances[i].labels[k]))?.letter;
    });
    return places.includes(undefined) ? undefined : ref(`${base}[${places.join(",")}]`);
  }
}

function sizeOf(groups: Group[]): number {
  return groups.reduce((size, { labels }) => size * labels.length, 1);
}

function combinations(over: Index[]): string[][] {
  return over.reduce<string[][]>(
    (starts, { group }) => starts.flatMap((start) => group.labels.map((label) => [...start, label])),
    [[]],
  );
}
