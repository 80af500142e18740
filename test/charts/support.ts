import { parseXml } from "@rgrove/parse-xml";
import { parseHTML } from "linkedom";
import { CATALOGUE } from "../../src/catalogue/catalogue.js";
import { diagramSvg } from "../../src/charts/diagram.js";
import { figureSvg } from "../../src/charts/draw.js";
import * as elements from "../../src/charts/elements.js";
import { svgMarkup } from "../../src/charts/svg.js";
import { readEpi } from "../../src/formats/epi/read.js";

export const { document } = parseHTML("<!doctype html><html></html>");

/** The element that a page gets, with the markup that a file gets. */
export const drawFigure = (figure, options) =>
  Object.assign(elements.drawFigure(figure, options), { markup: svgMarkup(figureSvg(figure, options)) });
export const drawDiagram = (model, options) =>
  Object.assign(elements.drawDiagram(model, options), { markup: svgMarkup(diagramSvg(model, options)) });

export const range = (length, value = (i) => i) => Array.from({ length }, (_, i) => value(i));

/** Every element, as a strict XML parser reads the drawing. */
export function elementsOf(svg) {
  const all = [parseXml(svg.markup).root];
  for (const element of all) all.push(...element.children.filter(({ type }) => type === "element"));
  return all;
}

export const textsOf = (svg) => elementsOf(svg).flatMap(({ name, text }) => (name === "text" ? [text] : []));

export function drawPanel(panel, options = {}) {
  return drawFigure({ panels: [{ x: {}, y: {}, ...panel }] }, { document, width: 720, ...options });
}

export const modelOf = (text) => readEpi({ file: "test.epi", text });
export const catalogued = (name) => modelOf(CATALOGUE.find((entry) => entry.name === name).text);
