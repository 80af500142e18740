import { eventTargets, type Model } from "../../model/model.js";
import { isName, RESERVED } from "./tokens.js";

/** A name in the language for each of a model's. Those that are fit already are kept. */
export class SafeNames {
  private readonly taken = new Set<string>();
  private readonly lastSuffix = new Map<string, number>();
  private readonly shown = new Map<string, string>();
  /** A parameter that is a series, and that events change, leaves its name to a `let` that shows it. */
  private readonly behind = new Map<string, string>();

  constructor(model: Model) {
    const items = [...model.parameters, ...model.compartments, ...model.derived, ...model.tallies, ...model.flows];
    const names = items.flatMap(({ name }) => name ?? []);
    for (const name of names) if (SafeNames.clean(name) === name) this.shown.set(name, this.fresh(name));
    for (const name of names) if (!this.shown.has(name)) this.shown.set(name, this.fresh(name));
    const changed = eventTargets(model);
    for (const { name, reported } of model.parameters)
      if (reported && changed.has(name)) this.behind.set(name, this.fresh(`${name}_value`));
  }

  static clean(name: string): string {
    const composed = name.normalize("NFC");
    if (isName(composed)) return RESERVED.has(composed) ? `${composed}_` : composed;
    const joined = composed
      .split(/[^\p{L}\p{M}\p{Nd}_]+/u)
      .filter(Boolean)
      .join("_");
    return isName(joined) ? SafeNames.clean(joined) : `_${joined}`;
  }

  fresh(wanted: string): string {
    const base = SafeNames.clean(wanted);
    let [name, suffix] = [base, this.lastSuffix.get(base) ?? 1];
    while (this.taken.has(name)) name = `${base}_${++suffix}`;
    this.lastSuffix.set(base, suffix);
    this.taken.add(name);
    return name;
  }

  /** The lines that show those parameters under their own names. */
  seriesLines(): string[] {
    return [...this.behind].map(([name, parameter]) => `let ${this.shown.get(name)} = ${parameter}`);
  }

  readonly of = (name: string): string => this.behind.get(name) ?? this.shown.get(name) ?? name;
}
