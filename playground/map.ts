// The network on a canvas, which redraws thousands of edges within a frame.
import { piecesOf } from "../dist/graph/geometry.js";
import { type Shapes, fitted } from "../dist/plot/shapes.js";
import { short } from "./page.js";

const SHADES = 48;
const MARGIN = 44;
const REACH = 14;
/** From dark violet through teal to yellow, growing lighter all the way. */
const shade = (share: number): string => `oklch(${String(0.3 + 0.6 * share)} 0.15 ${String(305 - 205 * share)})`;

export class NetworkMap {
  /** Pieces on each edge. */
  readonly count: number;
  readonly #canvas: HTMLCanvasElement;
  readonly #shapes: Shapes;
  readonly #pieces: (readonly number[])[][];
  #toScreen = (point: readonly number[]): [number, number] => [point[0], point[1]];

  constructor(canvas: HTMLCanvasElement, shapes: Shapes) {
    const count = Math.max(1, Math.min(12, Math.floor(7000 / shapes.edges.length)));
    this.count = count;
    this.#canvas = canvas;
    this.#shapes = shapes;
    this.#pieces = shapes.edges.flatMap((line) => piecesOf(line, count));
  }

  /** The index of the vertex under the pointer, or −1. */
  vertexAt({ offsetX, offsetY }: MouseEvent): number {
    const distances = this.#shapes.vertices.map(this.#toScreen).map(([x, y]) => Math.hypot(x - offsetX, y - offsetY));
    return distances.indexOf(distances.reduce((least, distance) => Math.min(least, distance), REACH));
  }

  draw(values: Float32Array, controls: { v: number; value: number }[], [least, most]: [number, number]): void {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const [[left, right], [, top]] = fitted(this.#shapes.box, width - 2 * MARGIN, height - 3 * MARGIN);
    const scale = (width - 2 * MARGIN) / (right - left);
    this.#toScreen = ([x, y]) => [MARGIN + scale * (x - left), MARGIN + scale * (top - y)];
    [this.#canvas.width, this.#canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = this.#canvas.getContext("2d");
    if (!pen) return;
    pen.scale(devicePixelRatio, devicePixelRatio);
    const share = (value: number): number => Math.min(Math.max((value - least) / (most - least || 1), 0), 0.999);
    const paths = Array.from({ length: SHADES }, () => new Path2D());
    this.#pieces.forEach((points, i) => {
      const path = paths[Math.floor(SHADES * share(values[i]))];
      path.moveTo(...this.#toScreen(points[0]));
      for (let k = 1; k < points.length; k++) path.lineTo(...this.#toScreen(points[k]));
    });
    const thickness = Math.max(0.7, Math.min(6, 110 / Math.sqrt(this.#shapes.edges.length)));
    Object.assign(pen, { lineWidth: thickness, lineCap: thickness > 2.5 ? "round" : "butt", lineJoin: "bevel" });
    paths.forEach((path, i) => {
      pen.strokeStyle = shade((i + 0.5) / SHADES);
      pen.stroke(path);
    });
    const dot = (v: number, radius: number, fill: string, stroke: string, lineWidth: number): void => {
      Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth });
      pen.beginPath();
      pen.arc(...this.#toScreen(this.#shapes.vertices[v]), radius, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    };
    if (this.#shapes.vertices.length <= 400)
      for (const v of this.#shapes.vertices.keys()) dot(v, 3, "white", "#555", 1);
    for (const { v, value } of controls) dot(v, Math.max(4, 1.4 * thickness), shade(share(value)), "#d6272e", 2.5);
    drawScale(pen, width / 2, height - MARGIN, least, most);
  }
}

function drawScale(pen: CanvasRenderingContext2D, centre: number, y: number, least: number, most: number): void {
  const cell = 4;
  for (let i = 0; i < SHADES; i++) {
    pen.fillStyle = shade((i + 0.5) / SHADES);
    pen.fillRect(centre + cell * (i - SHADES / 2), y, cell + 0.5, 12);
  }
  Object.assign(pen, { fillStyle: "#222", font: "13px system-ui, sans-serif", textAlign: "right" });
  pen.fillText(`state ${short(least)}`, centre - (cell * SHADES) / 2 - 8, y + 11);
  pen.textAlign = "left";
  pen.fillText(short(most), centre + (cell * SHADES) / 2 + 8, y + 11);
}
