/** What a sticky pattern matches at the offset. */
export function matchAt(pattern: RegExp, text: string, offset: number): string | undefined {
  pattern.lastIndex = offset;
  return pattern.test(text) ? text.slice(offset, pattern.lastIndex) : undefined;
}

export const DASHES = "‐‑‒–—−";

/** The signs that come with a formula copied from a document, and the plain ones that they stand for. */
export const PASTED_SIGNS: ReadonlyMap<string, string> = new Map([
  ...[...DASHES].map((sign) => [sign, "-"] as const),
  ...[..."·×∙⋅∗•"].map((sign) => [sign, "*"] as const),
  ...Object.entries({ "÷": "/", "∕": "/", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=" }),
]);
