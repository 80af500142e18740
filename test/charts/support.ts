import { parseXml } from "@rgrove/parse-xml";
import { CATALOGUE } from "../../src/catalogue/catalogue.js";
import { drawFigure } from "../../src/charts/draw.js";
import { svgMarkup } from "../../src/charts/svg.js";
import { readEpi } from "../../src/formats/epi/read.js";
import { blankDocument } from "../../src/node/save-figure.js";

export const document = await blankDocument();

export const range = (length, value = (i) => i) => Array.from({ length }, (_, i) => value(i));

/** Every element, as a strict XML parser reads the drawing. */
export function elementsOf(svg) {
  const elements = [parseXml(svgMarkup(svg)).root];
  for (const element of elements) elements.push(...element.children.filter(({ type }) => type === "element"));
  return elements;
}

export const textsOf = (svg) => elementsOf(svg).flatMap(({ name, text }) => (name === "text" ? [text] : []));

export function drawPanel(panel, options = {}) {
  return drawFigure({ panels: [{ x: {}, y: {}, ...panel }] }, { document, width: 720, ...options });
}

export const modelOf = (text) => readEpi({ file: "test.epi", text });
export const catalogued = (name) => modelOf(CATALOGUE.find((entry) => entry.name === name).text);
