import type { JSX } from "preact";
import { formatOf } from "../../../formats/source.js";
import { Button } from "../../components/button.js";
import { Messages } from "../../components/messages.js";
import { TextField } from "../../components/text-field.js";
import { exploreFailure } from "../../state/exploring.js";
import { saveModel } from "../../state/files.js";
import { change, model } from "../../state/project.js";
import { Editor } from "./editor.js";

export function EditorCard(): JSX.Element {
  const source = model.value;
  const format = formatOf(source);
  return (
    <section class="card editor-card" aria-label="Editor">
      <div class="card-head">
        <h1>{source.file}</h1>
        <div class="row">
          {(format === "modelica" || source.choice) && (
            <TextField
              label="Which model"
              value={source.choice}
              placeholder="name or number"
              onChange={(choice) => change({ model: { ...source, choice } })}
            />
          )}
          <Button kind="quiet" icon="download" label="Save the model’s text" onClick={saveModel} />
        </div>
      </div>
      <Editor />
      <div class="editor-foot">
        <Messages failure={exploreFailure.value} />
        {!exploreFailure.value && (
          <p class="hint">The plot follows as you type. Ctrl-Space offers names and statements.</p>
        )}
      </div>
    </section>
  );
}
