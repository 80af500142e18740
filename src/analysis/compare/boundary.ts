import { type Share, sideOf } from "./share.js";

/** One name of a map. */
export interface MapAxis {
  name: string;
  /** In rising order. */
  values: number[];
  log: boolean;
  /** It counts people. */
  whole: boolean;
}

/** The share described at one value of a name. */
export interface Station extends Share {
  value: number;
}

export interface Crossing {
  value: number;
  /** Where the ends of the share's interval cross the level; null if that is beyond the map. */
  low: number | null;
  high: number | null;
  /** Whether the equations are trusted above this value, not below it. */
  rising: boolean;
}

const PARTS = ["probability", "low", "high"] as const;

/** The value so far from one to another, as the axis measures it. */
export function between({ log }: Pick<MapAxis, "log">, from: number, to: number, share: number): number {
  return log ? from * (to / from) ** share : from + share * (to - from);
}

/** Values that would halve each gap in which the share, or an end of its interval, crosses the level. */
export function halvings(axis: MapAxis, line: readonly Station[], level: number): number[] {
  return line.slice(1).flatMap((next, i) => {
    const here = line[i];
    if (PARTS.every((part) => here[part] >= level === next[part] >= level)) return [];
    const middle = between(axis, here.value, next.value, 0.5);
    const value = axis.whole ? Math.round(middle) : Number(middle.toPrecision(10));
    return value > here.value && value < next.value ? [value] : [];
  });
}

/**
 * A crossing leads from a station that is surely on one side of the level to the next that is surely on the other, or
 * to an end of the line. Noise may cross several times on the way; the middle one is taken.
 */
export function crossings(axis: MapAxis, line: readonly Station[], level: number): Crossing[] {
  const sides = line.map((station) => sideOf(station, level));
  const stops = [...line.keys()].filter((i) => sides[i] !== 0 || i === 0 || i === line.length - 1);
  const cut = (i: number, part: (typeof PARTS)[number]): number => {
    const [here, next] = [line[i], line[i + 1]];
    return between(axis, here.value, next.value, (level - here[part]) / (next[part] - here[part]));
  };
  const isAbove = (i: number): boolean => line[i].probability >= level;
  return stops.slice(1).flatMap((last, k): Crossing[] => {
    const first = stops[k];
    if (isAbove(first) === isAbove(last)) return [];
    const gaps = Array.from({ length: last - first }, (_, i) => first + i).filter((i) => isAbove(i) !== isAbove(i + 1));
    const rising = isAbove(last);
    return [
      {
        value: cut(gaps[gaps.length >> 1], "probability"),
        low: sides[first] === 0 ? null : cut(first, rising ? "high" : "low"),
        high: sides[last] === 0 ? null : cut(last - 1, rising ? "low" : "high"),
        rising,
      },
    ];
  });
}
