import type { JSX } from "preact";
import { Field } from "./field.js";

interface TextFieldProps {
  label: string;
  value: string | undefined;
  /** Called when the user has finished, with undefined for no text. */
  onChange(value: string | undefined): void;
  placeholder?: string;
}

export function TextField({ label, value, onChange, placeholder }: TextFieldProps): JSX.Element {
  return (
    <Field label={label}>
      {(id) => (
        <input
          id={id}
          key={value}
          defaultValue={value}
          placeholder={placeholder}
          autocomplete="off"
          onChange={(event) => onChange(event.currentTarget.value.trim() || undefined)}
        />
      )}
    </Field>
  );
}
