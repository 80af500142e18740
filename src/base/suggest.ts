const CYRILLIC_TWINS = "аеорсухкмтвніѕ";
const LATIN_TWINS = "aeopcyxkmtbhis";
const GREEK_NAMES: Record<string, string> = {
  α: "alpha",
  β: "beta",
  γ: "gamma",
  δ: "delta",
  ε: "epsilon",
  λ: "lambda",
  μ: "mu",
  ν: "nu",
  ρ: "rho",
  σ: "sigma",
  ω: "omega",
};

/** Folds what a reader cannot tell apart, or would call by the same name. */
function fold(name: string): string {
  return name.toLowerCase().replace(/[^ -~]/g, (c) => LATIN_TWINS[CYRILLIC_TWINS.indexOf(c)] ?? GREEK_NAMES[c] ?? c);
}

/** Edits that turn one word into another, where swapping two neighbours is one edit. */
function editDistance(a: string, b: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], twoBack[j - 2] + 1);
    }
    [twoBack, previous] = [previous, row];
  }
  return previous[b.length];
}

export function closestName(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = fold(name);
  if (wanted.length > 64) return undefined;
  let best: string | undefined;
  let allowed = Math.floor((wanted.length + 1) / 3);
  for (const candidate of candidates) {
    const folded = fold(candidate);
    if (Math.abs(folded.length - wanted.length) > allowed) continue;
    const distance = editDistance(wanted, folded);
    if (distance <= allowed) [best, allowed] = [candidate, distance - 1];
  }
  return best;
}

/** "a, b and c", cut short past `most`. */
export function listNames(names: readonly string[], most = 12): string {
  if (names.length > most) return `${names.slice(0, most).join(", ")} and ${names.length - most} more`;
  return names.length < 2 ? names.join("") : `${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;
}

/** The mend for an unknown name: its nearest match, or else what there is to choose from. */
export function suggestName(name: string, candidates: readonly string[]): string {
  const closest = closestName(name, candidates);
  if (closest === undefined) return candidates.length > 0 ? `Choose from ${listNames(candidates)}.` : "There are none.";
  const twins =
    fold(closest) === fold(name) && /\p{Script=Cyrillic}/u.test(name + closest) && /[a-z]/i.test(name + closest);
  return `Did you mean ${closest}?${twins ? " One is typed with Cyrillic letters that look like Latin ones." : ""}`;
}

/** "1 row", "2 rows". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
