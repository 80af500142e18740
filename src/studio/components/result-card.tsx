import type { ComponentChildren, JSX } from "preact";

interface ResultCardProps {
  label: string;
  /** Why what is shown no longer answers to the model and its values, where it does not. */
  stale?: string | false;
  children: ComponentChildren;
}

export function ResultCard({ label, stale, children }: ResultCardProps): JSX.Element {
  return (
    <section class={stale ? "card stale" : "card"} aria-label={label}>
      {stale && (
        <p class="stale-mark" role="status">
          <b>Stale</b> {stale}
        </p>
      )}
      {children}
    </section>
  );
}
