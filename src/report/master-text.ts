import { formatNumber } from "../base/numbers.js";
import { listNames } from "../base/suggest.js";
import type { MasterSummary } from "../chance/master/master.js";
import type { Model } from "../model/model.js";
import { outcomesText, percent, seriesText } from "./simulation-text.js";

export function describeMaster({ states, lostMass }: Pick<MasterSummary, "states" | "lostMass">): string {
  const lost = lostMass < 1e-12 ? "under 1e-12" : formatNumber(lostMass, 2);
  return `The master equation on ${states.toLocaleString("en-US")} states; lost probability ${lost}`;
}

function outcomeLines({ finalSize, duration, ended }: NonNullable<MasterSummary["outcomes"]>): string[] {
  const sizes = finalSize && "values" in finalSize ? finalSize : undefined;
  const rows: Parameters<typeof outcomesText>[0] = [
    ["New infections", sizes],
    ["Duration", duration && { ...duration, sd: Number.NaN }],
  ];
  return [
    ...(sizes || duration ? [outcomesText(rows)] : []),
    ...(finalSize && !sizes
      ? [
          `New infections average ${formatNumber(finalSize.mean, 4)}. Their distribution needs many more states: --count-infections tries for it.`,
        ]
      : []),
    duration
      ? "The quantiles of the duration are rounded up to output times."
      : "Infection can come back, so it has no one duration.",
    ...(ended < 0.99995 ? [`The chance that some are still infected at the end is ${percent(1 - ended)}.`] : []),
  ];
}

export function masterText(model: Model, result: MasterSummary, isChosen: boolean): string {
  const { outcomes, meanOnly } = result;
  return [
    `${model.title ?? model.name}\n${describeMaster(result)}`,
    ...(outcomes ? [outcomeLines(outcomes).join("\n")] : []),
    seriesText(model, result, isChosen),
    ...(meanOnly.length > 0
      ? [`Counts have a mean but no spread here (${listNames(meanOnly, 3)}); --method exact gives both.`]
      : []),
  ].join("\n\n");
}
