// The network on a canvas, which redraws thousands of edges within a frame. Its marks and names lie over it as SVG.
import type { Scene } from "netpde/plot";
import { extent } from "./common/numbers.js";
import { Camera, type Point } from "./camera.js";
import { box, element, showTip } from "./page.js";

const MARGIN = 36;
/** In pixels, how near the pointer must come. */
const REACH = 14;
function distanceTo([x, y]: Point, [a, b]: Point, [c, d]: Point = [a, b]): number {
  const share = Math.max(0, Math.min(((x - a) * (c - a) + (y - b) * (d - b)) / ((c - a) ** 2 + (d - b) ** 2 || 1), 1));
  return Math.hypot(x - a - share * (c - a), y - b - share * (d - b));
}

function nearest(distances: number[]): number {
  return distances.indexOf(distances.reduce((least, distance) => Math.min(least, distance), REACH));
}

/** An arrow's head, three quarters of the way along a line. */
function addArrow(path: Path2D, line: Point[]): void {
  const stretch = Math.floor(0.75 * (line.length - 1));
  const [[a, b], [c, d]] = line.slice(stretch);
  const [share, angle] = [0.75 * (line.length - 1) - stretch, Math.atan2(d - b, c - a)];
  const [x, y] = [a + share * (c - a), b + share * (d - b)];
  path.moveTo(x - 10 * Math.cos(angle + 0.5), y - 10 * Math.sin(angle + 0.5));
  path.lineTo(x, y);
  path.lineTo(x - 10 * Math.cos(angle - 0.5), y - 10 * Math.sin(angle - 0.5));
}

export class NetworkMap {
  readonly camera: Camera;
  readonly #canvas = element("map", HTMLCanvasElement);
  #scene?: Scene;
  #selected = -1;
  /** The least and the greatest x, then y. */
  #bounds: [number, number][] = [];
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
    if (scene.lines !== this.#scene?.lines) {
      const points = [...scene.points, ...scene.lines.flat()];
      this.#bounds = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
    }
    [this.#scene, this.#selected] = [scene, selected];
    this.#draw();
  }

  #vertexAt({ offsetX, offsetY }: MouseEvent): number {
    return nearest(this.#scene?.points.map((point) => distanceTo([offsetX, offsetY], this.#toScreen(point))) ?? []);
  }

  #tell(event: MouseEvent): string | undefined {
    const [scene, v, pointer] = [this.#scene, this.#vertexAt(event), [event.offsetX, event.offsetY]];
    if (!scene || v >= 0) return scene?.describeVertex(v);
    const away = (points: readonly Point[]): number =>
      points
        .slice(1)
        .reduce(
          (least, to, k) => Math.min(least, distanceTo(pointer, this.#toScreen(points[k]), this.#toScreen(to))),
          Infinity,
        );
    const i = nearest(scene.lines.map(away));
    return i < 0 ? undefined : scene.describeLine(i);
  }

  #draw(): void {
    const [scene, pen, { clientWidth: width, clientHeight: height }] = [
      this.#scene,
      this.#canvas.getContext("2d"),
      this.#canvas,
    ];
    if (!scene || !pen || width === 0) return;
    const room = [width - 2 * MARGIN, height - 2 * MARGIN];
    const unit = Math.max(...this.#bounds.map(([least, most], axis) => (most - least) / room[axis])) || 1;
    // A flow chart has no scale, so it may be stretched.
    const [[left, right], [bottom, top]] = this.#bounds.map(([least, most], axis) => {
      const half = Math.max((most - least) / 2, (unit * room[axis]) / (scene.isFlowChart ? 7 : 2));
      return [(least + most) / 2 - half, (least + most) / 2 + half];
    });
    const [across, down] = [room[0] / (right - left), room[1] / (top - bottom)];
    this.#toScreen = ([x, y]) => this.camera.place([MARGIN + across * (x - left), MARGIN + down * (top - y)]);
    [this.#canvas.width, this.#canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    const paths = new Map<string, Path2D>();
    scene.lines.forEach((points, i) => {
      const [line, path] = [points.map(this.#toScreen), paths.get(scene.colours[i]) ?? new Path2D()];
      paths.set(scene.colours[i], path);
      path.moveTo(...line[0]);
      for (let k = 1; k < line.length; k++) path.lineTo(...line[k]);
      if (scene.isFlowChart) addArrow(path, line);
    });
    const inView = scene.points.map(this.#toScreen).filter(([x, y]) => x > 0 && x < width && y > 0 && y < height);
    const density = (scene.edges * Math.max(inView.length, 1)) / scene.points.length;
    const thickness = Math.max(
      0.7,
      Math.min(scene.isFlowChart ? 3.5 : 5, (0.18 * Math.min(width, height)) / Math.sqrt(density)),
    );
    Object.assign(pen, { lineWidth: thickness, lineCap: thickness > 2.5 ? "round" : "butt", lineJoin: "bevel" });
    for (const [colour, path] of paths) {
      pen.strokeStyle = colour;
      pen.stroke(path);
    }
    // The scene escapes every name.
    element("overlay", SVGElement).innerHTML = scene.overlay(this.#toScreen, [width, height], this.#selected);
  }
}
