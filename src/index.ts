export { ComputationError, InputError, type Problem } from "./base/errors.js";
