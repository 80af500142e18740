import type { Signal } from "@preact/signals";
import type { ComponentChildren, JSX } from "preact";
import { Icon } from "./icon.js";

/** A button that shows and hides something. */
export function Toggle({ state, children }: { state: Signal<boolean>; children: ComponentChildren }): JSX.Element {
  const flip = (): void => {
    state.value = !state.value;
  };
  return (
    <button type="button" class="button quiet" aria-expanded={state.value} onClick={flip}>
      {children}
      <Icon name="down" />
    </button>
  );
}
