import { type Command, Option } from "commander";
import { SOLVER_METHODS, type SolverOptions } from "../solve/options.js";
import { numberFlag } from "./model-flags.js";

/** For commands whose --method and --dt are the solver's. */
export function addSolverFlags(command: Command): Command {
  command
    .optionsGroup("Solver:")
    .addOption(
      new Option("--method <method>", "auto takes explicit steps, and stiff ones where needed").choices(SOLVER_METHODS),
    )
    .option(
      "--dt <time>",
      "the step of rk4 and euler (default: the output step); otherwise the longest step",
      numberFlag("--dt"),
    );
  return addToleranceFlags(command);
}

export function addToleranceFlags(command: Command): Command {
  return command
    .optionsGroup("Solver:")
    .option("--rtol <tolerance>", "the relative tolerance (default: 1e-9)", numberFlag("--rtol"))
    .option("--atol <tolerance>", "the absolute tolerance (default: scaled to the model)", numberFlag("--atol"));
}

export function solverOptions({ method, dt, rtol, atol }: SolverOptions): SolverOptions {
  return { method, dt, rtol, atol };
}
