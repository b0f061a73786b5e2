// The network in colour: by state for diffusion, and by utilisation for supply.
import * as Plot from "@observablehq/plot";
import type { Diffusion } from "../control/results.js";
import { extent } from "../common/extent.js";
import { type Point, piecesOf, walk } from "../graph/geometry.js";
import { figure } from "../common/words.js";
import type { ArcHistory } from "../supply/results.js";
import type { NetworkPlotOptions, PlotOptions } from "./options.js";
import { type Shapes, fitted, shapesOf } from "./shapes.js";
import { TITLE_HEIGHT, escapeXml, label, render, shortened } from "./svg.js";

/** Pieces of one colour are drawn as one path, which keeps large pictures small. */
const SHADES = 48;
const PIECES = 12_000;
const LABELLED = 30;
const MARGIN = 26;
const BAR = { width: 12, room: 84 };
const HALO = { stroke: "white", strokeWidth: 3, fill: "#222" };

function frame(
  shapes: Shapes,
  { width = 800, height }: PlotOptions,
): Plot.PlotOptions & { width: number; height: number } {
  const [[left, right], [bottom, top]] = shapes.box;
  const [innerWidth, margins] = [width - MARGIN - BAR.room - MARGIN / 2, TITLE_HEIGHT + 2 * MARGIN];
  const tall =
    height ??
    Math.round(Math.min(Math.max(((top - bottom) / (right - left) || 0) * innerWidth, 160), 0.85 * width) + margins);
  const [x, y] = fitted(shapes.box, innerWidth, tall - margins);
  return {
    width,
    height: tall,
    marginTop: TITLE_HEIGHT + MARGIN,
    marginBottom: MARGIN,
    marginLeft: MARGIN,
    marginRight: BAR.room + MARGIN / 2,
    x: { domain: x, axis: null },
    y: { domain: y, axis: null },
  };
}

function colourBar(
  plot: Plot.Plot,
  width: number,
  [least, most]: number[],
  name: string,
  format: (value: number) => string,
): string {
  const [x, top, height, colour] = [
    width - BAR.room + 8,
    TITLE_HEIGHT + MARGIN + 8,
    144,
    plot.scale("color") as Plot.Scale,
  ];
  const cells = Array.from({ length: SHADES }, (_, i) => {
    const fill = escapeXml(String(colour.apply(most - ((i + 0.5) / SHADES) * (most - least))));
    return `<rect x="${String(x)}" y="${String(top + (i * height) / SHADES)}" width="${String(BAR.width)}" height="${String(height / SHADES + 0.5)}" fill="${fill}"/>`;
  });
  const ticks = [0, 0.5, 1].map((share) =>
    label(format(most - share * (most - least)), x + BAR.width + 5, top + share * height + 4, ' font-size="11"'),
  );
  return [label(name, x, top - 10), ...cells, ...ticks].join("");
}

/** Each edge in pieces, with the state at the middle of each. */
function statePieces(result: Diffusion, shapes: Shapes, step?: number): { points: Point[]; value: number }[] {
  const count = Math.max(1, Math.min(16, Math.floor(PIECES / shapes.edges.length)));
  return shapes.edges.flatMap((line, e) => {
    const values = result.sampleEdge(e, 2 * count + 1, step);
    return piecesOf(line, count).map((points, i) => ({ points, value: values[2 * i + 1] }));
  });
}

export function plotState(result: Diffusion, options: NetworkPlotOptions): string {
  const shapes = shapesOf(result.graph);
  const pieces = statePieces(result, shapes, options.step);
  const controls = result.controls.map(({ vertex }) => ({
    name: String(vertex),
    at: shapes.vertices[result.vertexIndex(vertex)],
    value: result.stateAt(vertex, options.step),
  }));
  const [least, most] = extent([...pieces, ...controls].map(({ value }) => value));
  const span = Math.max(most - least, 1e-9 * Math.abs(least)) || 1;
  const paths = Array.from({ length: SHADES }, (): { x: number; y: number; shade: number }[] => []);
  for (const { points, value } of pieces) {
    const i = Math.min(Math.floor(((value - least) / span) * SHADES), SHADES - 1);
    for (const [x, y] of [...points, [NaN, NaN]]) paths[i].push({ x, y, shade: least + ((i + 0.5) / SHADES) * span });
  }
  const [size, at] = [
    frame(shapes, options),
    { x: (control: { at: Point }) => control.at[0], y: (control: { at: Point }) => control.at[1] },
  ];
  const thickness = Math.max(0.6, Math.min(5, 90 / Math.sqrt(shapes.edges.length)));
  const marks = [
    Plot.line(paths.flat(), { x: "x", y: "y", z: "shade", stroke: "shade", strokeWidth: thickness }),
    Plot.dot(controls, {
      ...at,
      r: Math.max(3.5, 1.4 * thickness),
      fill: "value",
      stroke: "#d6272e",
      strokeWidth: 2,
      title: ({ name, value }: (typeof controls)[0]) => `${name}: ${figure(value, 5)}`,
    }),
    controls.length <= LABELLED
      ? Plot.text(controls, { ...at, text: ({ name }: { name: string }) => shortened(name), dy: -15, ...HALO })
      : null,
  ];
  const time = result.times?.at(options.step ?? -1);
  const title =
    options.title ?? `State${time === undefined ? "" : ` at time ${figure(time, 4)}`}, with the controls ringed`;
  const domain = [least, least + span];
  return render({ ...size, color: { type: "linear", scheme: "viridis", domain }, marks }, title, (plot) =>
    colourBar(plot, size.width, domain, "state", (value) => figure(value, 3)),
  );
}

type UsedArc = Pick<ArcHistory, "arc" | "from" | "to" | "utilisation">;

/** Columns by the longest path from a source, which shows the direction of flow. Arcs that close a cycle do not count. */
function flowLayout(arcs: readonly UsedArc[]): { id: string; x: number; y: number }[] {
  const [leaving, entering] = [new Map<string, string[]>(), new Map<string, number>()];
  for (const [from, to] of arcs.map((arc) => [String(arc.from), String(arc.to)])) {
    leaving.set(from, [...(leaving.get(from) ?? []), to]).set(to, leaving.get(to) ?? []);
    entering.set(to, (entering.get(to) ?? 0) + 1);
  }
  const [depth, waiting, rows] = [new Map<string, number>(), new Set(leaving.keys()), [] as string[][]];
  while (waiting.size > 0) {
    const all = [...waiting];
    const id = all.find((v) => !entering.get(v)) ?? all.find((v) => depth.has(v)) ?? all[0];
    waiting.delete(id);
    (rows[depth.get(id) ?? 0] ??= []).push(id);
    for (const to of leaving.get(id) ?? []) {
      entering.set(to, (entering.get(to) ?? 1) - 1);
      if (waiting.has(to)) depth.set(to, Math.max(depth.get(to) ?? 0, (depth.get(id) ?? 0) + 1));
    }
  }
  // A column that an arc skips is moved aside, so that the arc does not run through its vertices.
  const spans = arcs.map(({ from, to }) => [from, to].map((end) => depth.get(String(end)) ?? 0));
  const aside = (x: number): number =>
    spans.some(([a, b]) => Math.min(a, b) < x && x < Math.max(a, b)) ? (x % 2 === 0 ? 0.9 : -0.9) : 0;
  return rows.flatMap((ids, x) => ids.map((id, i) => ({ id, x, y: 0.7 * ((ids.length - 1) / 2 - i) + aside(x) })));
}

export function plotUtilisation({ arcs }: { arcs: readonly UsedArc[] }, options: PlotOptions): string {
  const vertices = flowLayout(arcs);
  const shapes = shapesOf({ vertices, edges: arcs.map(({ from, to }) => ({ from, to })) });
  const lines = shapes.edges.flatMap((line, e) => line.map(([x, y]) => ({ x, y, e, used: arcs[e].utilisation })));
  const places = shapes.edges.map((line, e) => {
    const pointAt = walk(line);
    return {
      middle: pointAt(0.45),
      from: pointAt(0.7),
      to: pointAt(0.72),
      name: shortened(String(arcs[e].arc), 14),
      used: arcs[e].utilisation,
    };
  });
  type Place = (typeof places)[0];
  const [size, few] = [frame(shapes, options), arcs.length <= LABELLED];
  const marks = [
    Plot.line(lines, {
      x: "x",
      y: "y",
      z: "e",
      stroke: "used",
      strokeWidth: few ? 3.5 : 1.5,
      title: ({ e }: { e: number }) => `${String(arcs[e].arc)}: ${(100 * arcs[e].utilisation).toFixed(1)}%`,
    }),
    Plot.dot(places, {
      x: ({ to }: Place) => to[0],
      y: ({ to }: Place) => to[1],
      rotate: ({ from, to }: Place) => (Math.atan2(to[0] - from[0], to[1] - from[1]) * 180) / Math.PI,
      symbol: "triangle",
      r: few ? 5.5 : 3,
      fill: "used",
    }),
    Plot.dot(vertices, { x: "x", y: "y", r: few ? 5 : 3, fill: "white", stroke: "#222" }),
    few
      ? Plot.text(places, {
          x: ({ middle }: Place) => middle[0],
          y: ({ middle }: Place) => middle[1],
          text: "name",
          ...HALO,
          strokeWidth: 5,
          fontSize: 11,
        })
      : null,
    few
      ? Plot.text(vertices, {
          x: "x",
          y: "y",
          text: ({ id }: { id: string }) => shortened(id, 12),
          dy: -15,
          fontWeight: 600,
          ...HALO,
        })
      : null,
  ];
  const color: Plot.ScaleOptions = { type: "linear", scheme: "ylorrd", range: [0.25, 1], domain: [0, 1] };
  return render({ ...size, color, marks }, options.title ?? "Utilisation", (plot) =>
    colourBar(plot, size.width, [0, 1], "in use", (value) => `${String(100 * value)}%`),
  );
}
