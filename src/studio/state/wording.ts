import type { Cell } from "../../base/csv.js";
import type { Problem } from "../../base/errors.js";
import { formatNumber } from "../../base/numbers.js";

/** The library's messages name the command line's flags. These are the fields that do the same. */
const FIELDS = new Map(
  Object.entries({
    from: "From",
    to: "To",
    step: "Output step",
    calendar: "Start date",
    method: "Method",
    dt: "Step",
    runs: "Runs",
    model: "Which model",
    time: "Time column",
    "date-format": "Date order",
    year: "First year",
    weeks: "Weeks",
    where: "Keep rows where",
    sum: "Add up rows that share a time",
    cumulative: "Running totals",
    missing: "Mark for missing",
    sheet: "Sheet",
    encoding: "Encoding",
    separator: "Separator",
    decimal: "Decimal mark",
    header: "Header line",
    match: "Match",
    estimate: "Estimate",
    loss: "Loss",
    minor: "Minor below",
    tolerance: "Tolerance",
    seed: "Seed",
    forecast: "Time ahead",
    holdout: "Rows held out",
    scenario: "What if we change",
  }),
);

/** The same two flags choose how to solve and how to run with chance, but the fields differ. */
const SOLVER_FIELDS = new Map([...FIELDS, ["method", "Solver"], ["dt", "Solver step"]]);
const NAMES_A_SOLVER = /\b(rk4|euler|dopri5|stiff|auto)\b/;
const FLAG = /(?<![\w-])--([a-z]+(?:-[a-z]+)*)/g;

function inStudioWords(text: string): string {
  const fields = NAMES_A_SOLVER.test(text) ? SOLVER_FIELDS : FIELDS;
  const worded = text.replace(FLAG, (flag, name: string) => (fields.has(name) ? `“${fields.get(name)}”` : flag));
  return worded.search(FLAG) < 0 ? worded : worded.replace(/\.?$/, (stop) => ` (on the command line)${stop}`);
}

/** A clause as a sentence. Its first word may be a name, whose case matters, so only common words get a capital. */
export function sentence(clause: string): string {
  const common =
    /^(the|this|that|these|there|an?(?= [a-z]{3})|no|it|its|every|some|cannot|new|in|rows?|line|column)\b(?= )/;
  const text = inStudioWords(clause).replace(common, (word) => word[0].toUpperCase() + word.slice(1));
  return /[.?!…]$/.test(text) ? text : `${text}.`;
}

export function problemText({ message, mend }: Problem): string {
  return mend ? `${sentence(message)} ${inStudioWords(mend)}` : sentence(message);
}

/** For reading, with long whole parts in groups of three. A thin space is no decimal mark in any country. */
export function readable(value: number, digits = 4): string {
  if (Number.isNaN(value)) return "–";
  return formatNumber(value, digits)
    .replace(/^(-?)(\d{5,})/, (_, sign: string, whole: string) => sign + whole.replace(/\B(?=(\d{3})+$)/g, "\u202f"))
    .replace("Infinity", "∞")
    .replace(/^-/, "−");
}

export function cellText(cell: Cell, digits: number): string {
  return typeof cell === "string" ? cell : readable(cell ?? Number.NaN, digits);
}

export function percent(share: number, digits = 3): string {
  return `${readable(100 * share, digits)}%`;
}
