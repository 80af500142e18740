import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { formatNumber } from "../../base/numbers.js";
import { typedNumber } from "../state/typed-number.js";

export interface NumberInputProps {
  value: number | undefined;
  /** Given undefined when the field is left empty. */
  onChange(value: number | undefined): void;
  /** What applies while it is empty. */
  placeholder?: string;
  label?: string;
  id?: string;
}

const WIDEST = 10;

/** With the most digits that fit, so that an exponent is never cut off. */
function compact(value: number): string {
  const texts = [10, 8, 7, 6, 5, 4].map((digits) => formatNumber(value, digits));
  return texts.find((text) => text.length <= WIDEST) ?? formatNumber(value, 3);
}

/** While it is being typed in, it shows the user's own text. Each text that is a number takes effect at once. */
export function NumberInput({ value, onChange, placeholder, label, id }: NumberInputProps): JSX.Element {
  const draft = useSignal<string>();
  const isWrong = Boolean(draft.value?.trim()) && typedNumber(draft.value ?? "") === undefined;
  const type = (text: string): void => {
    draft.value = text;
    const typed = typedNumber(text);
    if (typed !== undefined) onChange(typed);
  };
  const finish = (): void => {
    if (draft.value?.trim() === "") onChange(undefined);
    draft.value = undefined;
  };
  return (
    <input
      id={id}
      class="number"
      inputMode="decimal"
      autocomplete="off"
      aria-label={label}
      aria-invalid={isWrong}
      title={isWrong ? "Write a number like 0.25, 1/7 or 1e6." : undefined}
      placeholder={placeholder}
      value={draft.value ?? (value === undefined ? "" : compact(value))}
      onInput={(event) => type(event.currentTarget.value)}
      onBlur={finish}
      onKeyDown={(event) => event.key === "Enter" && !isWrong && finish()}
    />
  );
}
