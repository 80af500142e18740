import { GREEK, type Written } from "./symbols.js";

const GREEK_COMMANDS = new Map([
  ...[...GREEK].map(([name, letter]): [string, string] => [letter, `\\${name}`]),
  ...[..."ΑΒΕΖΗΙΚΜΝΟΡΤΧο"].map((letter, i): [string, string] => [letter, `\\mathrm{${"ABEZHIKMNOPTXo"[i]}}`]),
  ["ε", "\\varepsilon"],
  ["φ", "\\varphi"],
  ["ϵ", "\\epsilon"],
  ["ϕ", "\\phi"],
  ["ς", "\\varsigma"],
  ["µ", "\\mu"],
]);

const SIGNS = new Map(
  Object.entries({
    "\\": "\\textbackslash{}",
    "^": "\\textasciicircum{}",
    "~": "\\textasciitilde{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "→": "{$\\to$}",
    "−": "{$-$}",
    "×": "{$\\times$}",
    "·": "{$\\cdot$}",
    "≤": "{$\\le$}",
    "≥": "{$\\ge$}",
    "≈": "{$\\approx$}",
  }),
);

function escapedLetter(letter: string): string {
  if ("{}$&#%_".includes(letter)) return `\\${letter}`;
  if (/[₀-₉]/.test(letter)) return `{$_${letter.normalize("NFKC")}$}`;
  const greek = GREEK_COMMANDS.get(letter.normalize("NFD")[0]);
  return greek ? `{$${greek}$}` : (SIGNS.get(letter) ?? letter);
}

/** A user's text for text mode, on one line, with nothing in it that is a command. */
export function latexText(text: string): string {
  const plain = text
    .normalize("NFC")
    .replace(/[\p{C}\s]+/gu, " ")
    .replace(/\p{M}/gu, "");
  return Array.from(plain, escapedLetter).join("");
}

function latexWord(word: string, font: "mathit" | "mathrm"): string {
  if (/^([a-z]|\d+)$/i.test(word)) return word;
  if (/^[a-z\d]+$/i.test(word)) return `\\${font}{${word}}`;
  return GREEK_COMMANDS.get(word) ?? `\\${font === "mathit" ? "textit" : "text"}{${latexText(word)}}`;
}

export function latexName({ stem, subscripts, starred }: Written): string {
  const below = subscripts.map((part) => latexWord(part, "mathrm")).join(",");
  return latexWord(stem, "mathit") + (below ? `_{${below}}` : "") + (starred ? "^{*}" : "");
}

export function latexNumber(value: number): string {
  if (value === Math.PI) return "\\pi";
  if (Number.isNaN(value)) return "\\mathrm{NaN}";
  if (value < 0) return `-${latexNumber(-value)}`;
  if (value === Infinity) return "\\infty";
  const [digits, power] = value.toExponential().split("e");
  const isLong = Number(power) < -4 || Number(power) > 14 || (Number(power) > 5 && digits.length < 5);
  if (!isLong) return String(value);
  return `${digits === "1" ? "" : `${digits} \\times `}10^{${Number(power)}}`;
}
