import type { JSX } from "preact";
import { EXPORT_FORMATS, type ExportFormat } from "../../formats/export/export.js";
import { fileMaker } from "../state/files.js";
import { scenario } from "../state/project.js";
import { Button } from "./button.js";

const FORMATS = Object.keys(EXPORT_FORMATS) as ExportFormat[];

export function ExportItems(): JSX.Element {
  return (
    <>
      <p class="hint">Export with the present values</p>
      {FORMATS.map((format) => (
        <Button key={format} onClick={() => fileMaker.run({ kind: "export", request: scenario.value, format })}>
          {EXPORT_FORMATS[format].label} <small>{EXPORT_FORMATS[format].ending}</small>
        </Button>
      ))}
    </>
  );
}
