import type { JSX } from "preact";
import { useId } from "preact/hooks";

/** A label above a control, which is made with the id that the label points at. */
export function Field({
  label,
  hint,
  children,
}: {
  label: string;
  hint?: string;
  children(id: string): JSX.Element;
}): JSX.Element {
  const id = useId();
  return (
    <div class="field" title={hint}>
      <label for={id}>{label}</label>
      {children(id)}
    </div>
  );
}
