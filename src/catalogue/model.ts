import { InputError } from "../base/errors.js";
import { suggestName } from "../base/suggest.js";
import { readEpi } from "../formats/epi/read.js";
import type { Model } from "../model/model.js";
import { CATALOGUE } from "./catalogue.js";

export function catalogueModel(name: string): Model {
  const entry = CATALOGUE.find((other) => other.name === name);
  if (entry) return readEpi({ file: `${name}.epi`, text: entry.text });
  const mend = suggestName(
    name,
    CATALOGUE.map((other) => other.name),
  );
  throw new InputError({ message: `there is no file or catalogue model called ${name}`, mend });
}
