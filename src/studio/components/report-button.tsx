import type { JSX } from "preact";
import { stem } from "../project/project.js";
import { download } from "../state/files.js";
import { notifyError, notifyFailure } from "../state/notices.js";
import { project } from "../state/project.js";
import { type ReportExtra, reportExtras } from "../state/report-extras.js";
import { type Result, Work } from "../state/work.js";
import { Button } from "./button.js";
import { Solving } from "./solving.js";

/** As they were when the button was pressed. */
let extras: ReportExtra[] = [];

async function saveReport({ input, output }: Result<"report">): Promise<void> {
  const { buildReport } = await import("../../report/report.js");
  const remark = output.fit ? ["This part starts from the values before the fit."] : [];
  const parts = {
    ...output,
    sections: extras.map(({ section }) => ({ ...section, blocks: [...remark, ...section.blocks] })),
    commands: [...output.commands, ...extras.map(({ command }) => command)],
    seed: extras.find(({ seed }) => seed !== undefined)?.seed,
  };
  download(`${stem(input.model.file)}-report.html`, buildReport(parts));
}

const work = new Work("report");
work.result.subscribe((result) => result && saveReport(result).catch(notifyError));
work.failure.subscribe((failure) => failure && notifyFailure(failure, "No report was made."));

function startReport(): void {
  extras = reportExtras();
  work.run(project.value);
}

export function ReportButton(): JSX.Element {
  return (
    <>
      <Button kind="quiet" icon="page" label="Report" onClick={startReport}>
        Report
      </Button>
      {work.isBusy.value && <Solving work={work} doing="Making the report" />}
    </>
  );
}
