// JSON in pieces, since a large result is longer than any string can be.
import { isObject } from "../common/objects.js";

/** So many numbers make one piece, of about a megabyte. */
const PIECE = 50_000;

/** About how many numbers a value holds, taking the entries of a list to be alike. */
function weight(value: unknown): number {
  if (Array.isArray(value)) return 1 + value.length * weight(value[0]);
  return isObject(value) ? Object.values(value).reduce<number>((sum, entry) => sum + weight(entry), 1) : 1;
}

/** Joined, the pieces are `JSON.stringify(given)`. */
export function* jsonChunks(given: unknown): Generator<string> {
  const value: unknown =
    isObject(given) && typeof given.toJSON === "function" ? (given.toJSON as () => unknown)() : given;
  if (weight(value) <= PIECE) {
    yield JSON.stringify(value);
  } else if (Array.isArray(value)) {
    const count = Math.ceil(PIECE / weight(value[0]));
    for (let i = 0; i < value.length; i += count)
      yield `${i === 0 ? "[" : ","}${JSON.stringify(value.slice(i, i + count)).slice(1, -1)}`;
    yield "]";
  } else {
    const entries = Object.entries(value as object).filter(([, entry]) => entry !== undefined);
    for (const [i, [key, entry]] of entries.entries()) {
      yield `${i === 0 ? "{" : ","}${JSON.stringify(key)}:`;
      yield* jsonChunks(entry);
    }
    yield "}";
  }
}
