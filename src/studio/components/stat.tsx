import type { ComponentChildren, JSX } from "preact";

interface StatProps {
  label: ComponentChildren;
  value: string;
  detail?: string;
}

export function Stat({ label, value, detail }: StatProps): JSX.Element {
  return (
    <div class="stat">
      <dt>{label}</dt>
      <dd class="value">{value}</dd>
      <dd class="hint">{detail}</dd>
    </div>
  );
}
