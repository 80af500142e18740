import type { JSX } from "preact";
import { problemText, sentence } from "../state/wording.js";
import type { Failure } from "../worker/failure.js";

interface MessagesProps {
  failure?: Failure;
  warnings?: readonly string[];
  notes?: readonly string[];
}

const MOST_SHOWN = 8;

function paragraphs(texts: readonly string[]): JSX.Element[] {
  const more = texts.length > MOST_SHOWN ? [`And ${texts.length - MOST_SHOWN} more.`] : [];
  return [...new Set([...texts.slice(0, MOST_SHOWN), ...more])].map((text) => <p key={text}>{text}</p>);
}

export function Messages({ failure, warnings = [], notes = [] }: MessagesProps): JSX.Element {
  const faults = failure?.problems.map(
    (problem) => (problem.at ? `Line ${problem.at.line}: ` : "") + problemText(problem),
  );
  return (
    <>
      {faults && (
        <div class="message fault" role="alert">
          {paragraphs(faults)}
        </div>
      )}
      {warnings.length > 0 && <div class="message warning">{paragraphs(warnings.map(sentence))}</div>}
      {notes.length > 0 && <div class="notes">{paragraphs(notes.map(sentence))}</div>}
    </>
  );
}
