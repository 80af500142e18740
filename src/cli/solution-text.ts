export * from "../report/solution-text.js";
