import { useEffect } from "preact/hooks";
import type { InputOf, JobName } from "../worker/jobs.js";
import type { Work } from "./work.js";

const QUICK_MS = 1500;

function isQuick<Name extends JobName>(work: Work<Name>): boolean {
  return work.duration < QUICK_MS && !work.wasCancelled.value;
}

/**
 * While a view is shown, work that proved quick follows every change. Slow or cancelled work waits for its button.
 * `startsAlone` says whether the first job needs no button either.
 */
export function useFollowing<Name extends JobName>(
  work: Work<Name>,
  input: InputOf<Name> | undefined,
  startsAlone: boolean,
): void {
  useEffect(() => {
    if (input === undefined || input === work.asked) return;

    if (work.asked === undefined ? startsAlone : isQuick(work)) work.run(input);
  }, [work, input, startsAlone]);
}

/** For work that has no button. */
export function useAlways<Name extends JobName>(work: Work<Name>, input: InputOf<Name> | undefined): void {
  useEffect(() => {
    if (input !== undefined && input !== work.asked) work.run(input);
  }, [work, input]);
}

/** Why the result that is shown does not answer the present question, unless the answer is about to come. */
export function whyOutdated<Name extends JobName>(work: Work<Name>, input: InputOf<Name> | undefined): string | false {
  const [result, failure, isBusy] = [work.result.value, work.failure.value, work.isBusy.value];
  if (result === undefined || result.input === input) return false;
  const isComing = input !== undefined && !failure && !work.isSlow.value && isQuick(work);
  return (
    !isComing && `This is for earlier values${isBusy && work.asked === input ? "; the new ones are running" : ""}.`
  );
}
