import { InputError } from "./errors.js";

export interface DecodedText {
  text: string;
  encoding: string;
}

function markedEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // With no mark, UTF-16 shows in the zero halves of its digits, spaces and line ends.
  const zeros = [0, 0];
  const sample = bytes.subarray(0, 4096);
  sample.forEach((byte, i) => {
    if (byte === 0) zeros[i % 2]++;
  });
  if (zeros[0] + zeros[1] <= sample.length / 16) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

/** Cyrillic words are runs of high bytes, while accented Latin letters stand among ASCII ones. */
function codePage(bytes: Uint8Array): string {
  const isAsciiLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
  let latinEvidence = 0;
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] < 0xc0) continue;
    if (isAsciiLetter(bytes[i - 1]) || isAsciiLetter(bytes[i + 1])) latinEvidence++;
    else if (bytes[i + 1] >= 0xc0) latinEvidence--;
  }
  return latinEvidence > 0 ? "windows-1252" : "windows-1251";
}

/** The spellings that people and other programs use, beyond those that TextDecoder knows. */
function standardName(encoding: string, bytes: Uint8Array): string {
  const name = encoding.trim().toLowerCase();
  if (/^utf[-_]?16$/.test(name)) return markedEncoding(bytes) ?? "utf-16le";
  return name
    .replace(/^(?:cp|win|windows)?[-_]?(125\d)$/, "windows-$1")
    .replace(/^utf[-_]?8(?:[-_](?:sig|bom))?$/, "utf-8")
    .replace(/^utf[-_]?16[-_]?([lb]e)$/, "utf-16$1")
    .replace(/^latin-1$/, "latin1");
}

function decodeAs(bytes: Uint8Array, encoding: string): DecodedText {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(standardName(encoding, bytes));
  } catch {
    throw new InputError({ message: `unknown encoding "${encoding}"`, mend: "Try utf-8, utf-16, cp1251 or cp1252." });
  }
  // Streaming avoids a shortcut in some Node releases that reads windows-1252 as Latin-1.
  return { text: decoder.decode(bytes, { stream: true }) + decoder.decode(), encoding: decoder.encoding };
}

/** UTF-8 with a stray byte or two is still UTF-8: text in a code page almost never forms its sequences by chance. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return true;
  let balance = 0;
  for (const character of new TextDecoder().decode(bytes.subarray(0, 1 << 20))) {
    if (character > "\x7f") balance += character === "\ufffd" ? -1 : 1;
  }
  return balance > 0;
}

/** Reads UTF-8, UTF-16, cp1251 or cp1252, whichever the bytes are, without a byte-order mark. */
export function decodeText(bytes: Uint8Array, encoding: string | undefined = markedEncoding(bytes)): DecodedText {
  if (encoding) return decodeAs(bytes, encoding);
  try {
    return { text: new TextDecoder("utf-8", { fatal: true }).decode(bytes), encoding: "utf-8" };
  } catch {
    return decodeAs(bytes, isMostlyUtf8(bytes) ? "utf-8" : codePage(bytes));
  }
}
