import type { Model } from "../model/model.js";
import { type DiagramOptions, diagramSvg } from "./diagram.js";
import { toElement } from "./dom.js";
import { type DrawOptions, figureSvg } from "./draw.js";
import type { Figure } from "./figure.js";
import type { PanelView } from "./layout.js";

export interface DrawnFigure extends SVGSVGElement {
  /** Each panel that is not null, with its frame and scales in the units of the viewBox. */
  panels: PanelView[];
}

/** One self-contained drawing, with its title, legend and labels inside it. */
export function drawFigure(figure: Figure, options: DrawOptions & { document: Document }): DrawnFigure {
  const svg = figureSvg(figure, options);
  return Object.assign(toElement(svg, options.document) as SVGSVGElement, { panels: svg.panels });
}

/** The model's compartments and flows as one self-contained drawing, of its natural size. */
export function drawDiagram(model: Model, options: DiagramOptions & { document: Document }): SVGSVGElement {
  return toElement(diagramSvg(model, options), options.document) as SVGSVGElement;
}
