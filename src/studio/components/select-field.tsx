import type { JSX } from "preact";
import { Field } from "./field.js";

interface SelectFieldProps<Value extends string> {
  label: string;
  value: Value | undefined;
  /** Each value alone, or with the words to show for it. */
  choices: readonly (Value | readonly [Value, string])[];
  /** The words for choosing nothing, where that is allowed. */
  unset?: string;
  onChange(value: Value | undefined): void;
}

export function SelectField<Value extends string>(props: SelectFieldProps<Value>): JSX.Element {
  const { label, value, choices, unset, onChange } = props;
  const options = new Map(choices.map((choice) => (typeof choice === "string" ? [choice, choice] : choice)));
  // A choice that no longer applies must stay in sight, since it is still in force.
  if (value !== undefined && !options.has(value)) options.set(value, value);
  return (
    <Field label={label}>
      {(id) => (
        <select
          id={id}
          value={value ?? ""}
          onChange={(event) => onChange((event.currentTarget.value as Value) || undefined)}
        >
          {unset !== undefined && <option value="">{unset}</option>}
          {[...options].map(([option, words]) => (
            <option key={option} value={option}>
              {words}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}
