/** Text on one line, without what XML forbids or what would turn the writing around. */
export function cleanText(text: string): string {
  return text
    .replace(/[\p{Cs}\uFFFE\uFFFF\u202A-\u202E\u2066-\u2069]/gu, "")
    .replace(/[\p{Cc}\u2028\u2029 ]+/gu, " ")
    .trim();
}

/** Widths in ems, after DejaVu Sans. It is wider than the usual screen fonts, so what fits in it fits in them. */
const WIDTHS: [RegExp, number][] = [
  [/\p{M}/u, 0],
  [/[ \u202FiljI.,:;'|/іι]/u, 0.32],
  [/[ftr()[\]!\-⁰¹²³⁴-⁹⁻₀-₉]/u, 0.41],
  [/[ЖШЩЮ…→\p{Script=Han}\p{Extended_Pictographic}]/u, 1.08],
  [/[mMW%@жшщю]/u, 0.97],
  [/[wыфмωМЫФ+−×=<>≤≥^~&#]/u, 0.85],
  [/\p{Lu}/u, 0.73],
  [/[a-z]/, 0.61],
];
const knownWidths = new Map<string, number>();

function letterWidth(letter: string): number {
  const width = knownWidths.get(letter) ?? WIDTHS.find(([pattern]) => pattern.test(letter))?.[1] ?? 0.64;
  knownWidths.set(letter, width);
  return width;
}

/** How much larger a size to measure bold text at. */
export const BOLD = 1.13;

/** An estimate, since a file is drawn where no text can be measured. */
export function textWidth(text: string, size: number): number {
  let ems = 0;
  for (const letter of text) ems += letterWidth(letter);
  return ems * size;
}

export function widest(texts: readonly string[], size: number): number {
  return texts.reduce((most, text) => Math.max(most, textWidth(text, size)), 0);
}

/** The longest start that fits, and never less than a letter. */
function fittingStart(text: string, size: number, width: number): string {
  let start = "";
  let used = 0;
  for (const letter of text) {
    used += letterWidth(letter) * size;
    if (used > width + 1e-6 && start) break;
    start += letter;
  }
  return start;
}

export function shorten(text: string, size: number, width: number): string {
  const clean = cleanText(text);
  if (fittingStart(clean, size, width) === clean) return clean;
  return `${fittingStart(clean, size, width - textWidth("…", size)).trimEnd()}…`;
}

/** Lines that fit, broken at spaces where there are any. The last is cut short if need be. */
export function wrap(text: string | undefined, size: number, width: number, mostLines: number): string[] {
  const lines: string[] = [];
  let rest = cleanText(text ?? "");
  while (rest && lines.length < mostLines - 1) {
    const start = fittingStart(rest, size, width);
    const space = start === rest ? -1 : rest.lastIndexOf(" ", start.length);
    const line = space > 0 ? rest.slice(0, space) : start;
    lines.push(line);
    rest = rest.slice(line.length).trimStart();
  }
  return rest ? [...lines, shorten(rest, size, width)] : lines;
}

export function superscript(power: number): string {
  return String(power).replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)] ?? "⁻");
}
