// The network on a canvas, which redraws thousands of edges within a frame. Its marks and names lie over it as SVG.
import { extent } from "../dist/common/extent.js";
import { type Point, piecesOf, walk } from "../dist/graph/geometry.js";
import { swatch } from "../dist/plot/frame.js";
import { HALO, shadesOf } from "../dist/plot/map.js";
import { placeNames } from "../dist/plot/names.js";
import { fitted } from "../dist/plot/shapes.js";
import { label, shortened } from "../dist/plot/svg.js";
import { Camera } from "./camera.js";
import { box, element, showTip } from "./page.js";
import type { Scene } from "./scene.js";

const MARGIN = 36;
/** In pixels, how near the pointer must come. */
const REACH = 14;
/** With at most so many vertices in view, all get a name, and all get a dot. */
const FEW = { named: 30, dotted: 300 };

function distanceTo([x, y]: Point, [a, b]: Point, [c, d]: Point = [a, b]): number {
  const share = Math.max(0, Math.min(((x - a) * (c - a) + (y - b) * (d - b)) / ((c - a) ** 2 + (d - b) ** 2 || 1), 1));
  return Math.hypot(x - a - share * (c - a), y - b - share * (d - b));
}

function nearest(distances: number[]): number {
  return distances.indexOf(distances.reduce((least, distance) => Math.min(least, distance), REACH));
}

/** Whether the box around a line meets the view. Each name is placed against all other lines, so only these take part. */
function mayShow(line: Point[], size: number[]): boolean {
  return size.every((side, axis) => {
    const [least, most] = extent(line.map((point) => point[axis]));
    return most >= 0 && least <= side;
  });
}

export class NetworkMap {
  readonly camera: Camera;
  readonly #canvas = element("map", HTMLCanvasElement);
  #scene?: Scene;
  #selected = -1;
  #pieces: Point[][] = [];
  #toScreen = (point: Point): [number, number] => [point[0], point[1]];

  constructor(onSelect: (v: number) => void) {
    const draw = (): void => {
      this.#draw();
    };
    this.camera = new Camera(this.#canvas, draw, (event) => {
      showTip(this.#tell(event), event);
      onSelect(this.#vertexAt(event));
    });
    this.#canvas.addEventListener("pointermove", (event) => {
      showTip(this.camera.isDragging ? undefined : this.#tell(event), event);
    });
    new ResizeObserver(draw).observe(this.#canvas);
    for (const [id, factor] of Object.entries({ "zoom-in": 1.5, "zoom-out": 1 / 1.5 }))
      box(id).addEventListener("click", () => {
        this.camera.zoomBy(factor);
      });
    box("zoom-fit").addEventListener("click", () => {
      this.camera.fit();
    });
  }

  show(scene: Scene, selected = -1): void {
    if (scene.shapes !== this.#scene?.shapes)
      this.#pieces = scene.shapes.edges.flatMap((line) =>
        piecesOf(line, scene.pieces.length / scene.shapes.edges.length),
      );
    [this.#scene, this.#selected] = [scene, selected];
    this.#draw();
  }

  #vertexAt({ offsetX, offsetY }: MouseEvent): number {
    return nearest(
      this.#scene?.shapes.vertices.map((point) => distanceTo([offsetX, offsetY], this.#toScreen(point))) ?? [],
    );
  }

  #tell(event: MouseEvent): string | undefined {
    const [scene, v, pointer] = [this.#scene, this.#vertexAt(event), [event.offsetX, event.offsetY]];
    if (!scene || v >= 0) return scene?.tellVertex(v);
    const away = (points: Point[]): number =>
      points
        .slice(1)
        .reduce(
          (least, to, k) => Math.min(least, distanceTo(pointer, this.#toScreen(points[k]), this.#toScreen(to))),
          Infinity,
        );
    const i = nearest(this.#pieces.map(away));
    return i < 0
      ? undefined
      : scene.tellPiece(Math.floor((i * scene.shapes.edges.length) / this.#pieces.length), scene.pieces[i]);
  }

  #draw(): void {
    const [scene, pen, { clientWidth: width, clientHeight: height }] = [
      this.#scene,
      this.#canvas.getContext("2d"),
      this.#canvas,
    ];
    if (!scene || !pen || width === 0) return;
    const room = [width - 2 * MARGIN, height - 2 * MARGIN];
    const even = fitted(scene.shapes.box, room[0], room[1]);
    // A flow chart has no scale, so it may be stretched.
    const [[left, right], [bottom, top]] = scene.shapes.box.map(([least, most], axis) => {
      const half = Math.max((most - least) / 2, (even[axis][1] - even[axis][0]) / (scene.arcNames ? 7 : 2));
      return [(least + most) / 2 - half, (least + most) / 2 + half];
    });
    const [across, down] = [room[0] / (right - left), room[1] / (top - bottom)];
    this.#toScreen = ([x, y]) => this.camera.place([MARGIN + across * (x - left), MARGIN + down * (top - y)]);
    [this.#canvas.width, this.#canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    const points = scene.shapes.vertices.map(this.#toScreen);
    const inView = [...points.keys()].filter(
      (v) => points[v][0] > 0 && points[v][0] < width && points[v][1] > 0 && points[v][1] < height,
    );
    const { colours, shadeOf } = shadesOf(scene.scale);
    const paths = colours.map(() => new Path2D());
    this.#pieces.forEach((line, i) => {
      const path = paths[shadeOf(scene.pieces[i])];
      path.moveTo(...this.#toScreen(line[0]));
      for (let k = 1; k < line.length; k++) path.lineTo(...this.#toScreen(line[k]));
      if (!scene.arcNames) return;
      const [[a, b], [c, d]] = [0.74, 0.76].map(walk(line.map(this.#toScreen)));
      const back = (turn: number): [number, number] => [
        c - 10 * Math.cos(Math.atan2(d - b, c - a) + turn),
        d - 10 * Math.sin(Math.atan2(d - b, c - a) + turn),
      ];
      path.moveTo(...back(0.5));
      path.lineTo(c, d);
      path.lineTo(...back(-0.5));
    });
    const density = (scene.shapes.edges.length * Math.max(inView.length, 1)) / points.length;
    const thickness = Math.max(
      0.7,
      Math.min(scene.arcNames ? 3.5 : 5, (0.18 * Math.min(width, height)) / Math.sqrt(density)),
    );
    Object.assign(pen, { lineWidth: thickness, lineCap: thickness > 2.5 ? "round" : "butt", lineJoin: "bevel" });
    paths.forEach((path, i) => {
      pen.strokeStyle = colours[i];
      pen.stroke(path);
    });
    // `label` escapes every name.
    element("overlay", SVGElement).innerHTML = this.#overlay(scene, points, inView, [width, height]);
  }

  #overlay(
    { marks, shapes, arcNames = [], vertexName }: Scene,
    points: Point[],
    inView: number[],
    size: [width: number, height: number],
  ): string {
    const [seen, at] = [new Set(inView), (v: number): [number, number] => [points[v][0], points[v][1]]];
    const shown = marks.filter(({ v }) => seen.has(v));
    const marked = [...new Set(shown.map(({ v }) => v))];
    const named =
      inView.length <= FEW.named ? [...new Set([...marked, ...inView])] : marked.length <= FEW.named ? marked : [];
    const names = placeNames(
      named.map((v) => ({ text: shortened(vertexName(v), 14), at: points[v] })),
      [0, size[0]],
      (inView.length > FEW.named ? [] : arcNames)
        .map((text, e) => ({ text: shortened(text, 14), line: shapes.edges[e].map(this.#toScreen) }))
        .filter(({ line }) => mayShow(line, size)),
    );
    return [
      ...(inView.length <= FEW.dotted ? inView : []).map((v) => swatch("dot", "#444", ...at(v), "", 0.6)),
      seen.has(this.#selected) ? swatch("ring", "#3b64c9", ...at(this.#selected), "", 2.2) : "",
      ...shown.map(({ v, key }) => swatch(key.swatch, key.colour, ...at(v), "", marked.length > 80 ? 0.8 : 1.3)),
      ...names.vertices.map(({ text, at: [x, y] }) => label(text, x, y, `${HALO} font-weight="600"`)),
      ...names.arcs.map(({ text, at: [x, y] }) => label(text, x, y, HALO)),
    ].join("");
  }
}
