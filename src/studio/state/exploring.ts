import { batch, computed, effect, signal, untracked } from "@preact/signals";
import type { Exploration, ExploreRequest } from "../worker/explore.js";
import type { Failure } from "../worker/failure.js";
import type { JobName } from "../worker/jobs.js";
import type { Outline } from "../worker/outline.js";
import { changeSettings, fitChoices, opening, pins, plot, scenario, settings, table } from "./project.js";
import { type Result, Work } from "./work.js";

/** Work whose results go when another project is opened. */
export function projectWork<Name extends JobName>(job: Name): Work<Name> {
  const work = new Work(job);
  opening.subscribe(() => work.clear());
  return work;
}

export const explorer = projectWork("explore");
/** In characters. A larger table would slow every move of a slider. */
const LARGEST_TABLE_DRAWN = 100_000;

const data = computed((): ExploreRequest["data"] => {
  const { match } = fitChoices.value;
  return match && table.value && table.value.base64.length <= LARGEST_TABLE_DRAWN
    ? { table: table.value, match }
    : undefined;
});
const request = computed(
  (): ExploreRequest => ({ ...scenario.value, plot: plot.value, pins: pins.value, data: data.value }),
);

/** Of the last text that could be read. */
export const outline = signal<Outline>();
/** The last run that succeeded. */
export const lastRun = signal<Exploration & { request: ExploreRequest }>();

/** Why the last run is not that of the present model and values. */
export const exploreFailure = computed((): Failure | undefined => {
  const output = explorer.result.value?.output;
  return explorer.failure.value ?? (output && "failure" in output ? output.failure : undefined);
});

/** A value that is edited in the text wins over one that was given with a slider. */
function dropOverruledSettings(before: Outline | undefined, after: Outline): void {
  const definitions = (of: Outline): Map<string, string> => new Map(of.controls.map((one) => [one.name, one.written]));
  const [was, is] = [definitions(before ?? after), definitions(after)];
  const given = Object.entries(settings.value.set);
  const kept = given.filter(([name]) => is.has(name) && is.get(name) === was.get(name));
  if (kept.length < given.length) changeSettings({ set: Object.fromEntries(kept) });
  for (const key of ["from", "to", "step"] as const) {
    const isEdited = before && before.time[key] !== after.time[key];
    if (isEdited && settings.value[key] !== undefined) changeSettings({ [key]: undefined });
  }
}

let outlined: ExploreRequest["model"] | undefined;

function accept({ input, output }: Result<"explore">): void {
  if ("run" in output) lastRun.value = { ...output.run, request: input };
  if (input.model === outlined) return;
  outlined = input.model;
  dropOverruledSettings(outline.value, output.outline);
  outline.value = output.outline;
}

export function startExploring(): void {
  opening.subscribe(() => {
    outline.value = lastRun.value = outlined = undefined;
  });
  explorer.result.subscribe((result) => result && batch(() => accept(result)));
  effect(() => {
    // Opening the same work again changes no part of it, so the count of openings is watched too.
    const [input] = [request.value, opening.value];
    untracked(() => explorer.run(input));
  });
}
