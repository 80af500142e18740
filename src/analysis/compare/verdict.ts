import { formatNumber } from "../../base/numbers.js";
import type { Crossing, MapAxis } from "./boundary.js";
import { type Share, sideOf } from "./share.js";

interface Compared {
  level: number;
  described: Share;
  minorOutbreak?: Share;
  equations: { finalSize?: number; isMajor?: boolean };
}

interface Mapped {
  level: number;
  runs?: number;
  axes: MapAxis[];
  points: { described?: Share }[];
  boundary: Crossing[];
}

/** A share that rounds to none or to all only if it is. */
export function plainPercent(share: number): string {
  if (share > 0 && share < 1e-6) return "under 0.0001%";
  if (share < 1 && share > 1 - 1e-6) return "over 99.9999%";
  const digits = share > 0.99 && share < 1 ? Math.ceil(-Math.log10(1 - share)) + 1 : 3;
  return `${formatNumber(100 * share, Math.max(3, digits))}%`;
}

/** A disagreement about the kind of outbreak that is rarer than this is left out of the verdict. */
const WORTH_SAYING = 0.02;

function disagreement({ minorOutbreak, equations }: Compared): string {
  if (!minorOutbreak || equations.isMajor === undefined) return "";
  const share = equations.isMajor ? minorOutbreak.probability : 1 - minorOutbreak.probability;
  if (share < WORTH_SAYING) return "";
  return equations.isMajor
    ? `; they predict a major outbreak, but it stays minor in ${plainPercent(share)} of runs`
    : `; they predict no major outbreak, but one comes in ${plainPercent(share)} of runs`;
}

export function verdictOn(comparison: Compared): string {
  const { described, level } = comparison;
  const share = `${plainPercent(described.probability)} of runs`;
  const opening = [
    `The equations are not a fair forecast here: they describe ${described.probability > 0 ? `only ${share}` : "none of the runs"}`,
    `It would take more runs to tell whether the equations are a fair forecast here: they describe ${share}, and the level is ${plainPercent(level)}`,
    `The equations are a fair forecast here: they describe ${share}`,
  ][1 + sideOf(described, level)];
  return `${opening}${disagreement(comparison)}.`;
}

function describeCrossing({ value, low, high }: Crossing, isSampled: boolean): string {
  const [from, to] = [low, high].map((end) => (end === null ? "beyond the map" : formatNumber(end, 3)));
  return formatNumber(value, 3) + (isSampled ? ` (95% interval: ${from} to ${to})` : "");
}

export function verdictOnMap({ axes, points, boundary, level, runs }: Mapped): string {
  const shares = points.flatMap(({ described }) => described ?? []);
  const goal = `at least ${plainPercent(level)} of runs`;
  if (boundary.length === 0) {
    const sorted = shares.map(({ probability }) => probability).sort((a, b) => a - b);
    const range = `from ${plainPercent(sorted[0])} to ${plainPercent(sorted[sorted.length - 1])}`;
    const sides = new Set(shares.map((share) => sideOf(share, level)));
    const where = sides.has(1) ? "all over this map" : "nowhere on this map";
    const reading = sides.has(0)
      ? "it comes within sampling error of that level, so more runs may find a boundary"
      : `the equations are a fair forecast ${where}`;
    return `The share described runs ${range}, and does not ${sides.has(0) ? "clearly " : ""}cross ${plainPercent(level)}: ${reading}.`;
  }
  if (axes.length > 1) {
    const trusted = shares.filter(({ probability }) => probability >= level).length;
    return `The equations describe ${goal} at ${trusted} of the ${shares.length} points of this map.`;
  }
  const stretches = boundary.flatMap((crossing, i) => {
    const [here, next] = [crossing, boundary[i + 1]].map((one) => one && describeCrossing(one, runs !== undefined));
    if (crossing.rising) return next ? [`between ${here} and ${next}`] : [`above ${here}`];
    return i === 0 ? [`below ${here}`] : [];
  });
  return `The equations describe ${goal} where ${axes[0].name} is ${stretches.join(", or ")}.`;
}
