import college from "../../../data/college.csv?raw";
import consett from "../../../data/consett.csv?raw";
import schoolBmj from "../../../data/school-bmj.csv?raw";
import schoolTable from "../../../data/school-table.csv?raw";
import { CATALOGUE } from "../../catalogue/catalogue.js";
import { textToBase64 } from "./base64.js";
import type { ModelSource, StoredFile, TableSource } from "./project.js";

const TABLES = { "school-bmj": schoolBmj, "school-table": schoolTable, college, consett };

export type ShippedTable = keyof typeof TABLES;
export const SHIPPED_TABLES = Object.keys(TABLES) as ShippedTable[];

export function shippedTable(name: ShippedTable): TableSource {
  return { file: name, base64: textToBase64(TABLES[name]), options: {} };
}

export function isShipped({ file, base64 }: StoredFile): boolean {
  return SHIPPED_TABLES.some((name) => name === file && shippedTable(name).base64 === base64);
}

export function catalogueSource(name: string): ModelSource {
  const entry = CATALOGUE.find((other) => other.name === name);
  if (!entry) throw new Error(`${name} is not in the catalogue`);
  return { file: `${name}.epi`, text: entry.text };
}

/** The name by which the command line knows the model, if it is the catalogue's own and unedited. */
export function catalogueName({ text }: ModelSource): string | undefined {
  return CATALOGUE.find((entry) => entry.text === text)?.name;
}
