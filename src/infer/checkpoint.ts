import { InputError } from "../base/errors.js";
import { VERSION } from "../base/version.js";
import { type Expr, fold } from "../expression/tree.js";
import type { Settings } from "./options.js";
import type { Problem } from "./posterior.js";
import type { Run } from "./run.js";

const FORMAT = "kermack checkpoint";
const FORMAT_VERSION = 1;

/** What a run's draws depend on. */
export interface Identity {
  release: string;
  model: string;
  data: string;
  options: Record<string, string | number | undefined>;
}

/** 64 bits of two multiplicative hashes: against accidents, not forgery. */
function digest(text: string): string {
  let [a, b] = [0x811c9dc5, text.length];
  for (let i = 0; i < text.length; i++) {
    a = Math.imul(a ^ text.charCodeAt(i), 0x01000193);
    b = Math.imul(b ^ (b >>> 15) ^ a, 0x9e3779b1);
  }
  return [a, b].map((word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
}

const COSMETIC = new Set(["at", "source", "warnings", "title", "description"]);
const isExpr = (value: unknown): value is Expr =>
  ["number", "name", "apply"].includes((value as Expr | undefined)?.kind ?? "");

/** Comments, layout and file names do not count. Expressions share parts, so each is hashed once. */
function fingerprint(content: unknown): string {
  const memo = new Map<Expr, string>();
  const describe = (node: Expr, args: string[]): string =>
    digest(node.kind === "apply" ? `${node.op}(${args})` : node.kind === "name" ? `'${node.name}` : `${node.value}`);
  return digest(
    JSON.stringify(content, (key, value: unknown) => {
      if (COSMETIC.has(key)) return undefined;
      if (typeof value === "number") return String(value);
      return isExpr(value) ? fold([value], describe, memo)[0] : value;
    }),
  );
}

export function identityOf({ data, unknowns, solver, chance }: Problem, settings: Settings): Identity {
  const { model, times, series } = data;
  const estimate = unknowns.map(({ name }) => name).join();
  return {
    release: VERSION,
    model: fingerprint({ ...model, name: "", time: model.time.from }),
    data: fingerprint([times, series.map(({ observed, distribution }) => [observed, distribution])]),
    options: { ...settings, ...solver, ...chance, estimate },
  };
}

/** The same for two problems only where they are compiled alike, and name the same files in their messages. */
export function keyOf(problem: Problem): string {
  const { file, text } = problem.data.model.source;
  return fingerprint([problem, file, text]);
}

/** Two lines of JSON: a head with the second line's hash, and the run. */
export function writeCheckpoint(identity: Identity, run: Run): string {
  const body = JSON.stringify({ identity, run });
  return `${JSON.stringify({ format: FORMAT, version: FORMAT_VERSION, hash: digest(body) })}\n${body}\n`;
}

const START_AGAIN = "Delete it, or name another file, to start again.";

export function readCheckpoint(text: string): { identity: Identity; run: Run } {
  const [head, body = ""] = text.split(/\r?\n/, 2);
  if (!head.startsWith(`{"format":"${FORMAT}"`))
    throw new InputError({
      message: "the checkpoint file holds something else, and is left as it is",
      mend: "Name another file.",
    });
  const [, version, hash] = /"version":(\d+)(?:,"hash":"(\w+)")?/.exec(head) ?? [];
  if (version !== undefined && Number(version) !== FORMAT_VERSION)
    throw new InputError({
      message: `the checkpoint has version ${version}, and this Kermack reads ${FORMAT_VERSION}`,
      mend: START_AGAIN,
    });
  if (hash !== digest(body)) throw new InputError({ message: "the checkpoint is damaged", mend: START_AGAIN });
  return JSON.parse(body);
}

/** Refuses a checkpoint that would not lead to the draws of an unbroken run. */
export function checkIdentity(saved: Identity, now: Identity): void {
  const changed = Object.keys({ ...saved.options, ...now.options })
    .filter((key) => saved.options[key] !== now.options[key])
    .map((key) => `${key} was ${saved.options[key] ?? "not given"}, and is now ${now.options[key] ?? "not given"}`);
  const reasons = [
    saved.release !== now.release && `it was written by Kermack ${saved.release}`,
    saved.model !== now.model && "the model or its values have changed",
    saved.data !== now.data && "the data or what is observed have changed",
    ...changed,
  ].filter(Boolean);
  if (reasons.length > 0)
    throw new InputError({ message: `the checkpoint is of another run: ${reasons.join("; ")}`, mend: START_AGAIN });
}
