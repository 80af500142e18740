export { ComputationError, InputError, type Problem } from "./base/errors.js";
export { catalogueModel } from "./catalogue/model.js";
export { type ParseOptions, parseModel } from "./formats/read.js";
export type { Model } from "./model/model.js";
export { type Solution, type SolveOptions, solve } from "./solve/solve.js";
export { type SolutionView, solveMany } from "./solve/solve-many.js";
