type Numbers = Float64Array | Int32Array | Uint8Array;

/** The array itself, or a longer copy where it is shorter than `length`. */
export function grown<T extends Numbers>(array: T, length: number): T {
  if (array.length >= length) return array;
  const longer = new (array.constructor as new (length: number) => T)(Math.ceil(1.5 * length));
  longer.set(array);
  return longer;
}

/** Spreads a word's bits over all of it: the last step of MurmurHash3. */
export function scrambled(word: number): number {
  const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** Distinct states, numbered as they are met. They pass in and out through the first `width` numbers of `values`. */
export class States {
  size = 0;
  /** State after state. */
  parts: Float64Array = new Float64Array(0);
  /** Open addressing. Pairs: a state's number plus 1, and its hash. */
  private table: Int32Array = new Int32Array(256);
  /** So many of the first states are in order. */
  private inOrder = 0;
  private readonly words: Int32Array;

  constructor(
    private readonly values: Float64Array,
    readonly width: number,
  ) {
    this.words = new Int32Array(values.buffer, values.byteOffset, 2 * width);
  }

  load(state: number): void {
    const { values, parts, width } = this;
    for (let i = 0; i < width; i++) values[i] = parts[state * width + i];
  }

  /** The number of the state at hand, which is added if it is new. */
  add(): number {
    const { values, words, width, table, parts } = this;
    let hash = 0;
    for (let i = 0; i < words.length; i += 2) hash = scrambled(hash + words[i + 1]) ^ words[i];
    const mask = table.length - 2;
    let place = (hash << 1) & mask;
    for (; table[place] !== 0; place = (place + 2) & mask) {
      if (table[place + 1] !== hash) continue;
      const first = (table[place] - 1) * width;
      let same = 0;
      while (same < width && parts[first + same] === values[same]) same++;
      if (same === width) return table[place] - 1;
    }
    this.parts = grown(parts, (this.size + 1) * width);
    for (let i = 0; i < width; i++) this.parts[this.size * width + i] = values[i];
    table[place] = ++this.size;
    table[place + 1] = hash;
    if (3 * this.size > table.length) this.table = rehashed(table, 2 * table.length);
    return this.size - 1;
  }

  /** The chosen states' numbers, in the order of their parts, which puts a flow's sources in step with its targets. */
  sorted(isChosen: (state: number) => boolean): Int32Array {
    const { parts, width } = this;
    const compare = (a: number, b: number): number => {
      let i = 0;
      while (i < width - 1 && parts[a * width + i] === parts[b * width + i]) i++;
      return parts[a * width + i] - parts[b * width + i];
    };
    const later: number[] = [];
    for (let state = this.inOrder; state < this.size; state++) if (isChosen(state)) later.push(state);
    later.sort(compare);
    const order = new Int32Array(this.size);
    let [count, merged] = [0, 0];
    for (let state = 0; state < this.inOrder; state++) {
      if (!isChosen(state)) continue;
      while (merged < later.length && compare(later[merged], state) < 0) order[count++] = later[merged++];
      order[count++] = state;
    }
    while (merged < later.length) order[count++] = later[merged++];
    return order.subarray(0, count);
  }

  /** Fills an empty list with some of another's states, as `sorted` gave them. Gives each one's new number, or −1. */
  copyFrom(other: States, order: Int32Array): Int32Array {
    const { width } = this;
    const [parts, places] = [grown(this.parts, order.length * width), new Int32Array(other.size).fill(-1)];
    for (let state = 0; state < order.length; state++) {
      places[order[state]] = state;
      for (let i = 0; i < width; i++) parts[state * width + i] = other.parts[order[state] * width + i];
    }
    [this.parts, this.size, this.inOrder] = [parts, order.length, order.length];
    this.table = rehashed(other.table, 2 ** Math.ceil(Math.log2(3 * order.length + 256)), places);
    return places;
  }
}

function rehashed(before: Int32Array, length: number, places?: Int32Array): Int32Array {
  const [table, mask] = [new Int32Array(length), length - 2];
  for (let i = 0; i < before.length; i += 2) {
    const entry = places && before[i] > 0 ? places[before[i] - 1] + 1 : before[i];
    if (entry === 0) continue;
    let place = (before[i + 1] << 1) & mask;
    while (table[place] !== 0) place = (place + 2) & mask;
    table[place] = entry;
    table[place + 1] = before[i + 1];
  }
  return table;
}
