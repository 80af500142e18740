import type { ReadonlySignal } from "@preact/signals";
import type { ReportSection } from "../../report/report.js";
import type { InputOf, JobName } from "../worker/jobs.js";
import type { Result, Work } from "./work.js";

/** A result that the user has asked for in some view, as a part of the report. */
export interface ReportExtra {
  section: ReportSection;
  command: string;
  seed?: number;
}

const sources: (() => ReportExtra[])[] = [];

/** The work's result goes into the report for as long as it is finished and answers the present request. */
export function offerToReport<Name extends JobName>(
  work: Work<Name>,
  request: ReadonlySignal<InputOf<Name> | undefined>,
  describe: (result: Result<Name>) => ReportExtra,
): void {
  sources.push(() => {
    const result = work.result.peek();
    return result && !result.isPartial && result.input === request.peek() ? [describe(result)] : [];
  });
}

export function reportExtras(): ReportExtra[] {
  return sources.flatMap((source) => source());
}
