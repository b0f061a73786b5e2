// Maps and their exports list a line's points in whatever order it was drawn.
import type { FlatGraph } from "./flat.js";
import type { Point } from "./geometry.js";

/** Two lines meet where their ends are closer than this share of the shorter one's span. */
const MEETING = 1e-3;

const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** Where each vertex lies: by its own coordinates, or else where two of its lines meet. */
function positions(flat: FlatGraph, endsOf: (e: number) => Point[] | undefined): (Point | undefined)[] {
  const places = flat.vertices.ids.map((_, v): Point | undefined =>
    Number.isFinite(flat.x[v] + flat.y[v]) ? [flat.x[v], flat.y[v]] : undefined,
  );
  const firstLine = new Map<number, Point[]>();
  flat.geometry.forEach((_, e) => {
    const ends = endsOf(e);
    for (const v of ends ? [flat.tail[e], flat.head[e]] : []) {
      if (!ends || places[v]) continue;
      const other = firstLine.get(v);
      if (!other) {
        firstLine.set(v, ends);
        continue;
      }
      const reach = MEETING * Math.min(distance(ends[0], ends[1]), distance(other[0], other[1]));
      const shared = ends.filter((end) => other.some((point) => distance(end, point) <= reach));
      // Parallel lines meet at both ends, which tells nothing.
      if (shared.length === 1) places[v] = shared[0];
    }
  });
  return places;
}

/** Turns round each geometry that clearly runs from its edge's `to` to its `from`, and returns those edges. */
export function orientGeometry(flat: FlatGraph): number[] {
  const { geometry, tail, head } = flat;
  if (geometry.length === 0) return [];
  const endsOf = (e: number): Point[] | undefined => {
    const line = geometry[e];
    return line && line.length > 1 && tail[e] !== head[e] ? [line[0], line[line.length - 1]] : undefined;
  };
  const [places, turned] = [positions(flat, endsOf), [] as number[]];
  geometry.forEach((line, e) => {
    const [ends, from, to] = [endsOf(e), places[tail[e]], places[head[e]]];
    if (!line || !ends) return;
    const misfit = (first: Point, last: Point): number =>
      (from ? distance(first, from) : 0) + (to ? distance(last, to) : 0);
    if (2 * misfit(ends[1], ends[0]) >= misfit(ends[0], ends[1])) return;
    geometry[e] = line.toReversed();
    turned.push(e);
  });
  return turned;
}
