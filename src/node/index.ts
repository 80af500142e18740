export { loadModel } from "./load-model.js";
export { loadTable } from "./load-table.js";
export { queueRunner } from "./queue/runner.js";
export { saveFigure } from "./save-figure.js";
export { threadRunner } from "./threads.js";
