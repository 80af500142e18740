import type { JSX } from "preact";
import type { Work } from "../state/work.js";
import type { JobName } from "../worker/jobs.js";
import { Button } from "./button.js";

export function Progress<Name extends JobName>({
  work,
  doing,
}: {
  work: Work<Name>;
  doing: string;
}): JSX.Element | null {
  if (!work.isSlow.value) return null;
  const done = work.progress.value;
  return (
    <div class="progress">
      <span class="hint">{done === undefined ? `${doing}…` : `${doing}: ${Math.floor(100 * done)}%`}</span>
      {done === undefined ? (
        <progress key="unknown" aria-label={doing} />
      ) : (
        <progress aria-label={doing} value={done} />
      )}
      <Button onClick={() => work.cancel()}>Cancel</Button>
    </div>
  );
}
