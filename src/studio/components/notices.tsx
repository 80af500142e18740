import type { JSX } from "preact";
import { fileMaker } from "../state/files.js";
import { dismiss, notices } from "../state/notices.js";
import { Button } from "./button.js";
import { Progress } from "./progress.js";

export function Notices(): JSX.Element {
  return (
    <div class="notices" aria-live="polite">
      {notices.value.map((notice) => (
        <div
          key={notice.text}
          class={notice.isFault ? "notice fault" : "notice"}
          role={notice.isFault ? "alert" : "status"}
        >
          <p>{notice.text}</p>
          <Button kind="quiet" icon="close" label="Dismiss" onClick={() => dismiss(notice)} />
        </div>
      ))}
      {fileMaker.isSlow.value && (
        <div class="notice">
          <Progress work={fileMaker} doing="Making the file" />
        </div>
      )}
    </div>
  );
}
