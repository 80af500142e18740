import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import type { Control } from "../worker/outline.js";
import { Slider } from "./slider.js";

const MOST_SHOWN = 40;

export function SliderList({ controls, population }: { controls: Control[]; population: number }): JSX.Element {
  const search = useSignal("");
  const wanted = search.value.trim().toLowerCase();
  const found = controls.filter(({ name }) => name.toLowerCase().includes(wanted));
  return (
    <>
      {(controls.length > MOST_SHOWN || wanted) && (
        <input
          type="search"
          aria-label="Find by name"
          placeholder="Find by name"
          onInput={(event) => {
            search.value = event.currentTarget.value;
          }}
        />
      )}
      {found.slice(0, MOST_SHOWN).map((control) => (
        <Slider key={control.name} control={control} population={population} />
      ))}
      {found.length > MOST_SHOWN && <p class="hint">And {found.length - MOST_SHOWN} more, to be found by name.</p>}
    </>
  );
}
