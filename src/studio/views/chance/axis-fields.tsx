import type { JSX } from "preact";
import { Checkbox } from "../../components/checkbox.js";
import { NumberField } from "../../components/number-field.js";
import { SelectField } from "../../components/select-field.js";
import type { MapAxis } from "../../project/project.js";
import { outline } from "../../state/exploring.js";
import { change } from "../../state/project.js";
import { axes, axisFor } from "./chance-state.js";

const MOST_OFFERED = 500;

export function AxisFields({ place }: { place: 0 | 1 }): JSX.Element {
  const axis: MapAxis | undefined = axes.value[place];
  const controls = (outline.value?.controls ?? []).filter(({ name }) => name !== axes.value[1 - place]?.name);
  const replace = (...next: MapAxis[]): void => change({ map: axes.value.toSpliced(place, 1, ...next) });
  return (
    <div class="fields">
      <SelectField
        label={place === 0 ? "Vary" : "And vary"}
        value={axis?.name}
        choices={controls.slice(0, MOST_OFFERED).map(({ name }) => name)}
        unset={place === 0 ? undefined : "nothing else"}
        onChange={(chosen) => replace(...controls.filter(({ name }) => name === chosen).map(axisFor))}
      />
      {axis && (
        <>
          <NumberField label="Lowest" value={axis.from} onChange={(from = axis.from) => replace({ ...axis, from })} />
          <NumberField label="Highest" value={axis.to} onChange={(to = axis.to) => replace({ ...axis, to })} />
          <NumberField
            label="Points"
            value={axis.count}
            onChange={(count = axis.count) => replace({ ...axis, count })}
          />
          <Checkbox checked={axis.log === true} onChange={(log) => replace({ ...axis, log })}>
            Even ratios
          </Checkbox>
        </>
      )}
    </div>
  );
}
