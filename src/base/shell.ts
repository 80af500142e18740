/**
 * A word as a shell must be given it. Double quotes mean the same in every shell, Windows' too. Single ones are
 * for what those would leave live.
 */
export function quote(word: string | number): string {
  const text = String(word);
  if (/^[\p{L}\p{N}_./:+-][\p{L}\p{N}_./:+=,-]*$/u.test(text)) return text;
  return /["$`\\!\p{Cc}]/u.test(text) ? `'${text.replaceAll("'", String.raw`'\''`)}'` : `"${text}"`;
}
