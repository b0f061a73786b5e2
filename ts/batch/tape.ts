// Plain data as two arrays of numbers. Threads copy objects key by key, which takes longer than a small solve. A tape
// moves without a copy, and names each set of keys once.
import type { Json } from "../kinds/kind.js";
import { isPlainObject } from "./copy.js";

/** Plain values. What has no code stands in `values` as it is. */
export interface Tape {
  /** For each value in depth-first order, its tag and a count or an index. */
  codes: Uint32Array;
  numbers: Float64Array;
  values: unknown[];
  /** The keys of each shape of object. */
  shapes: string[][];
}

const [NUMBER, VALUE, LIST, OBJECT, FLOATS] = [0, 1, 2, 3, 4];
const TAG_BITS = 3;
/** Longer lists gain nothing. */
export const LONGEST_ON_TAPE = 256;

function grown<List extends Uint32Array | Float64Array>(list: List): List {
  const larger = new (list.constructor as new (length: number) => List)(2 * list.length);
  larger.set(list);
  return larger;
}

/** An object's keys are followed one by one, so that finding its shape takes no list. */
interface Shape {
  keys: string[];
  index?: number;
  /** The key that came next the last time, with its shape. */
  usual?: [key: string, shape: Shape];
  longer: Map<string, Shape>;
}

function withKey(shape: Shape, key: string): Shape {
  if (shape.usual?.[0] === key) return shape.usual[1];
  const longer = shape.longer.get(key) ?? { keys: [...shape.keys, key], longer: new Map<string, Shape>() };
  shape.longer.set(key, longer);
  shape.usual = [key, longer];
  return longer;
}

/** Values are written as they come, while they are still in the cache and may be forgotten. */
export class TapeWriter {
  #codes = new Uint32Array(256);
  #numbers = new Float64Array(256);
  #code = 0;
  #number = 0;
  readonly #values: unknown[] = [null];
  readonly #shapes: string[][] = [];
  readonly #places = new Map<unknown, number>();
  readonly #empty: Shape = { keys: [], longer: new Map() };

  write(value: unknown): void {
    if (this.#code === this.#codes.length) this.#codes = grown(this.#codes);
    const at = this.#code++;
    const code =
      typeof value === "number" ? this.#writeNumber(value) : value === null ? VALUE : this.#writeOther(value);
    this.#codes[at] = code;
  }

  tape(): Tape {
    const [codes, numbers] = [this.#codes.subarray(0, this.#code), this.#numbers.subarray(0, this.#number)];
    return { codes, numbers, values: this.#values, shapes: this.#shapes };
  }

  #writeNumber(value: number): number {
    if (this.#number === this.#numbers.length) this.#numbers = grown(this.#numbers);
    this.#numbers[this.#number++] = value;
    return NUMBER;
  }

  #writeOther(value: unknown): number {
    if (Array.isArray(value) && value.length <= LONGEST_ON_TAPE) {
      for (let i = 0; i < value.length; i++) this.write(value[i]);
      return (value.length << TAG_BITS) | LIST;
    }
    if (isPlainObject(value)) {
      let shape = this.#empty;
      for (const key in value) {
        shape = withKey(shape, key);
        this.write(value[key]);
      }
      return ((shape.index ??= this.#shapes.push(shape.keys) - 1) << TAG_BITS) | OBJECT;
    }
    if (value instanceof Float64Array && value.length <= LONGEST_ON_TAPE) {
      for (let i = 0; i < value.length; i++) this.#writeNumber(value[i]);
      return (value.length << TAG_BITS) | FLOATS;
    }
    let place = this.#places.get(value);
    if (place === undefined) this.#places.set(value, (place = this.#values.push(value) - 1));
    return (place << TAG_BITS) | VALUE;
  }
}

class Reader {
  readonly #tape: Tape;
  readonly #blanks: Json[];
  #code = 0;
  #number = 0;

  constructor(tape: Tape) {
    this.#tape = tape;
    this.#blanks = tape.shapes.map((keys) => Object.fromEntries(keys.map((key) => [key, null])));
  }

  get isDone(): boolean {
    return this.#code >= this.#tape.codes.length;
  }

  read(): unknown {
    const { codes, numbers, values, shapes } = this.#tape;
    const code = codes[this.#code++];
    const [tag, size] = [code & ((1 << TAG_BITS) - 1), code >>> TAG_BITS];
    if (tag === NUMBER) return numbers[this.#number++];
    if (tag === VALUE) return values[size];
    if (tag === FLOATS) return numbers.slice(this.#number, (this.#number += size));
    if (tag === LIST) {
      const list = new Array<unknown>();
      for (let i = 0; i < size; i++) list.push(this.read());
      return list;
    }
    const object = { ...this.#blanks[size] };
    for (const key of shapes[size]) object[key] = this.read();
    return object;
  }
}

/** All values that were written. */
export function readTape(tape: Tape): unknown[] {
  const [reader, values] = [new Reader(tape), new Array<unknown>()];
  while (!reader.isDone) values.push(reader.read());
  return values;
}
