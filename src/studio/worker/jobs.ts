import { explore } from "./explore.js";

/** All but the first are loaded when they are first asked for. */
export const JOBS = {
  explore: async () => explore,
  structure: async () => (await import("./structure.js")).structure,
  analysis: async () => (await import("./analysis.js")).analysis,
  chance: async () => (await import("./chance.js")).chance,
  map: async () => (await import("./map.js")).map,
  table: async () => (await import("./table.js")).table,
  fit: async () => (await import("./fit.js")).fitTable,
  forecast: async () => (await import("./forecast.js")).forecast,
  thumbnails: async () => (await import("./thumbnails.js")).thumbnails,
  report: async () => (await import("./report.js")).reportParts,
  file: async () => (await import("./file.js")).makeFile,
};

export type JobName = keyof typeof JOBS;
type Job<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;
export type InputOf<Name extends JobName> = Parameters<Job<Name>>[0];
export type OutputOf<Name extends JobName> = Awaited<ReturnType<Job<Name>>>;

export interface Order {
  job: JobName;
  input: unknown;
}
