// Where on the map a point of the graph lies.
import { extent } from "../common/extent.js";
import type { FlatGraph } from "./flat.js";

export type Point = readonly number[];

/** How much shorter a unit of x is than a unit of y near `y`. */
export function squeeze(geographic: boolean | undefined, y: number): number {
  return geographic ? Math.cos((y * Math.PI) / 180) : 1;
}

/** The points of an edge, or `undefined` where the graph has no coordinates for it. */
export function polyline(flat: FlatGraph, e: number): readonly Point[] | undefined {
  const curve = flat.geometry[e];
  if (curve && curve.length > 1) return curve;
  const ends = [flat.tail[e], flat.head[e]].map((v) => [flat.x[v], flat.y[v]]);
  return ends.flat().every(Number.isFinite) ? ends : undefined;
}

/** For each point, the share of the line that lies before it. */
export function sharesAlong(line: readonly Point[], geographic?: boolean): number[] {
  const scale = squeeze(geographic, line[0][1]);
  let sum = 0;
  const sums = line.map(
    ([x, y], i) => (sum += i > 0 ? Math.hypot(scale * (x - line[i - 1][0]), y - line[i - 1][1]) : 0),
  );
  return sums.map((part, i) => (sum > 0 ? part / sum : i / (line.length - 1)));
}

/** A function from the share of the way, 0 to 1, to the point there. */
export function walk(line: readonly Point[], geographic?: boolean): (share: number) => [number, number] {
  const shares = sharesAlong(line, geographic);
  let i = 1;
  return (share) => {
    if (share < shares[i - 1]) i = 1;
    while (i < line.length - 1 && shares[i] < share) i++;
    const part = (share - shares[i - 1]) / (shares[i] - shares[i - 1] || 1);
    return [
      line[i - 1][0] + part * (line[i][0] - line[i - 1][0]),
      line[i - 1][1] + part * (line[i][1] - line[i - 1][1]),
    ];
  };
}

export interface Nearest {
  vertex: number;
  /** The box around all vertices. */
  x: [number, number];
  y: [number, number];
  /** How far the point lies outside that box, in diagonals of it. */
  outside: number;
}

/** The vertex with coordinates that is nearest to a point, if there is one. */
export function nearestVertex(flat: FlatGraph, x: number, y: number): Nearest | undefined {
  const placed = [...flat.x.keys()].filter((v) => Number.isFinite(flat.x[v] + flat.y[v]));
  if (placed.length === 0) return undefined;
  const scale = Math.abs(squeeze(flat.geographic, y));
  // Longitudes go round.
  const across = (v: number): number =>
    flat.x[v] - x - (flat.geographic && Math.abs(x) <= 360 ? 360 * Math.round((flat.x[v] - x) / 360) : 0);
  const distance = (v: number): number => Math.hypot(scale * across(v), flat.y[v] - y);
  const vertex = placed.reduce((best, v) => (distance(v) < distance(best) ? v : best));
  const [[west, east], [south, north]] = [extent(placed.map(across)), extent(placed.map((v) => flat.y[v]))];
  const beyond = Math.hypot(Math.max(west, -east, 0), Math.max(south - y, y - north, 0));
  const diagonal = Math.hypot(east - west, north - south) || extent(flat.length)[1];
  return { vertex, x: extent(placed.map((v) => flat.x[v])), y: [south, north], outside: beyond / diagonal };
}

/** The line cut into `count` pieces of equal length, each with the bends that lie within it. */
export function piecesOf(line: readonly Point[], count: number): Point[][] {
  const [pointAt, shares] = [walk(line), sharesAlong(line)];
  return Array.from({ length: count }, (_, i) => [
    pointAt(i / count),
    ...line.filter((_, k) => shares[k] > i / count && shares[k] < (i + 1) / count),
    pointAt((i + 1) / count),
  ]);
}
