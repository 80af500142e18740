export type RowFormat = "csv" | "json";

const [MINUS, POINT, DIGIT_ZERO, COMMA, LINE_END, OPEN, CLOSE] = [..."-.0,\n[]"].map((sign) => sign.charCodeAt(0));
/** As in -0.0000012345678901234567, with a comma. */
const MOST_BYTES_A_NUMBER = 26;
const DIGITS = 17;
/** Outside these, a number times the power of ten that gives it 17 digits is not exact in two doubles. */
const [SMALLEST, LARGEST] = [1e-5, 1e15];
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const SPLITTER = 2 ** 27 + 1;
/** A choice that is closer than this is left to the engine. */
const DOUBT = 1e-6;

const LOWEST_EXPONENT = -17;
/** By binary exponent, half the gap between doubles: any decimal nearer than that to one reads back as it. */
const HALF_GAPS = Float64Array.from({ length: 67 }, (_, i) => 2 ** (LOWEST_EXPONENT + i - 53));

const float = new DataView(new ArrayBuffer(8));
const digits = new Uint8Array(DIGITS);
/** In place of a count of digits. A small whole number keeps the arithmetic on it in integers. */
const IN_DOUBT = 99;

/** Dekker's product: what rounding takes from a × b. */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** The nearest multiple of 100, else of 10, else of 1, that is within reach; NaN where that is in doubt. */
function roundest(exact: number, reach: number): number {
  const hundreds = Math.floor(exact * 0.01 + 0.5) * 100;
  const tens = Math.floor(exact * 0.1 + 0.5) * 10;
  const ones = Math.floor(exact + 0.5);
  const toHundreds = Math.abs(hundreds - exact);
  const toTens = Math.abs(tens - exact);
  const isTie = toTens > 5 - DOUBT || Math.abs(ones - exact) > 0.5 - DOUBT;
  if (isTie || Math.abs(toHundreds - reach) < DOUBT || Math.abs(toTens - reach) < DOUBT) return Number.NaN;
  return toHundreds < reach ? hundreds : toTens < reach ? tens : ones;
}

/** Puts the shortest digits that read back as `size` in `digits`, and gives how many precede the point. */
function findDigits(size: number): number {
  float.setFloat64(0, size);
  const binary = (float.getUint16(0) >> 4) - 1023;
  // 1233 / 4096 is log10(2), near enough.
  let whole = ((binary * 1233) >> 12) + 1;
  if (size * POWERS_OF_TEN[DIGITS - whole] >= 1e17) whole++;
  const scale = POWERS_OF_TEN[DIGITS - whole];
  const upper = Math.floor(size * scale * 1e-8);
  const exact = size * scale - upper * 1e8 + productError(size, scale);
  const lower = roundest(exact, HALF_GAPS[binary - LOWEST_EXPONENT] * scale);
  const carry = lower < 0 ? -1 : +(lower >= 1e8);
  if (Number.isNaN(lower) || upper + carry < 1e8 || upper + carry >= 1e9) return IN_DOUBT;
  let high = (upper + carry) | 0;
  let low = (lower - carry * 1e8) | 0;
  for (let i = 8; i > 0; i--) {
    digits[i] = DIGIT_ZERO + (high % 10);
    digits[i + 8] = DIGIT_ZERO + (low % 10);
    high = (high / 10) | 0;
    low = (low / 10) | 0;
  }
  digits[0] = DIGIT_ZERO + high;
  return whole;
}

function writeText(bytes: Uint8Array, start: number, text: string): number {
  for (let i = 0; i < text.length; i++) bytes[start + i] = text.charCodeAt(i);
  return start + text.length;
}

/** Writes what `String` would, in a fraction of its time, and gives the next free place. */
function writeNumber(bytes: Uint8Array, start: number, value: number): number {
  const size = Math.abs(value);
  const whole = size >= SMALLEST && size < LARGEST ? findDigits(size) : IN_DOUBT;
  if (whole === IN_DOUBT) return writeText(bytes, start, String(value));
  let at = start;
  let count = DIGITS;
  while (count > whole && digits[count - 1] === DIGIT_ZERO) count--;
  if (value < 0) bytes[at++] = MINUS;
  for (let i = whole > 0 ? 0 : whole - 1; i < count; i++) {
    if (i === whole) bytes[at++] = POINT;
    bytes[at++] = i < 0 ? DIGIT_ZERO : digits[i];
  }
  return at;
}

/** Rows of numbers as lines of CSV, or as JSON arrays between commas. What is not finite is left empty, or null. */
export function rowsAsText(cells: Float64Array, width: number, format: RowFormat): Uint8Array {
  const isJson = format === "json";
  const bytes = new Uint8Array(cells.length * (MOST_BYTES_A_NUMBER + 2));
  let at = 0;
  for (let first = 0; first < cells.length; first += width) {
    if (isJson && first > 0) bytes[at++] = COMMA;
    if (isJson) bytes[at++] = OPEN;
    for (let i = first; i < first + width; i++) {
      if (i > first) bytes[at++] = COMMA;
      at = Number.isFinite(cells[i]) ? writeNumber(bytes, at, cells[i]) : writeText(bytes, at, isJson ? "null" : "");
    }
    bytes[at++] = isJson ? CLOSE : LINE_END;
  }
  return bytes.slice(0, at);
}
