import type { JSX } from "preact";
import { outline } from "../state/exploring.js";
import { change, model, note } from "../state/project.js";
import { Button } from "./button.js";

/** The model's title, and what a worked study has to say. */
export function Heading(): JSX.Element {
  return (
    <div class="heading">
      <h1>
        {outline.value?.title ?? "\u00a0"} <small>{model.value.file}</small>
      </h1>
      {note.value && (
        <div class="study-note">
          <p>{note.value}</p>
          <Button kind="quiet" icon="close" label="Remove this note" onClick={() => change({ note: undefined })} />
        </div>
      )}
    </div>
  );
}
