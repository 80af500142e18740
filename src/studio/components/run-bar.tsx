import type { JSX } from "preact";
import type { Work } from "../state/work.js";
import type { JobName } from "../worker/jobs.js";
import { Button } from "./button.js";
import { Progress } from "./progress.js";
import { revealWhenReady } from "./result-card.js";

interface RunBarProps<Name extends JobName> {
  work: Work<Name>;
  /** On the button, and while the work runs. */
  verb: string;
  doing: string;
  /** Missing where the work cannot start yet. */
  start?(): void;
  /** The label of the card that gets the result, where that may be out of sight. */
  shows?: string;
}

export function RunBar<Name extends JobName>({ work, verb, doing, start, shows }: RunBarProps<Name>): JSX.Element {
  const press = (): void => {
    if (shows) revealWhenReady(shows);
    start?.();
  };
  return (
    <div class="run-bar">
      <Button kind="primary" icon="play" disabled={!start} onClick={press}>
        {verb}
      </Button>
      <Progress work={work} doing={doing} />
      <output class="hint">{work.wasCancelled.value && "Cancelled."}</output>
    </div>
  );
}
