import { baseName } from "../../model/model.js";

const GREEK_NAMES =
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega " +
  "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega";
const GREEK_LETTERS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ";

/** Each Greek letter that has a shape of its own, by its name. */
export const GREEK = new Map(GREEK_NAMES.split(" ").map((name, i) => [name, GREEK_LETTERS[i]]));

/** A name as it is written on a blackboard. */
export interface Written {
  stem: string;
  subscripts: string[];
  starred?: boolean;
}

/** `["child", "adult"]` for `C[child,adult]`. */
export function labelsOf(name: string): string[] {
  const base = baseName(name);
  return base === name ? [] : name.slice(base.length + 1, -1).split(",");
}

const isLetter = (text: string): boolean => /^\p{L}$/u.test(text) || GREEK.has(text);

/** `beta_h` is β with h below, `I2` is I with 2 below, and `Istar` is I*. Words such as `contact_rate` stay whole. */
export function writtenName(name: string): Written {
  const base = baseName(name);
  const [, first, star] = /^(.+?)(_?star)?$/.exec(base) ?? [base, base];
  // In sigmaV, the capital starts a subscript.
  const parted = first.replace(/^[a-z]+(?=[A-Z])/, (word) => (GREEK.has(word) ? `${word}_` : word));
  const [, stem = "", digits, rest] = /^(\p{L}+)(\d*)((?:_[\p{L}\d]+)*)$/u.exec(parted) ?? [];
  if (!isLetter(stem)) return { stem: base, subscripts: labelsOf(name) };
  const own = [digits, ...rest.split("_")].filter(Boolean).map((part) => GREEK.get(part) ?? part);
  return { stem: GREEK.get(stem) ?? stem, subscripts: [...own, ...labelsOf(name)], starred: Boolean(star) };
}
