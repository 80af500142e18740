import { equationsLatex } from "../../formats/export/latex.js";
import type { Model } from "../../model/model.js";
import type { ModelSource } from "../project/project.js";
import { openModel } from "./open.js";

export interface Structure {
  model: Model;
  /** In LaTeX. */
  equations: string[];
}

export async function structure(source: ModelSource): Promise<Structure> {
  const model = await openModel(source);
  return { model, equations: equationsLatex(model) };
}
