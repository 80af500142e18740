export { outcomesText, percent, seriesText } from "../report/simulation-text.js";
