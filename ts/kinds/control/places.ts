// Where and when a state is read.
import { invalid, show } from "../../common/errors.js";
import type { Id } from "../../problem/types.js";

/** A vertex, or the point at distance `x` from an edge's `from` end. An edge without an id goes by its position. */
export type Place = Id | { edge: Id; x: number };

/** Values along an edge, at the distances `x` from its `from` end. */
export interface EdgeProfile {
  /** The distances from the edge's `from` end, in rising order. */
  x: Float64Array;
  /** The value at each of them. */
  values: Float64Array;
}

export function checkedIndex(name: "step" | "mode", index: number, count: number): number {
  if (Number.isInteger(index) && index >= 0 && index < count) return index;
  throw invalid(name, `must be a whole number from 0 to ${String(count - 1)}, but is ${show(index)}.`);
}

export type EdgePoint = Exclude<Place, Id>;

/** Any id but an `EdgeInfo`'s `index`, which is no id. */
export type EdgeId = string | (number & { readonly isPosition?: never });
