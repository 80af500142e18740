import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";

import { listNames } from "../../../base/suggest.js";
import type { Reading } from "../../../table/table.js";
import { Button } from "../../components/button.js";
import { Chart } from "../../components/chart.js";
import { DataTable } from "../../components/data-table.js";
import { Messages } from "../../components/messages.js";
import { Toggle } from "../../components/toggle.js";
import { fromBase64 } from "../../project/base64.js";
import type { TableSource } from "../../project/project.js";
import { isShipped } from "../../project/shipped.js";
import { summary, tableRead, tableWork } from "../../state/data.js";
import { download } from "../../state/files.js";
import { change, fitChoices } from "../../state/project.js";
import { cellText } from "../../state/wording.js";
import { ReadingOptions } from "./reading-options.js";

const MOST_LISTED = 4;

function leftOut({ skipped, textColumns }: Reading): string[] {
  const lines = skipped.slice(0, MOST_LISTED).map(({ line, reason }) => `line ${line} (${reason})`);
  const parts = [...lines, ...(skipped.length > lines.length ? ["more lines"] : [])];
  const texts = textColumns.map(({ name }) => name);
  return [
    ...(parts.length > 0 ? [`Skipped ${listNames(parts)}`] : []),
    ...(texts.length > 0 ? [`Read as text: ${listNames(texts)}`] : []),
  ];
}

export function TableCard({ source }: { source: TableSource }): JSX.Element {
  const read = tableRead.value;
  const failure = tableWork.failure.value ?? (read && "failure" in read ? read.failure : undefined);
  // Work that was fitted before opens on its result.
  const showsRows = useSignal(fitChoices.value.match === undefined);
  const isCorrecting = useSignal(false);
  useEffect(() => {
    if (failure) isCorrecting.value = true;
  }, [failure, isCorrecting]);
  const found = summary.value;
  const [header = [], ...rows] = found?.preview.map((row) => row.map((cell) => cellText(cell, 10))) ?? [];
  return (
    <section class="card" aria-label="Table">
      <div class="card-head">
        <div>
          <h2>{source.file}</h2>
          <p class="hint">{found?.description}</p>
        </div>
        <div class="row">
          <Toggle state={showsRows}>Rows</Toggle>
          <Toggle state={isCorrecting}>Correct the reading</Toggle>
          {!isShipped(source) && (
            <Button
              kind="quiet"
              icon="download"
              label={`Save ${source.file}`}
              onClick={() => download(source.file, fromBase64(source.base64))}
            />
          )}
          <Button
            kind="quiet"
            icon="close"
            label="Remove the table"
            onClick={() => change({ table: undefined, fit: {} })}
          />
        </div>
      </div>
      <Messages failure={failure} warnings={found?.warnings} notes={found && leftOut(found.reading)} />
      {isCorrecting.value && <ReadingOptions source={source} />}
      {found && showsRows.value && (
        <div class="side-by-side preview">
          <DataTable label="The first rows, as read" header={header} rows={rows} />
          <Chart figure={found.figure} height={() => 250} />
        </div>
      )}
    </section>
  );
}
