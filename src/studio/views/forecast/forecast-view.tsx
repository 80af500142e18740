import type { JSX } from "preact";
import { Heading } from "../../components/heading.js";
import { Messages } from "../../components/messages.js";
import { RunBar } from "../../components/run-bar.js";
import { summary, tableRead, tableRequest, tableWork } from "../../state/data.js";
import { exploreFailure, outline } from "../../state/exploring.js";
import { useAlways, useFollowing } from "../../state/follow.js";
import { inferChoices, table } from "../../state/project.js";
import { MatchList } from "../data/match-list.js";
import { ForecastOptions } from "./forecast-options.js";
import { ForecastResult } from "./forecast-result.js";
import { forecastRequest, forecastWork, isBayesian } from "./forecast-state.js";
import { Preparation } from "./preparation.js";

export function ForecastView(): JSX.Element {
  const request = forecastRequest.value;
  useAlways(tableWork, tableRequest.value);
  // Particle MCMC takes minutes, so it waits to be asked.
  useFollowing(forecastWork, request, inferChoices.value.method === undefined);
  const isUnread = tableRead.value !== undefined && !summary.value;
  if (!table.value || isUnread || !isBayesian.value)
    return (
      <>
        <Heading />
        <Messages failure={exploreFailure.value} />
        {outline.value && <Preparation />}
      </>
    );
  return (
    <>
      <Heading />
      <section class="card" aria-label="What to forecast">
        {summary.value && request?.match.length === 0 && <MatchList summary={summary.value} />}
        <div class="form">
          <ForecastOptions />
          <RunBar
            work={forecastWork}
            verb="Sample"
            doing="Sampling"
            start={request && (() => forecastWork.run(request))}
          />
        </div>
      </section>
      <Messages failure={forecastWork.failure.value} />
      <ForecastResult />
    </>
  );
}
