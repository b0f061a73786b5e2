// A network's picture as data, for a page that draws it on a canvas.
import { extent } from "../common/extent.js";
import { type Point, piecesOf } from "../graph/geometry.js";
import type { Graph } from "../graph/types.js";
import type { Id } from "../problem/types.js";
import { framed, swatch } from "./frame.js";
import { type ColourScale, HALO, type Mark, colourBar, keysOf, shadesOf } from "./map.js";
import { placeNames } from "./names.js";
import type { Shapes } from "./shapes.js";
import { label, shortened } from "./svg.js";

/** What a scene shows. */
export interface SceneOptions {
  /** The step of a result over time, from 0. By default one at which the controls are at work. */
  step?: number;
  /** Shows the target in place of the state, if there is one. Default `false`. */
  target?: boolean;
  /** That of the legend, in pixels. Below 500, a flow chart runs downward. Default 800. */
  width?: number;
  /** What `layout` made of the result's `graph`. By default the layout is made here. */
  graph?: Graph;
}

/** A vertex of a scene. */
export interface SceneVertex {
  /** As in the result's `graph`. */
  id: Id;
  /** The position in the problem's `controls` of the entry that lists it, whether `choose` took it or not. */
  control?: number;
  /** Set where the problem gives its state. */
  isFixed?: boolean;
}

/** A network's picture, in a plane whose y points up. */
export interface Scene {
  /** In the order of a result's `state`. */
  vertices: readonly SceneVertex[];
  /** Where each of them lies. */
  points: readonly Point[];
  /** The pieces of the edges. The list is the same object for every step. */
  lines: readonly (readonly Point[])[];
  /** The CSS colour of each line. */
  colours: readonly string[];
  /** The number of edges. Each has the same number of lines, in a row. */
  edges: number;
  /** Set for a supply network, whose lines have a direction and whose plane has no scale. */
  isFlowChart: boolean;
  /** For a result over time, the step that is shown, and its time in words. */
  time?: { step: number; text: string };
  /** Whether the option `target` has anything to show. */
  hasTarget: boolean;
  /** The title, the keys and the colour scale, as SVG text. */
  legend: string;
  /** Plain text about the vertex at this position. */
  describeVertex(v: number): string;
  /** Plain text about the line at this position. */
  describeLine(i: number): string;
  /** The marks and the names that fit a view of this size, as the contents of an SVG element. `selected` gets a ring. */
  overlay(toScreen: (point: Point) => Point, size: readonly [width: number, height: number], selected?: number): string;
}

/** What a kind says of its scene. */
export interface SceneContents extends Pick<Scene, "vertices" | "time" | "hasTarget"> {
  title: string;
  shapes: Shapes;
  /** The value at the middle of each piece of each edge. */
  pieces: ArrayLike<number>;
  scale: ColourScale;
  marks: Mark[];
  /** Arcs have a direction and a name. */
  arcNames?: string[];
  nameOf: (v: number) => string;
  describeVertex: (v: number) => string;
  describePiece: (edge: number, value: number) => string;
}

/** With at most so many vertices in view, all get a name, and all get a dot. */
const FEW = { named: 30, dotted: 300 };

/** Whether the box around a line meets the view. Each name is placed against all other lines, so only these take part. */
function mayShow(line: Point[], size: readonly number[]): boolean {
  return size.every((side, axis) => {
    const [least, most] = extent(line.map((point) => point[axis]));
    return most >= 0 && least <= side;
  });
}

function overlayOf({ marks, shapes, arcNames = [], nameOf }: SceneContents): Scene["overlay"] {
  return (toScreen, size, selected = -1) => {
    const points = shapes.vertices.map((point) => toScreen(point));
    const inView = [...points.keys()].filter((v) =>
      size.every((side, axis) => points[v][axis] > 0 && points[v][axis] < side),
    );
    const [seen, at] = [new Set(inView), (v: number): [number, number] => [points[v][0], points[v][1]]];
    const shown = marks.filter(({ v }) => seen.has(v));
    const marked = [...new Set(shown.map(({ v }) => v))];
    const named =
      inView.length <= FEW.named ? [...new Set([...marked, ...inView])] : marked.length <= FEW.named ? marked : [];
    const names = placeNames(
      named.map((v) => ({ text: shortened(nameOf(v), 14), at: points[v] })),
      [0, size[0]],
      (inView.length > FEW.named ? [] : arcNames)
        .map((text, e) => ({ text: shortened(text, 14), line: shapes.edges[e].map((point) => toScreen(point)) }))
        .filter(({ line }) => mayShow(line, size)),
    );
    return [
      ...(inView.length <= FEW.dotted ? inView : []).map((v) => swatch("dot", "#444", ...at(v), "", 0.6)),
      seen.has(selected) ? swatch("ring", "#3b64c9", ...at(selected), "", 2.2) : "",
      ...shown.map(({ v, key }) => swatch(key.swatch, key.colour, ...at(v), "", marked.length > 80 ? 0.8 : 1.3)),
      ...names.vertices.map(({ text, at: [x, y] }) => label(text, x, y, `${HALO} font-weight="600"`)),
      ...names.arcs.map(({ text, at: [x, y] }) => label(text, x, y, HALO)),
    ].join("");
  };
}

const cut = new WeakMap<Shapes, Point[][]>();

export function sceneOf(contents: SceneContents, of: object, width: number): Scene {
  const { title, shapes, pieces, scale, marks, vertices, time, hasTarget, describeVertex } = contents;
  const [count, { colours, shadeOf }] = [pieces.length / shapes.edges.length, shadesOf(scale)];
  const lines = cut.get(shapes) ?? shapes.edges.flatMap((line) => piecesOf(line, count));
  cut.set(shapes, lines);
  return {
    vertices,
    points: shapes.vertices,
    lines,
    colours: Array.from(pieces, (value) => colours[shadeOf(value)]),
    edges: shapes.edges.length,
    isFlowChart: contents.arcNames !== undefined,
    time,
    hasTarget,
    legend: framed({ title, keys: keysOf(marks, scale), width, of }, 50, () => colourBar(scale, width, 0)),
    describeVertex,
    describeLine: (i) => contents.describePiece(Math.floor(i / count), pieces[i]),
    overlay: overlayOf(contents),
  };
}
