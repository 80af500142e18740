import type { JSX } from "preact";
import { Field } from "./field.js";
import { NumberInput, type NumberInputProps } from "./number-input.js";

export function NumberField({ label, ...input }: NumberInputProps & { label: string }): JSX.Element {
  return <Field label={label}>{(id) => <NumberInput id={id} {...input} />}</Field>;
}
