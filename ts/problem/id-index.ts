import { invalid, show } from "../common/errors.js";
import { closeTo } from "../common/suggestions.js";
import { someOf } from "../common/words.js";
import { StringTable } from "./string-table.js";
import type { Id } from "./types.js";

/** Small integer ids go in a table, which is several times faster than a map. */
const TABLE_LIMIT = 1 << 22;
const SUGGESTED_AMONG = 20_000;

export function isId(value: unknown): value is Id {
  return typeof value === "string" || Number.isSafeInteger(value);
}

/** The whole number below `TABLE_LIMIT` that `id` is or spells exactly, or −1. */
function slotOf(id: Id): number {
  if (typeof id === "number") return id >= 0 && id < TABLE_LIMIT ? id : -1;
  if (id.length === 0 || id.length > 7 || (id.length > 1 && id.charCodeAt(0) === 48)) return -1;
  let value = 0;
  for (let i = 0; i < id.length; i++) {
    const digit = id.charCodeAt(i) - 48;
    if (digit < 0 || digit > 9) return -1;
    value = 10 * value + digit;
  }
  return value < TABLE_LIMIT ? value : -1;
}

/** Numbers ids in the order in which they are first seen. */
export class IdIndex {
  /** As first written. */
  readonly ids: Id[] = [];
  /** The other ids, each with its index. */
  readonly aliases: [Id, number][] = [];
  /** Holds index + 1. */
  #table: Int32Array;
  readonly #map: StringTable;

  /** `expected` is about how many ids there will be. */
  constructor(expected = 0) {
    this.#map = new StringTable(expected);
    this.#table = new Int32Array(Math.min(expected + 2, TABLE_LIMIT));
  }

  static of(ids: readonly Id[], aliases: readonly [Id, number][]): IdIndex {
    const index = new IdIndex();
    for (const id of ids) index.intern(id);
    for (const [id, own] of aliases) index.alias(id, own);
    return index;
  }

  /** −1 for an unknown id. */
  find(id: Id): number {
    const slot = slotOf(id);
    if (slot < 0) return this.#map.get(String(id));
    return slot < this.#table.length ? this.#table[slot] - 1 : -1;
  }

  intern(id: Id): number {
    // Every end of every edge comes through here, and most are small numbers.
    const slot = slotOf(id);
    if (slot >= 0 && slot < this.#table.length) return (this.#table[slot] ||= this.ids.push(id)) - 1;
    const next = this.ids.length;
    if (slot >= 0) this.#enter(id, next);
    const index = slot >= 0 ? next : this.#map.add(typeof id === "string" ? id : String(id), next);
    if (index === next) this.ids.push(id);
    return index;
  }

  alias(id: Id, index: number): void {
    this.aliases.push([id, index]);
    this.#enter(id, index);
  }

  #enter(id: Id, index: number): void {
    const slot = slotOf(id);
    if (slot < 0) {
      this.#map.set(String(id), index);
      return;
    }
    if (slot >= this.#table.length) {
      const larger = new Int32Array(Math.min(2 * slot + 256, TABLE_LIMIT));
      larger.set(this.#table);
      this.#table = larger;
    }
    this.#table[slot] = index + 1;
  }

  /** `what` is "vertex", "edge" or "arc". */
  require(id: unknown, path: string, what: string): number {
    if (!isId(id)) throw invalid(path, `must be the id of a ${what}, but is ${show(id)}.`);
    const index = this.find(id);
    if (index >= 0) return index;
    const close = closeTo(String(id), this.ids.slice(0, SUGGESTED_AMONG).map(String));
    const some =
      this.ids.length > 0 ? ` The ids are ${someOf(this.ids.slice(0, 5).map(show), 5, this.ids.length)}.` : "";
    const hint = close === undefined ? some : ` The nearest id is ${show(close)}.`;
    throw invalid(path, `unknown ${what} ${show(id)}.${hint}`);
  }
}
