import { resolve } from "node:path";
import type { Command } from "commander";
import { InputError } from "../base/errors.js";
import type { Figure } from "../charts/figure.js";
import { checkPicturePath, saveFigure } from "../node/save-figure.js";
import { note, warn } from "./output.js";

export interface PlotFlags {
  plot?: string;
  title?: string;
  /** For the command to hand to its figure, which knows the axis that it suits. */
  log?: boolean;
}

export function addPlotFlags(command: Command): Command {
  return command
    .optionsGroup("Plot:")
    .option("--plot <file>", "draw the result in a .svg or .png file")
    .option("--title <text>", "the plot's title")
    .option("--log", "give the plot a logarithmic axis");
}

/** Call before long work, once the inputs are read. */
export function checkPlotFlags({ plot, title, log, out }: PlotFlags & { out?: string }): void {
  if (plot === undefined) {
    if (title !== undefined || log) warn([`${log ? "--log" : "--title"} does nothing without --plot FILE`]);
    return;
  }
  checkPicturePath(plot);
  if (out !== undefined && resolve(out) === resolve(plot)) {
    throw new InputError({ message: `--plot and --out both name ${plot}`, mend: "Give each a file of its own." });
  }
}

export async function plotIfAsked(flags: PlotFlags, makeFigure: () => Figure | Promise<Figure>): Promise<void> {
  if (flags.plot === undefined) return;
  const figure = await makeFigure();
  await saveFigure({ ...figure, title: flags.title ?? figure.title }, flags.plot);
  note(`Wrote the plot to ${flags.plot}`);
}
