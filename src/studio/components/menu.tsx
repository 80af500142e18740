import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Icon } from "./icon.js";

/** A list of buttons that folds away when one is pressed, on Escape, and when the user turns elsewhere. */
export function Menu({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  const ref = useRef<HTMLDetailsElement>(null);
  const [wasOpened, setWasOpened] = useState(false);
  useEffect(() => {
    const close = (event: Event): void => {
      const menu = ref.current;
      if (!menu?.open) return;
      const target = event.target as Element;
      const isDone =
        event instanceof KeyboardEvent ? event.key === "Escape" : event.type === "click" && target.closest("button");
      if (menu.contains(target) && !isDone) return;
      menu.open = false;
      if (menu.contains(document.activeElement)) menu.querySelector("summary")?.focus();
    };
    const listening = new AbortController();
    for (const type of ["click", "focusin", "keydown"]) addEventListener(type, close, { signal: listening.signal });
    return () => listening.abort();
  }, []);
  return (
    <details class="menu" ref={ref} onToggle={() => setWasOpened(true)}>
      <summary class="button quiet">
        {label}
        <Icon name="down" />
      </summary>
      <div class="menu-items">{wasOpened && children}</div>
    </details>
  );
}
