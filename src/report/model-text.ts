import type { Cell } from "../base/csv.js";
import type { Model, Named } from "../model/model.js";
import { StartValues } from "../model/start.js";
import { type Block, columns } from "./blocks.js";
import { largeFamiliesLast } from "./families.js";

const MOST_VALUES = 60;

/** The parameters and start values that were used. */
export function valueBlocks(model: Model): Block[] {
  const start = new StartValues(model);
  const table = (heading: string, value: string, items: readonly Named[]): Block[] => {
    if (items.length === 0) return [];
    const isDescribed = items.some(({ description }) => description);
    const rows = largeFamiliesLast(items)
      .slice(0, MOST_VALUES)
      .map(({ name, description }): Cell[] => [name, start.get(name), description]);
    const rest =
      items.length > rows.length ? `and ${items.length - rows.length} more, as in the model's text below` : undefined;
    return [
      columns(
        [[heading, value, "Meaning"], ...rows].map((row) => row.slice(0, isDescribed ? 3 : 2)),
        6,
        rest,
      ),
    ];
  };
  return [
    ...table(
      "Parameter",
      "Value",
      model.parameters.filter(({ hidden }) => !hidden),
    ),
    ...table("Compartment", "At the start", model.compartments),
  ];
}
