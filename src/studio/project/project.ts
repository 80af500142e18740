import type { FitOptions } from "../../fit/options.js";
import type { SolverMethod } from "../../solve/options.js";

export const VIEWS = ["explore", "model", "analysis", "chance", "data", "forecast", "gallery"] as const;
export const CHANCE_METHODS = ["exact", "binomial", "double-poisson", "master"] as const;
export const FILTER_METHODS = ["binomial", "exact"] as const;
export const MOST_PINS = 4;

export type View = (typeof VIEWS)[number];

/** A file's own bytes, so that it can be read again in another way. */
export interface StoredFile {
  file: string;
  base64: string;
}

export interface ModelSource {
  file: string;
  text: string;
  /** Which of a Modelica file's models. */
  choice?: string;
  /** The files that the model names with `table("…")`. */
  tables?: StoredFile[];
}

export interface Settings {
  set: Record<string, number>;
  from?: number;
  to?: number;
  step?: number;
  calendar?: string;
  method?: SolverMethod;
  dt?: number;
}

export interface Scenario {
  model: ModelSource;
  settings: Settings;
}

export interface Pin extends Scenario {
  label: string;
}

export interface PlotChoices {
  series?: string[];
  log?: boolean;
}

export interface ChanceChoices {
  method: (typeof CHANCE_METHODS)[number];
  runs: number;
  seed: number;
  dt?: number;
  minor?: number;
  tolerance?: number;
}

export interface MapAxis {
  name: string;
  from: number;
  to: number;
  count: number;
  log?: boolean;
}

/** Corrections to how a table is read. */
export interface TableChoices {
  where?: Record<string, string>;
  sum?: boolean;
  time?: string;
  dateFormat?: string;
  year?: number;
  weeks?: "mmwr" | "iso";
  sheet?: string;
  encoding?: string;
  separator?: string;
  decimal?: "." | ",";
  header?: number;
  missing?: string[];
  cumulative?: string[];
}

export interface TableSource extends StoredFile {
  options: TableChoices;
}

export interface Match {
  series: string;
  column: string;
}

/** What is left out is chosen from the model and the table. */
export interface FitChoices {
  match?: Match[];
  estimate?: string[];
  loss?: FitOptions["loss"];
}

/** A change that begins when the forecast does. */
export interface WhatIf {
  name: string;
  factor: number;
}

export interface InferChoices {
  seed: number;
  /** For particle MCMC. Without it, the equations are solved as the settings say. */
  method?: (typeof FILTER_METHODS)[number];
  dt?: number;
  forecast?: number;
  holdout?: number;
  whatIf?: WhatIf;
}

/** One piece of work: everything that the user chose, and no results, since these choices give them again. */
export interface Project extends Scenario {
  view: View;
  /** What a worked study has to say. */
  note?: string;
  plot: PlotChoices;
  pins: Pin[];
  chance: ChanceChoices;
  map?: MapAxis[];
  table?: TableSource;
  fit: FitChoices;
  infer: InferChoices;
}

export const USUAL_CHANCE: ChanceChoices = { method: "exact", runs: 1000, seed: 1 };

export function newProject(model: ModelSource, choices: Partial<Project> = {}): Project {
  return {
    model,
    settings: { set: {} },
    view: "explore",
    plot: {},
    pins: [],
    chance: USUAL_CHANCE,
    fit: {},
    infer: { seed: 1 },
    ...choices,
  };
}

export function whatIfFormula({ name, factor }: WhatIf): string {
  return `${factor}*${name}`;
}

/** A file's name without its ending. */
export function stem(file: string): string {
  return file.replace(/\.[^.]*$/, "") || "model";
}

/** A file's name without its folder. */
export function fileName(path: string): string {
  return path.split(/[/\\]/).at(-1) ?? path;
}
