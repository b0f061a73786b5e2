/**
 * Whole numbers by string. A `Map` visits several scattered strings for each look-up, which makes it slow down as it
 * outgrows the cache. This table keeps the hashes in its slots, and visits only the string that matches.
 */
export class StringTable {
  /** Three entries a slot: the hash, the key's position + 1, and the value. At most half of the slots are in use. */
  #slots = new Int32Array(3 * 4);
  readonly #keys: string[] = [];
  /** No list of ids can be built to collide. */
  readonly #seed = (Math.random() * 2 ** 31) | 0;
  readonly #expected: number;

  /** Once a few keys have come, it makes room for `expected` of them. */
  constructor(expected: number) {
    this.#expected = expected;
  }

  #hash(key: string): number {
    let hash = this.#seed;
    for (let i = 0; i < key.length; i++) {
      hash = Math.imul(hash ^ key.charCodeAt(i), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }

  /** Where `key` is, or else the free slot for its hash. */
  #place(hash: number, key?: string): number {
    const slots = this.#slots;
    const mask = slots.length / 3 - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const at = 3 * slot;
      if (slots[at + 1] === 0 || (slots[at] === hash && this.#keys[slots[at + 1] - 1] === key)) return at;
    }
  }

  /** Where the key's value stands. A new key gets `value`. */
  #entry(key: string, value: number): number {
    if (6 * this.#keys.length >= this.#slots.length) this.#grow();
    const hash = this.#hash(key);
    const at = this.#place(hash, key);
    if (this.#slots[at + 1] === 0) {
      this.#slots[at] = hash;
      this.#slots[at + 1] = this.#keys.push(key);
      this.#slots[at + 2] = value;
    }
    return at + 2;
  }

  /** The key's value, which becomes `value` if it has none yet. */
  add(key: string, value: number): number {
    const at = this.#entry(key, value);
    return this.#slots[at];
  }

  set(key: string, value: number): void {
    const at = this.#entry(key, value);
    this.#slots[at] = value;
  }

  /** −1 for an unknown key. */
  get(key: string): number {
    const at = this.#place(this.#hash(key), key);
    return this.#slots[at + 1] === 0 ? -1 : this.#slots[at + 2];
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(Math.max(2 * old.length, 3 * 2 ** Math.ceil(Math.log2(2 * this.#expected + 1))));
    for (let from = 0; from < old.length; from += 3) {
      if (old[from + 1] === 0) continue;
      const to = this.#place(old[from]);
      for (let i = 0; i < 3; i++) this.#slots[to + i] = old[from + i];
    }
  }
}
