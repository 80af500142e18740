import type { JSX } from "preact";
import { isFixedStep, type SolverMethod } from "../../solve/options.js";
import { outline } from "../state/exploring.js";
import { changeSettings, settings } from "../state/project.js";
import { NumberField } from "./number-field.js";
import { SelectField } from "./select-field.js";
import { TextField } from "./text-field.js";

const SOLVERS: [SolverMethod, string][] = [
  ["dopri5", "Dormand–Prince"],
  ["stiff", "Stiff"],
  ["rk4", "Runge–Kutta 4"],
  ["euler", "Euler"],
];
const SPAN = [
  ["from", "From"],
  ["to", "To"],
  ["step", "Output step"],
] as const;

export function RunSettings(): JSX.Element {
  const { method, dt, calendar } = settings.value;
  return (
    <details open>
      <summary>Time and solver</summary>
      <div class="fields thirds">
        {SPAN.map(([key, label]) => (
          <NumberField
            key={key}
            label={label}
            value={settings.value[key]}
            placeholder={String(outline.value?.time[key] ?? "")}
            onChange={(value) => changeSettings({ [key]: value })}
          />
        ))}
      </div>
      <div class="fields halves">
        <TextField
          label="Start date"
          value={calendar}
          placeholder={outline.value?.date ?? "YYYY-MM-DD"}
          onChange={(date) => changeSettings({ calendar: date })}
        />
        <SelectField
          label="Solver"
          value={method}
          unset="Automatic"
          choices={SOLVERS}
          onChange={(chosen) => changeSettings({ method: chosen, dt: isFixedStep(chosen) ? dt : undefined })}
        />
        {(isFixedStep(method) || dt !== undefined) && (
          <NumberField
            label="Solver step"
            value={dt}
            placeholder="output step"
            onChange={(step) => changeSettings({ dt: step })}
          />
        )}
      </div>
    </details>
  );
}
