import type { JSX } from "preact";
import { NumberField } from "../../components/number-field.js";
import { SelectField } from "../../components/select-field.js";
import { type ChanceChoices, USUAL_CHANCE } from "../../project/project.js";
import { chanceChoices, change } from "../../state/project.js";

const METHODS: [ChanceChoices["method"], string][] = [
  ["exact", "Exact"],
  ["binomial", "Binomial steps"],
  ["double-poisson", "Double Poisson"],
  ["master", "Master equation"],
];

function choose(changes: Partial<ChanceChoices>): void {
  change({ chance: { ...chanceChoices.value, ...changes } });
}

export function ChanceOptions(): JSX.Element {
  const { method, runs, seed, dt, minor, tolerance } = chanceChoices.value;
  return (
    <div class="fields">
      <SelectField
        label="Method"
        value={method}
        choices={METHODS}
        onChange={(method) => choose({ method, dt: undefined })}
      />
      {method === "binomial" && (
        <NumberField label="Step" value={dt} placeholder="automatic" onChange={(dt) => choose({ dt })} />
      )}
      {method !== "master" && (
        <>
          <NumberField label="Runs" value={runs} onChange={(runs = USUAL_CHANCE.runs) => choose({ runs })} />
          <NumberField label="Seed" value={seed} onChange={(seed = USUAL_CHANCE.seed) => choose({ seed })} />
        </>
      )}
      <NumberField
        label="Minor below"
        hint="An outbreak is minor if it infects less than this share of the susceptible."
        value={minor}
        placeholder="0.1"
        onChange={(minor) => choose({ minor })}
      />
      <NumberField
        label="Tolerance"
        hint="A run is near the equations if no compartment strays by more than this share of the population."
        value={tolerance}
        placeholder="0.1"
        onChange={(tolerance) => choose({ tolerance })}
      />
    </div>
  );
}
