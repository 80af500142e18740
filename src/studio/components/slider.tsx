import { useComputed } from "@preact/signals";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { lastRun } from "../state/exploring.js";
import { settings, setValue } from "../state/project.js";
import { sliderScale } from "../state/slider-scale.js";
import type { Control } from "../worker/outline.js";
import { Button } from "./button.js";
import { NumberInput } from "./number-input.js";

export function Slider({ control, population }: { control: Control; population: number }): JSX.Element {
  const { name, description, written } = control;
  const scale = useMemo(() => sliderScale(control, population), [control, population]);
  const given = useComputed(() =>
    Object.hasOwn(settings.value.set, name) ? settings.value.set[name] : undefined,
  ).value;
  const computed = useComputed(() => lastRun.value?.values.get(name)).value;
  const value = given ?? computed ?? control.value;
  const position = Math.min(scale.max, Math.max(scale.min, scale.toPosition(value) || 0));
  return (
    <div class={given === undefined ? "slider" : "slider changed"}>
      <span class="name" title={name}>
        {name}
      </span>
      {given !== undefined && (
        <Button kind="quiet" icon="undo" label={`Reset ${name} to ${written}`} onClick={() => setValue(name)} />
      )}
      <NumberInput label={`Value of ${name}`} value={value} onChange={(typed) => setValue(name, typed)} />
      {description && <span class="hint">{description}</span>}
      <input
        type="range"
        aria-label={name}
        aria-valuetext={String(value)}
        min={scale.min}
        max={scale.max}
        step={scale.step}
        value={position}
        style={{ "--filled": `${(100 * (position - scale.min)) / (scale.max - scale.min)}%` }}
        onInput={(event) => setValue(name, scale.toValue(event.currentTarget.valueAsNumber))}
      />
    </div>
  );
}
