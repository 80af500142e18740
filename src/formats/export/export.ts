import { InputError } from "../../base/errors.js";
import { suggestName } from "../../base/suggest.js";
import type { Model } from "../../model/model.js";
import { writeEpi } from "../epi/write.js";
import { writeJulia } from "./julia.js";
import { writeLatex } from "./latex.js";
import { writeModelica } from "./modelica.js";
import { writePython } from "./python.js";
import { writeR } from "./r.js";
import { Inexpressible } from "./refusal.js";
import { writeSbml } from "./sbml.js";

/** Each format's name for people, and the usual ending of its files. */
export const EXPORT_FORMATS = {
  epi: { label: "Kermack", ending: ".epi" },
  modelica: { label: "Modelica", ending: ".mo" },
  sbml: { label: "SBML", ending: ".xml" },
  julia: { label: "Julia", ending: ".jl" },
  python: { label: "Python", ending: ".py" },
  r: { label: "R", ending: ".R" },
  latex: { label: "LaTeX", ending: ".tex" },
} as const;

export type ExportFormat = keyof typeof EXPORT_FORMATS;

const WRITERS: Record<ExportFormat, (model: Model) => string> = {
  epi: writeEpi,
  modelica: writeModelica,
  sbml: writeSbml,
  julia: writeJulia,
  python: writePython,
  r: writeR,
  latex: writeLatex,
};

/** The text of a file that stands alone. Throws an `InputError` that names what the format cannot express. */
export function exportModel(model: Model, format: ExportFormat): string {
  if (!Object.hasOwn(WRITERS, format)) {
    const mend = suggestName(String(format), Object.keys(WRITERS));
    throw new InputError({ message: `there is no export format called ${format}`, mend });
  }
  try {
    return WRITERS[format](model);
  } catch (error) {
    if (!(error instanceof Inexpressible)) throw error;
    const message = `the model cannot be written as ${EXPORT_FORMATS[format].label}: ${error.problem.message}`;
    throw new InputError({ ...error.problem, message }, model.source);
  }
}
