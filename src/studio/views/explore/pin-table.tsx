import type { JSX } from "preact";
import { Button } from "../../components/button.js";
import { DataTable } from "../../components/data-table.js";
import { PIN_STYLES } from "../../project/pin-styles.js";
import type { Pin } from "../../project/project.js";
import { change, pins } from "../../state/project.js";
import { readable } from "../../state/wording.js";
import type { Exploration, Measures } from "../../worker/explore.js";
import { Swatch } from "./swatch.js";

function cells(measures: Measures | null | undefined): string[] {
  const { R0, peak, finalSize } = measures ?? {};
  return [R0?.value, peak?.value, peak?.time, finalSize].map((value) => readable(value ?? Number.NaN));
}

function pinRow(pin: Pin, place: number, measures: Measures | null | undefined): (JSX.Element | string)[] {
  const rename = (label: string): void => change({ pins: pins.value.with(place, { ...pin, label }) });
  const remove = (): void => change({ pins: pins.value.toSpliced(place, 1) });
  return [
    <span key="name" class="scenario">
      <Swatch style={PIN_STYLES[place]} />
      <input
        aria-label="Name of the scenario"
        value={pin.label}
        onInput={(event) => rename(event.currentTarget.value)}
      />
    </span>,
    ...cells(measures),
    <Button key="remove" kind="quiet" icon="close" label={`Unpin ${pin.label}`} onClick={remove} />,
  ];
}

export function PinTable({ run }: { run: Exploration }): JSX.Element | null {
  if (pins.value.length === 0) return null;
  const present = (
    <span class="scenario">
      <Swatch />
      <span>present values</span>
    </span>
  );
  return (
    <DataTable
      label="Scenarios"
      header={["Scenario", "R₀", "Peak", "Peak time", "Final size", ""]}
      rows={[[present, ...cells(run.measures), ""], ...pins.value.map((pin, i) => pinRow(pin, i, run.pinned[i]))]}
    />
  );
}
