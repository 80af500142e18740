import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { Heading } from "../../components/heading.js";
import { Messages } from "../../components/messages.js";
import { Solving } from "../../components/solving.js";
import { fitRequest, fitWork, summary, tableRequest, tableWork } from "../../state/data.js";
import { useAlways, useFollowing } from "../../state/follow.js";
import { fitChoices, table } from "../../state/project.js";
import { FitForm } from "./fit-form.js";
import { FitResult } from "./fit-result.js";
import { TableCard } from "./table-card.js";
import { TableInput, takePasted } from "./table-input.js";

function pasteAnywhere(event: ClipboardEvent): void {
  if (!(event.target instanceof HTMLInputElement)) takePasted(event);
}

export function TableView(): JSX.Element {
  useAlways(tableWork, tableRequest.value);
  const { match, estimate } = fitChoices.value;
  useFollowing(fitWork, fitRequest.value, match !== undefined && estimate !== undefined);
  useEffect(() => {
    addEventListener("paste", pasteAnywhere);
    return () => removeEventListener("paste", pasteAnywhere);
  }, []);
  return (
    <>
      <Heading />
      <Solving work={tableWork} doing="Reading" />
      {table.value ? <TableCard source={table.value} /> : <TableInput />}
      {summary.value && (
        <>
          <FitForm summary={summary.value} />
          <Messages failure={fitWork.failure.value} />
          <FitResult />
        </>
      )}
    </>
  );
}
