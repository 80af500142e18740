import type { JSX } from "preact";
import { stem } from "../project/project.js";
import { download } from "../state/files.js";
import { notifyError, notifyFailure } from "../state/notices.js";
import { project } from "../state/project.js";
import { type Result, Work } from "../state/work.js";
import { Button } from "./button.js";
import { Solving } from "./solving.js";

/** The worker computes, and the page draws, since only it has a document. */
async function saveReport({ input, output }: Result<"report">): Promise<void> {
  const { buildReport } = await import("../../report/report.js");
  download(`${stem(input.model.file)}-report.html`, buildReport(output, document));
}

const work = new Work("report");
work.result.subscribe((result) => result && saveReport(result).catch(notifyError));
work.failure.subscribe((failure) => failure && notifyFailure(failure, "No report was made."));

export function ReportButton(): JSX.Element {
  return (
    <>
      <Button kind="quiet" icon="page" label="Report" onClick={() => work.run(project.value)}>
        Report
      </Button>
      {work.isBusy.value && <Solving work={work} doing="Making the report" />}
    </>
  );
}
