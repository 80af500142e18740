import { compareMap } from "../../analysis/compare/map.js";
import type { Figure } from "../../charts/figure.js";
import { trustMapFigure } from "../../charts/trust-map.js";
import { describeTerms, mapRows } from "../../report/comparison-text.js";
import type { MapAxis } from "../project/project.js";
import type { ChanceRequest } from "./chance.js";
import { csvText } from "./csv.js";
import { openScenario } from "./open.js";
import type { Reporter } from "./protocol.js";

export interface MapRequest extends ChanceRequest {
  axes: MapAxis[];
}

export interface Mapped {
  figure: Figure;
  verdict: string;
  csv: string;
  warnings: string[];
}

export async function map(request: MapRequest, tell: Reporter<Mapped>): Promise<Mapped> {
  const model = await openScenario(request);
  const vary = Object.fromEntries(request.axes.map(({ name, ...variation }) => [name, variation]));
  const found = await compareMap(model, { ...request.chance, vary, onProgress: tell.progress });
  const subtitle = `${describeTerms(found)}${found.runs ? ", at each point" : ""}`;
  const { verdict, warnings } = found;
  return { figure: trustMapFigure(model, found, { subtitle }), verdict, csv: csvText(mapRows(found)), warnings };
}
