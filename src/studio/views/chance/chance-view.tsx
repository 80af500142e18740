import type { JSX } from "preact";
import { Heading } from "../../components/heading.js";
import { Messages } from "../../components/messages.js";
import { RunBar } from "../../components/run-bar.js";
import { useFollowing } from "../../state/follow.js";
import { ChanceOptions } from "./chance-options.js";
import { chanceRequest, ensembleWork } from "./chance-state.js";
import { EnsembleResult } from "./ensemble-result.js";
import { MapSection } from "./map-section.js";

export function ChanceView(): JSX.Element {
  const request = chanceRequest.value;
  useFollowing(ensembleWork, request, true);
  const isAwaited = ensembleWork.isBusy.value && !ensembleWork.result.value;
  return (
    <>
      <Heading />
      <section class="card form" aria-label="What to run">
        <ChanceOptions />
        <RunBar work={ensembleWork} verb="Run" doing="Running" start={() => ensembleWork.run(request)} />
      </section>
      <Messages failure={ensembleWork.failure.value} />
      {isAwaited && request.chance.method === "exact" && (
        <p class="hint late">
          Exact runs follow every single event, so many people or groups make them slow. Binomial steps are quicker.
        </p>
      )}
      <EnsembleResult />
      <MapSection />
    </>
  );
}
