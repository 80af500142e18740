import type { ComponentChildren, JSX } from "preact";

import { useEffect, useRef } from "preact/hooks";

interface ResultCardProps {
  label: string;
  /** Why what is shown no longer answers to the model and its values, where it does not. */
  stale?: string | false;
  children: ComponentChildren;
}

let awaited: string | undefined;

/** Brings the card with this label into sight once it has a fresh result. */
export function revealWhenReady(label: string): void {
  awaited = label;
}

export function ResultCard({ label, stale, children }: ResultCardProps): JSX.Element {
  const card = useRef<HTMLElement>(null);
  useEffect(() => {
    if (awaited !== label || stale) return;
    awaited = undefined;
    card.current?.scrollIntoView({ block: "nearest" });
  });
  return (
    <section ref={card} class={stale ? "card stale" : "card"} aria-label={label}>
      {stale && (
        <p class="stale-mark" role="status">
          <b>Stale</b> {stale}
        </p>
      )}
      {children}
    </section>
  );
}
