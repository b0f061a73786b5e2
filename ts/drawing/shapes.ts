// The curves along which edges are drawn.
import { extent } from "../common/extent.js";
import { flattenGraph } from "../graph/flat.js";
import { type Point, polyline, squeeze } from "../graph/geometry.js";
import type { Graph } from "../graph/types.js";
import { layout } from "./layout.js";

/** In a plane whose two axes have the same scale. */
export interface Shapes {
  vertices: Point[];
  edges: Point[][];
  /** The least and the greatest x, then y. */
  box: [[number, number], [number, number]];
}

const CURVE_POINTS = 13;
const along = (point: (share: number) => Point): Point[] =>
  Array.from({ length: CURVE_POINTS }, (_, i) => point(i / (CURVE_POINTS - 1)));

/** Loops become circles, and parallel edges bow apart. */
export function shapesOf(graph: Graph): Shapes {
  const flat = flattenGraph(layout(graph));
  const scale = squeeze(flat.geographic, flat.y.reduce((sum, y) => sum + y, 0) / flat.y.length);
  const lines = Array.from(flat.tail, (_, e) => (polyline(flat, e) ?? []).map(([x, y]) => [scale * x, y]));
  const typical =
    lines.reduce((sum, line) => sum + Math.hypot(line[0][0] - line[1][0], line[0][1] - line[1][1]), 0) / lines.length ||
    1;
  const pairs = lines.map(
    (_, e) => `${String(Math.min(flat.tail[e], flat.head[e]))} ${String(Math.max(flat.tail[e], flat.head[e]))}`,
  );
  const [seen, totals] = [new Map<string, number>(), new Map<string, number>()];
  for (const pair of pairs) totals.set(pair, (totals.get(pair) ?? 0) + 1);
  const edges = lines.map((line, e) => {
    if (line.length > 2) return line;
    const [tail, head, [[x0, y0], [x1, y1]]] = [flat.tail[e], flat.head[e], line];
    const pair = pairs[e];
    const earlier = seen.get(pair) ?? 0;
    seen.set(pair, earlier + 1);
    const radius = typical * (0.2 + 0.08 * earlier);
    if (tail === head)
      return along((s) => [x0 + radius * Math.sin(2 * Math.PI * s), y0 + radius * (1 - Math.cos(2 * Math.PI * s))]);
    const bow = 0.9 * (earlier - ((totals.get(pair) ?? 1) - 1) / 2) * (tail < head ? 1 : -1);
    return bow === 0
      ? line
      : along((s) => [
          x0 + s * (x1 - x0) - bow * s * (1 - s) * (y1 - y0),
          y0 + s * (y1 - y0) + bow * s * (1 - s) * (x1 - x0),
        ]);
  });
  const vertices = Array.from(flat.x, (x, v) => [scale * x, flat.y[v]]);
  const points = [...vertices, ...edges.flat()];
  const span = (axis: number): [number, number] => extent(points.map((point) => point[axis]));
  return { vertices, edges, box: [span(0), span(1)] };
}

/** The box, widened about its centre to the proportions of a frame. */
export function fitted([[left, right], [bottom, top]]: Shapes["box"], width: number, height: number): Shapes["box"] {
  const unit = Math.max((right - left) / width, (top - bottom) / height) || 1;
  const [x, y] = [(left + right) / 2, (bottom + top) / 2];
  return [
    [x - (unit * width) / 2, x + (unit * width) / 2],
    [y - (unit * height) / 2, y + (unit * height) / 2],
  ];
}
