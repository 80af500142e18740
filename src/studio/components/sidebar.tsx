import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { outline } from "../state/exploring.js";
import { RunSettings } from "./run-settings.js";
import { SliderList } from "./slider-list.js";
import { Toggle } from "./toggle.js";

/** On a phone, where it is a sheet at the foot of the screen. */
const isRaised = signal(false);

export function Sidebar(): JSX.Element {
  useEffect(() => {
    if (isRaised.value) document.querySelector(".chart")?.scrollIntoView({ block: "center" });
  }, [isRaised.value]);
  const controls = outline.value?.controls ?? [];
  const parameters = controls.filter(({ kind }) => kind === "parameter");
  const starts = controls.filter(({ kind }) => kind === "start");
  const population = starts.reduce((total, { value }) => total + Math.abs(value), 0);
  return (
    <aside class={isRaised.value ? "sidebar raised" : "sidebar"} aria-label="Values">
      <div class="sheet-handle">
        <Toggle state={isRaised}>Parameters and settings</Toggle>
      </div>
      <details open>
        <summary>Parameters</summary>
        <SliderList controls={parameters} population={population} />
        {outline.value && parameters.length === 0 && <p class="hint">The model has none.</p>}
      </details>
      <details open>
        <summary>Start values</summary>
        <SliderList controls={starts} population={population} />
      </details>
      <RunSettings />
    </aside>
  );
}
