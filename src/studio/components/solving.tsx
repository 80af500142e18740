import type { JSX } from "preact";
import type { Work } from "../state/work.js";
import type { JobName } from "../worker/jobs.js";
import { Button } from "./button.js";
import { Progress } from "./progress.js";

/** For work that has no button of its own. It floats over the page, and is seen only where the work is slow. */
export function Solving<Name extends JobName>(props: { work: Work<Name>; doing?: string }): JSX.Element | null {
  const { work, doing = "Solving" } = props;
  if (!work.isSlow.value && !work.wasCancelled.value) return null;
  return (
    <div class="solving notice">
      <Progress work={work} doing={doing} />
      {work.wasCancelled.value && (
        <Button icon="play" onClick={() => work.asked && work.run(work.asked)}>
          Try again
        </Button>
      )}
    </div>
  );
}
