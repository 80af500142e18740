/** A place in a text. Lines and columns count from 1; columns and lengths are in UTF-16 units. */
export interface Position {
  line: number;
  column: number;
  length?: number;
}

export interface SourceText {
  file: string;
  text: string;
}

/** One fault in the user's input. */
export interface Problem {
  message: string;
  /** The likely way to put it right, as a sentence. */
  mend?: string;
  at?: Position;
}

/** The input is wrong. The message is ready to print, with each problem's place, line and mend. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly problems: Problem[];

  constructor(problems: string | Problem | Problem[], source?: SourceText) {
    const list = typeof problems === "string" ? [{ message: problems }] : [problems].flat();
    super(describeProblems(list, source));
    this.problems = list;
  }
}

/** The input was understood, but the computation could not be finished. */
export class ComputationError extends Error {
  override readonly name = "ComputationError";
}

const MOST_PROBLEMS_SHOWN = 20;
const WIDEST_EXCERPT = 120;

function describeProblems(problems: Problem[], source?: SourceText): string {
  const lines = source?.text.split(/\r\n|\r|\n/) ?? [];
  const shown = problems.slice(0, MOST_PROBLEMS_SHOWN).map(({ message, mend, at }) => {
    const parts = [source ? `${describePlace(source, at)}: ${message}` : message];
    if (at && lines[at.line - 1] !== undefined) parts.push(excerpt(lines[at.line - 1], at));
    if (mend) parts.push(`  ${mend}`);
    return parts.join("\n");
  });
  if (problems.length > shown.length) shown.push(`… and ${problems.length - shown.length} more.`);
  return shown.join("\n\n");
}

export function describePlace(source: SourceText, at?: Position): string {
  return at ? `${source.file}:${at.line}:${at.column}` : source.file;
}

function excerpt(line: string, at: Position): string {
  const start = line.length > WIDEST_EXCERPT ? Math.max(0, at.column - 1 - WIDEST_EXCERPT / 2) : 0;
  const shown = line.slice(start, start + WIDEST_EXCERPT).replace(/\p{Cc}/gu, " ");
  const indent = Math.max(0, at.column - 1 - start);
  const width = Math.max(1, Math.min(at.length ?? 1, shown.length - indent));
  return `  ${at.line} | ${shown}\n  ${" ".repeat(String(at.line).length)} | ${" ".repeat(indent)}${"^".repeat(width)}`;
}
