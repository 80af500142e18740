export { drawDiagram } from "./diagram.js";
export { drawFigure } from "./draw.js";
export type { Figure } from "./figure.js";
export { fitFigure } from "./fit.js";
export { solutionFigure } from "./solution.js";
