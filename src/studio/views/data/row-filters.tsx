import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { Checkbox } from "../../components/checkbox.js";
import { SelectField } from "../../components/select-field.js";
import type { TableChoices } from "../../project/project.js";
import { correctReading, tableRead } from "../../state/data.js";

const MOST_FILTERS = 12;

export function RowFilters({ options }: { options: TableChoices }): JSX.Element {
  const where = new Map(Object.entries(options.where ?? {}));
  // Once a column filters the rows, the reader sees only one of its values; the others are remembered here.
  const known = useRef(new Map<string, string[]>()).current;
  for (const { name, values } of tableRead.value?.filters ?? []) if (!where.has(name)) known.set(name, values);
  const names = [...new Set([...where.keys(), ...(tableRead.value?.filters ?? []).map(({ name }) => name)])];
  const keep = (name: string, value: string | undefined): void => {
    if (value === undefined) where.delete(name);
    else where.set(name, value);
    correctReading({ where: where.size > 0 ? Object.fromEntries(where) : undefined });
  };
  return (
    <fieldset class="fields wide">
      {names.length > 0 && <legend>Keep rows where</legend>}
      {names.slice(0, MOST_FILTERS).map((name) => (
        <SelectField
          key={name}
          label={name}
          value={where.get(name)}
          unset="any"
          choices={known.get(name) ?? []}
          onChange={(value) => keep(name, value)}
        />
      ))}
      <Checkbox checked={options.sum === true} onChange={(sum) => correctReading({ sum })}>
        Add up rows that share a time
      </Checkbox>
    </fieldset>
  );
}
