import type { JSX } from "preact";
import { NumberField } from "../../components/number-field.js";
import { SelectField } from "../../components/select-field.js";
import type { InferChoices } from "../../project/project.js";
import { outline } from "../../state/exploring.js";
import { change, inferChoices } from "../../state/project.js";

const MOST_OFFERED = 500;
const METHODS = [
  ["binomial", "Binomial steps"],
  ["exact", "Exact chance"],
] as const;

function choose(changes: Partial<InferChoices>): void {
  change({ infer: { ...inferChoices.value, ...changes } });
}

export function ForecastOptions(): JSX.Element {
  const { method, dt, seed, forecast, holdout, whatIf } = inferChoices.value;
  const parameters = (outline.value?.controls ?? []).filter(({ kind }) => kind === "parameter").slice(0, MOST_OFFERED);
  return (
    <div class="fields">
      <NumberField label="Time ahead" value={forecast} placeholder="0" onChange={(forecast) => choose({ forecast })} />
      <NumberField
        label="Rows held out"
        value={holdout}
        placeholder="0"
        onChange={(rows) => choose({ holdout: rows || undefined })}
      />
      <SelectField
        label="What if we change"
        value={whatIf?.name}
        unset="nothing"
        choices={parameters.map(({ name }) => name)}
        onChange={(name) => choose({ whatIf: name ? { name, factor: whatIf?.factor ?? 0.5 } : undefined })}
      />
      {whatIf && (
        <NumberField
          label="By a factor of"
          value={whatIf.factor}
          onChange={(factor = 1) => choose({ whatIf: { ...whatIf, factor } })}
        />
      )}
      <SelectField
        label="Method"
        value={method}
        unset="The equations"
        choices={METHODS}
        onChange={(method) => choose({ method, dt: undefined })}
      />
      {method === "binomial" && (
        <NumberField label="Step" value={dt} placeholder="automatic" onChange={(dt) => choose({ dt })} />
      )}
      <NumberField label="Seed" value={seed} onChange={(seed = 1) => choose({ seed })} />
    </div>
  );
}
