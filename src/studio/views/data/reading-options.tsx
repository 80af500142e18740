import type { JSX } from "preact";
import { Checkbox } from "../../components/checkbox.js";
import { NumberField } from "../../components/number-field.js";
import { SelectField } from "../../components/select-field.js";
import { TextField } from "../../components/text-field.js";
import type { TableSource } from "../../project/project.js";
import { correctReading as correct, summary } from "../../state/data.js";
import { RowFilters } from "./row-filters.js";

const CHOICES = {
  encoding: ["Encoding", ["utf-8", "utf-16", "cp1251", "cp1252", "koi8-r", "cp866"]],
  separator: ["Separator", ["comma", "semicolon", "tab", "space", "spaces", "none"]],
  decimal: [
    "Decimal mark",
    [
      [".", "point"],
      [",", "comma"],
    ],
  ],
  dateFormat: [
    "Date order",
    [
      ["dmy", "day first"],
      ["mdy", "month first"],
      ["ymd", "year first"],
      ["my", "month and year"],
      ["excel", "Excel’s numbers"],
    ],
  ],
  weeks: [
    "Weeks",
    [
      ["mmwr", "MMWR, from Sunday"],
      ["iso", "ISO, from Monday"],
    ],
  ],
} as const;

/** A field that is left alone is worked out from the file. */
export function ReadingOptions({ source: { file, options } }: { source: TableSource }): JSX.Element {
  const { reading, columns = [], timeColumn } = summary.value ?? {};
  const cumulative = options.cumulative ?? [];
  const markTotal = (name: string, isTotal: boolean): void =>
    correct({ cumulative: isTotal ? [...cumulative, name] : cumulative.filter((other) => other !== name) });
  return (
    <div class="stack inset">
      <div class="fields wide">
        {(reading?.sheets?.length ?? 0) > 1 ? (
          <SelectField
            label="Sheet"
            value={options.sheet}
            unset="automatic"
            choices={reading?.sheets ?? []}
            onChange={(sheet) => correct({ sheet })}
          />
        ) : (
          !reading &&
          /\.xlsx$/i.test(file) && (
            <TextField
              label="Sheet"
              value={options.sheet}
              placeholder="automatic"
              onChange={(sheet) => correct({ sheet })}
            />
          )
        )}
        {(Object.keys(CHOICES) as (keyof typeof CHOICES)[]).map((key) => (
          <SelectField<string>
            key={key}
            label={CHOICES[key][0]}
            value={options[key]}
            unset="automatic"
            choices={CHOICES[key][1]}
            onChange={(value) => correct({ [key]: value })}
          />
        ))}
        <TextField
          label="Time column"
          value={options.time}
          placeholder={timeColumn ?? "a name, or none"}
          onChange={(time) => correct({ time })}
        />
        <NumberField
          label="Header line"
          value={options.header}
          placeholder={String(reading?.header ?? "0 for none")}
          onChange={(header) => correct({ header })}
        />
        <NumberField
          label="First year"
          value={options.year}
          placeholder="if not written"
          onChange={(year) => correct({ year })}
        />
        <TextField
          label="Mark for missing"
          value={options.missing?.join("; ")}
          placeholder="like -999; <5"
          onChange={(marks) => correct({ missing: marks?.split(/\s*;\s*/) })}
        />
      </div>
      <RowFilters options={options} />
      <fieldset class="row">
        {columns.length + cumulative.length > 0 && <legend>Running totals, to be turned into new counts</legend>}
        {[...new Set([...columns, ...cumulative])].map((name) => (
          <Checkbox key={name} checked={cumulative.includes(name)} onChange={(isTotal) => markTotal(name, isTotal)}>
            {name}
          </Checkbox>
        ))}
      </fieldset>
    </div>
  );
}
