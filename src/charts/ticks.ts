import { superscript } from "./text.js";

export interface Tick {
  value: number;
  /** None for a grid line alone. */
  lines: string[];
}

/** The least of 1, 2 or 5 times a power of ten that is at least `least`. */
export function roundStep(least: number): number {
  const power = Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => Number(`${factor}e${power}`)).find((step) => step >= least * 0.999) ?? least;
}

export function multiples(low: number, high: number, step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(15)) + 0);
}

function powerOf(value: number): number {
  return Number(value.toExponential().split("e")[1]);
}

/** Thousands are parted by a thin space, since a comma is a decimal sign to many readers. */
function decimal(value: number, places: number): string {
  const [whole, fraction] = Math.abs(value).toFixed(Math.max(0, places)).split(".");
  const grouped = whole.length > 4 ? whole.replace(/\B(?=(\d{3})+$)/g, "\u202F") : whole;
  return `${value < 0 ? "−" : ""}${grouped}${fraction ? `.${fraction}` : ""}`;
}

function scientific(value: number, power: number, places: number): string {
  return `${decimal(value / Number(`1e${power}`), places)}×10${superscript(power)}`;
}

/** One way of writing for all the ticks of an axis. */
function linearFormat(largest: number, step: number): (value: number) => string {
  const [power, last] = [powerOf(largest), powerOf(step)];
  if (power < -4 || power > 11 || (power > 8 && power - last < 4)) {
    return (value) => scientific(value, power, power - last);
  }
  if (power >= 6 && last >= 4) return (value) => `${decimal(value / 1e6, 6 - last)}M`;
  return (value) => decimal(value, -last);
}

export function linearTicks(low: number, high: number, step: number, percent = false): Tick[] {
  const values = multiples(low, high, step);
  const [factor, unit] = percent ? [100, "%"] : [1, ""];
  const largest = Math.max(step, ...values.map(Math.abs));
  const format = linearFormat(largest * factor, roundStep(step * factor));
  return values.map((value) => ({ value, lines: [(value === 0 ? "0" : format(value * factor)) + unit] }));
}

/** For a span of at least a factor of four. Labels come at most about `room` times. */
export function logTicks(low: number, high: number, room: number, percent = false): Tick[] {
  const [from, to] = [Math.log10(low), Math.log10(high)];
  const factors = to - from < 2 || (to - from) * 3 <= room ? [1, 2, 5] : [1];
  const stride = [1, 2, 3, 5].find((decades) => decades * room >= to - from) ?? roundStep((to - from) / room);
  const shift = percent ? 2 : 0;
  const plain = from + shift >= -4.5 && to + shift <= 6.5;
  const label = (factor: number, power: number): string => {
    if (plain) return decimal(Number(`${factor}e${power}`), -power);
    if (power === 0) return String(factor);
    return factor === 1 ? `10${superscript(power)}` : `${factor}×10${superscript(power)}`;
  };
  return multiples(Math.floor(from), to, stride)
    .flatMap((power) =>
      factors.map((factor) => ({
        value: Number(`${factor}e${power}`),
        lines: [label(factor, power + shift) + (percent ? "%" : "")],
      })),
    )
    .filter(({ value }) => value >= low * (1 - 1e-9) && value <= high * (1 + 1e-9));
}

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const MS_A_DAY = 86_400_000;
const FIRST_MONDAY = 4;

const dateOf = (day: number): Date => new Date(Math.round(day * MS_A_DAY));

function monthStarts(low: number, high: number, months: number): number[] {
  const [from, to] = [low, high].map(dateOf).map((date) => date.getUTCFullYear() * 12 + date.getUTCMonth());
  return multiples(from, to, months)
    .map((month) => new Date(0).setUTCFullYear(0, month, 1) / MS_A_DAY)
    .filter((day) => day >= low);
}

/** Between two moments given in days since 1970, at least `least` days apart. The larger unit is written as it changes. */
export function dateTicks(low: number, high: number, least: number): Tick[] {
  const days = [1, 2, 3, 7, 14].find((step) => step >= least);
  const months = [1, 2, 3, 6].find((step) => step * 36 >= least) ?? 12 * roundStep(Math.max(1, least / 365));
  const origin = days && days >= 7 ? FIRST_MONDAY : Math.ceil(low);
  const values = days
    ? multiples(low - origin, high - origin, days).map((day) => day + origin)
    : monthStarts(low, high, months);
  return values.map((value, i) => {
    const date = dateOf(value);
    const [year, month] = [date.getUTCFullYear(), MONTHS[date.getUTCMonth()]];
    if (!days && months >= 12) return { value, lines: [String(year)] };
    const first = days ? `${date.getUTCDate()} ${month}` : month;
    return { value, lines: i > 0 && dateOf(values[i - 1]).getUTCFullYear() === year ? [first] : [first, String(year)] };
  });
}
