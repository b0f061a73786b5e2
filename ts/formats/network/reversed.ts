import type { Edge } from "../../graph/types.js";

/** The two directions of a road are often measured separately. */
const LENGTH_TOLERANCE = 0.01;
/** Keeps the search linear where very many edges join the same two vertices. */
const CANDIDATES = 32;

/** The edges that repeat an earlier edge in the opposite direction, with about its length. Each edge pairs only once. */
export function findReversed(
  edges: readonly Edge[],
  tail: readonly number[],
  head: readonly number[],
  vertices: number,
): number[] {
  // The edges whose lower end is v form a list from first[v] through next, in the file's order.
  const [first, next] = [new Int32Array(vertices).fill(-1), new Int32Array(edges.length)];
  for (let e = edges.length - 1; e >= 0; e--) {
    const low = Math.min(tail[e], head[e]);
    next[e] = first[low];
    first[low] = e;
  }
  // While v is visited, its unpaired edges to w form a list from waiting[w] through next, as that link is used up.
  const [waiting, owner, reversed] = [new Int32Array(vertices), new Int32Array(vertices).fill(-1), [] as number[]];
  const alike = (a = 1, b = 1): boolean => Math.abs(a - b) <= LENGTH_TOLERANCE * Math.max(a, b);
  const repeats = (a: number, b: number): boolean => {
    const [first, second] = [edges[a], edges[b]];
    if (!alike(first.length, second.length)) return false;
    if (tail[a] === head[b] && tail[a] !== head[a]) return true;
    // A loop has no direction but its line's, and a map may draw both directions of a road the same way round.
    if (!first.geometry || !second.geometry) return tail[a] === head[a];
    return [second.geometry, second.geometry.toReversed()].some((line) => line.join(";") === first.geometry?.join(";"));
  };
  for (let v = 0; v < vertices; v++) {
    for (let e = first[v], following: number; e >= 0; e = following) {
      following = next[e];
      const w = Math.max(tail[e], head[e]);
      if (owner[w] !== v) [owner[w], waiting[w]] = [v, -1];
      let [before, other, tries] = [-1, waiting[w], CANDIDATES];
      while (other >= 0 && !repeats(other, e)) {
        [before, other] = [other, --tries > 0 ? next[other] : -1];
      }
      if (other < 0) {
        next[e] = waiting[w];
        waiting[w] = e;
        continue;
      }
      reversed.push(e);
      if (before < 0) waiting[w] = next[other];
      else next[before] = next[other];
    }
  }
  return reversed;
}
