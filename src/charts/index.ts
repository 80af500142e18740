export { drawDiagram, drawFigure } from "./elements.js";
export type { Figure } from "./figure.js";
export { fitFigure } from "./fit.js";
export { solutionFigure } from "./solution.js";
