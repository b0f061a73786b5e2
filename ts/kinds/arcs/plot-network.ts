// A supply network, coloured by how much of each arc's capacity is in use.
import { extent } from "../../common/extent.js";
import { framed, swatch, widthFor } from "../../drawing/frame.js";
import { type ColourScale, HALO, colourBar, shadesOf } from "../../drawing/map.js";
import { placeNames } from "../../drawing/names.js";
import type { PlotOptions } from "../../drawing/options.js";
import type { SceneContents, SceneOptions } from "../../drawing/scene.js";
import { type Shapes, shapesOf } from "../../drawing/shapes.js";
import { amount } from "../../drawing/style.js";
import { escapeXml, label, shortened } from "../../drawing/svg.js";
import { type Point, walk } from "../../graph/geometry.js";
import type { ArcPlan } from "./types.js";

type UsedArc = ArcPlan["arcs"][number];

const LABELLED = 30;
const BAR = 54;

const UTILISATION: ColourScale = {
  scheme: { scheme: "ylorrd", range: [0.25, 1] },
  domain: [0, 100],
  quantity: "capacity in use (%)",
};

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

/** The flow runs to the right, or downward on a narrow screen. */
function flowShapes(arcs: readonly UsedArc[], downward: boolean): { shapes: Shapes; ids: string[] } {
  const vertices = flowLayout(arcs).map(({ id, x, y }) => (downward ? { id, x: y, y: -x } : { id, x, y }));
  return {
    shapes: shapesOf({ vertices, edges: arcs.map(({ from, to }) => ({ from, to })) }),
    ids: vertices.map(({ id }) => id),
  };
}

export function plotUtilisation(result: { arcs: readonly UsedArc[] }, options: PlotOptions): string {
  const [{ arcs }, width] = [result, widthFor(options)];
  const downward = width < 500 && options.height === undefined;
  const [{ shapes, ids }, { colours, shadeOf }, few] = [
    flowShapes(arcs, downward),
    shadesOf(UTILISATION),
    arcs.length <= LABELLED,
  ];
  const [[left, right], [bottom, top]] = shapes.box;
  const wanted = Math.min(Math.max((downward ? 100 : 120) * (top - bottom), 40), 720) + 50 + BAR;
  return framed({ ...options, title: options.title ?? "Utilisation", of: result }, wanted, (height) => {
    // A flow chart has no scale, so it fills the picture.
    const share = (value: number, least: number, most: number): number =>
      most > least ? (value - least) / (most - least) : 0.5;
    const inset = Math.max(44, (width - 220 * (right - left)) / 2);
    const place = ([x, y]: Point): Point => [
      inset + (width - 2 * inset) * share(x, left, right),
      26 + (height - BAR - 50) * (1 - share(y, bottom, top)),
    ];
    const lines = shapes.edges.map((line) => line.map(place));
    const drawn = lines.map((line, e) => {
      const [colour, [a, b]] = [colours[shadeOf(100 * arcs[e].utilisation)], [0.76, 0.78].map(walk(line))];
      const turn = `translate(${b.map((own) => own.toFixed(1)).join()})rotate(${((Math.atan2(b[1] - a[1], b[0] - a[0]) * 180) / Math.PI).toFixed(0)})scale(${few ? "1" : "0.6"})`;
      const path = `<path d="M${line.map((point) => point.map((own) => own.toFixed(1)).join()).join("L")}" fill="none" stroke="${colour}" stroke-width="${few ? "3.5" : "1.5"}"/>`;
      return `<g>${path}<path d="M7,0L-5,6V-6Z" transform="${turn}" fill="${colour}"/><title>${escapeXml(`${String(arcs[e].arc)}: ${(100 * arcs[e].utilisation).toFixed(1)}%`)}</title></g>`;
    });
    const points = shapes.vertices.map(place);
    const dots = points.map(([x, y], v) =>
      swatch("dot", "#333", x, y, `<title>${escapeXml(ids[v])}</title>`, few ? 1.3 : 0.8),
    );
    const names = placeNames(
      (few ? points : []).map((at, v) => ({ text: shortened(ids[v], 12), at })),
      [0, width],
      (few ? lines : []).map((line, e) => ({ text: shortened(String(arcs[e].arc), 14), line })),
    );
    return [
      ...drawn,
      ...dots,
      ...names.vertices.map(({ text, at }) => label(text, at[0], at[1], `${HALO} font-weight="600"`)),
      ...names.arcs.map(({ text, at }) => label(text, at[0], at[1], HALO)),
      colourBar(UTILISATION, width, height - BAR),
    ].join("");
  });
}

export function utilisationScene({ arcs }: ArcPlan, { width = 800 }: SceneOptions): SceneContents {
  const { shapes, ids } = flowShapes(arcs, width < 500);
  return {
    title: "Utilisation",
    shapes,
    scale: UTILISATION,
    marks: [],
    vertices: ids.map((id) => ({ id })),
    pieces: arcs.map(({ utilisation }) => 100 * utilisation),
    arcNames: arcs.map(({ arc }) => String(arc)),
    hasTarget: false,
    nameOf: (v) => ids[v],
    describeVertex: (v) => ids[v],
    describePiece: (e, value) =>
      `${String(arcs[e].arc)}: ${value.toFixed(1)}% in use, longest queue ${amount(extent(arcs[e].queue)[1])}`,
  };
}
