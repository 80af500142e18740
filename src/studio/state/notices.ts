import { signal } from "@preact/signals";
import { type Failure, failureOf } from "../worker/failure.js";
import { problemText } from "./wording.js";

export interface Notice {
  text: string;
  isFault: boolean;
}

const GOOD_NEWS_MS = 5000;

export const notices = signal<Notice[]>([]);

export function dismiss(notice: Notice): void {
  notices.value = notices.peek().filter((other) => other !== notice);
}

/** A fault stays until it is dismissed. */
export function notify(text: string, isFault = false): Notice {
  const notice = { text, isFault };
  notices.value = [
    ...notices
      .peek()
      .filter((other) => other.text !== text)
      .slice(-2),
    notice,
  ];
  if (!isFault) setTimeout(() => dismiss(notice), GOOD_NEWS_MS);
  return notice;
}

export function notifyFailure({ problems }: Failure, outcome = ""): void {
  notify(`${problemText(problems[0])} ${outcome}`.trim(), true);
}

export function notifyError(error: unknown, outcome?: string): void {
  notifyFailure(failureOf(error), outcome);
}
