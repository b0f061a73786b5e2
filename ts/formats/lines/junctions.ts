// Where lines meet. Vertices are numbered as they appear on the map, and those that lie above another come last.
import type { Point } from "../../graph/geometry.js";
import type { Draft } from "../network/draft.js";
import { lineLength } from "../network/geodesy.js";
import type { Feature, LineNetwork, Piece } from "./feature.js";
import { PointSet } from "./point-set.js";

const flat = (point: Point): Point => (point.length > 2 ? point.slice(0, 2) : point);

/** Joins lines at their ends, and with `joinInterior` at every point that they share. */
export function joinLines(features: readonly Feature[], draft: Draft): LineNetwork {
  const { snap = 0, joinInterior = false } = draft.options;
  const lines = features.flatMap((feature) => feature.lines.map((points) => ({ points, feature })));
  const set = new PointSet(snap, draft.geographic ?? false);
  const find = (point: Point): number => set.find(flat(point));
  // Ends go in first, so that interior points snap to them. A place is a vertex if it ends a line or is visited twice.
  const shared = new Set(lines.flatMap(({ points }) => [find(points[0]), find(points[points.length - 1])]));
  const visits = lines.map(({ points }) =>
    points.map((point, i) => (joinInterior || i === 0 || i === points.length - 1 ? find(point) : -1)),
  );
  const seen = new Set<number>();
  for (const visit of visits)
    visit.forEach((place, i) => place >= 0 && place !== visit[i - 1] && (seen.has(place) ? shared : seen).add(place));

  const [numbers, places, pieces] = [new Map<number, number>(), [] as Point[], [] as Piece[]];
  const vertexAt = (place: number, point: Point): number => {
    if (!numbers.has(place)) numbers.set(place, places.push([...set.points[place], ...point.slice(2)]) - 1);
    return numbers.get(place) ?? 0;
  };
  lines.forEach(({ points, feature }, l) => {
    const visit = visits[l];
    for (let start = 0, i = 1; i < points.length; i++) {
      const repeats = visit[i] === visit[i + 1] || (visit[i] === visit[start] && visit[i] === visit[i - 1]);
      if (i < points.length - 1) {
        if (!shared.has(visit[i]) || repeats) continue;
        draft.warnings.add("A line was split at a point that it shares", feature.name);
      }
      const [from, to] = [vertexAt(visit[start], points[start]), vertexAt(visit[i], points[i])];
      pieces.push({ from, to, points: points.slice(start, i + 1), feature });
      start = i;
    }
  });
  if (set.moved > 0) draft.warnings.add(`${String(set.moved)} points were snapped to a neighbour`);
  return { pieces, places };
}

/**
 * Gives ends that lie above one another their own vertices. Heights that differ by less than `near` are one junction,
 * like the pipes into a manhole, unless a riser runs between them.
 */
export function separateLevels({ pieces, places }: LineNetwork, near: number, draft: Draft): void {
  const { snap, heights } = draft.options;
  const endsOf = ({ points }: Piece): Point[] => [points[0], points[points.length - 1]];
  const isRiser = (piece: Piece): boolean => {
    const [start, end] = endsOf(piece);
    return (
      piece.from === piece.to &&
      Math.abs(end[2] - start[2]) > lineLength(piece.points.map(flat), draft.geographic ?? false)
    );
  };
  const [risers, levels] = [new Set(pieces.filter(isRiser).map(({ from }) => from)), places.map((_, v) => [v])];
  const levelOf = (v: number, z: number, { name }: Feature): number => {
    const tolerance = snap ?? (heights === true || risers.has(v) ? 1e-6 * near : near);
    const known = levels[v].find((level) => Math.abs(places[level][2] - z) <= tolerance);
    if (known === undefined) {
      const advice = "If they meet, set snap to the difference, or heights to false";
      draft.warnings.add(`Ends that lie above one another were kept apart. ${advice}`, name);
      levels[v].push(places.length);
    } else if (snap === undefined && Math.abs(places[known][2] - z) > 1e-6 * near) {
      draft.warnings.add(
        "Ends at slightly different heights were joined. To keep them apart, set heights to true",
        name,
      );
    }
    return known ?? places.push([...flat(places[v]), z]) - 1;
  };
  for (const piece of pieces) {
    const [start, end] = endsOf(piece);
    [piece.from, piece.to] = [levelOf(piece.from, start[2], piece.feature), levelOf(piece.to, end[2], piece.feature)];
  }
}

/** Pairs of vertices that are one place on the globe, such as at the longitudes 180 and −180. */
export function acrossTheSeam(places: readonly Point[]): [number, number][] {
  const keyOf = ([x, y, z]: Point): string => [Math.abs(y) === 90 ? 0 : ((x + 360) % 360).toFixed(10), y, z].join();
  if (!places.some(([x, y]) => x >= 180 || Math.abs(y) === 90)) return [];
  const known = new Map<string, number>();
  return places.flatMap((place, v): [number, number][] => {
    const other = known.get(keyOf(place));
    if (other === undefined) known.set(keyOf(place), v);
    return other === undefined ? [] : [[other, v]];
  });
}
