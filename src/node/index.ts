export { loadModel } from "./load-model.js";
export { saveFigure } from "./save-figure.js";
