import type { JSX } from "preact";
import { Field } from "./field.js";
import { NumberInput, type NumberInputProps } from "./number-input.js";

export function NumberField({
  label,
  hint,
  ...input
}: NumberInputProps & { label: string; hint?: string }): JSX.Element {
  return (
    <Field label={label} hint={hint}>
      {(id) => <NumberInput id={id} {...input} />}
    </Field>
  );
}
