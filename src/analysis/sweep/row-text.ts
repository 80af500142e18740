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

const float = new DataView(new ArrayBuffer(8));
const digits = new Uint8Array(DIGITS);

/** Dekker's product: what rounding takes from a × b. */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** The nearest multiple of 100, else of 10, else of 1, that is within reach; NaN where that is in doubt. */
function roundest(exact: number, reach: number): number {
  for (let unit = 100; unit >= 1; unit /= 10) {
    const rounded = Math.floor(exact / unit + 0.5) * unit;
    const distance = Math.abs(rounded - exact);
    if (Math.abs(distance - reach) < DOUBT || unit / 2 - distance < DOUBT) break;
    if (distance < reach) return rounded;
  }
  return Number.NaN;
}

/** Puts the shortest digits that read back as `size` in `digits`, and gives how many precede the point, or else NaN. */
function findDigits(size: number): number {
  float.setFloat64(0, size);
  const binary = (float.getUint16(0) >> 4) - 1023;
  let whole = Math.floor(binary * Math.LOG10E * Math.LN2) + 1;
  if (size * POWERS_OF_TEN[DIGITS - whole] >= 1e17) whole++;
  const scale = POWERS_OF_TEN[DIGITS - whole];
  // Half the gap to the next double: any decimal nearer than that reads back as this one.
  float.setUint32(0, (binary + 1023 - 53) << 20);
  float.setUint32(4, 0);
  const upper = Math.floor((size * scale) / 1e8);
  const lower = roundest(size * scale - upper * 1e8 + productError(size, scale), float.getFloat64(0) * scale);
  const carry = Math.floor(lower / 1e8);
  if (!(upper + carry >= 1e8 && upper + carry < 1e9)) return Number.NaN;
  for (let i = DIGITS - 1, rest = (lower - carry * 1e8) | 0; i >= 0; i--) {
    if (i === 8) rest = (upper + carry) | 0;
    const tens = (rest / 10) | 0;
    digits[i] = DIGIT_ZERO + rest - 10 * tens;
    rest = tens;
  }
  return whole;
}

function writeText(bytes: Uint8Array, start: number, text: string): number {
  for (let i = 0; i < text.length; i++) bytes[start + i] = text.charCodeAt(i);
  return start + text.length;
}

/** Writes what `String` would, in a fraction of its time, and gives the next free place. */
function writeNumber(bytes: Uint8Array, start: number, value: number): number {
  const size = Math.abs(value);
  const whole = size >= SMALLEST && size < LARGEST ? findDigits(size) : Number.NaN;
  if (Number.isNaN(whole)) return writeText(bytes, start, String(value));
  let at = start;
  let count = DIGITS;
  while (count > whole && digits[count - 1] === DIGIT_ZERO) count--;
  if (value < 0) bytes[at++] = MINUS;
  for (let i = whole > 0 ? 0 : (whole - 1) | 0; i < count; i++) {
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
