// A network in colour, once or several times side by side on one scale.
import * as Plot from "@observablehq/plot";
import { extent } from "../common/extent.js";
import { type Point, piecesOf } from "../graph/geometry.js";
import { type Frame, type Key, framed, swatch, widthFor } from "./frame.js";
import { placeNames } from "./names.js";
import { type Shapes, fitted } from "./shapes.js";
import { COLOURS, numeral, opened, ticksOf } from "./style.js";
import { escapeXml, label, shortened } from "./svg.js";

/** A vertex with a role, which its key names. */
export interface Mark {
  v: number;
  name: string;
  key: Key;
  /** What the pointer reveals. */
  told: string;
}

export interface Panel {
  caption?: string;
  /** The value at the middle of each piece of each edge. NaN is drawn in grey. */
  pieces: ArrayLike<number>;
  marks: readonly Mark[];
}

export interface ColourScale {
  scheme: Plot.ScaleOptions;
  domain: readonly [number, number];
  /** With its unit. */
  quantity: string;
  /** Values to point out on the colour bar. */
  levels?: readonly { value: number; key: Key }[];
}

/** Pieces of one colour are drawn as one path, which keeps large pictures small. */
const SHADES = 48;
const LABELLED = 40;
const [MARGIN, CAPTION, BAR] = [18, 18, 54];
export const HALO =
  ' stroke="white" stroke-width="4" paint-order="stroke" stroke-linejoin="round" font-size="11" text-anchor="middle"';

/** Into how many pieces each edge is cut, so that there are about `pieces` in all. */
export const piecesFor = (edges: number, pieces: number): number =>
  Math.max(1, Math.min(12, Math.floor(pieces / edges)));

/** The colour of each shade, and the shade of a value. That of NaN is the last, which is grey. */
export function shadesOf({ scheme, domain }: ColourScale): { colours: string[]; shadeOf: (value: number) => number } {
  const [scale, [least, most]] = [
    Plot.scale({ color: { type: "linear", ...scheme, domain: [0, SHADES] } }),
    opened(domain),
  ];
  return {
    colours: [...Array.from({ length: SHADES }, (_, i) => String(scale.apply(i + 0.5))), "#dcdee2"],
    shadeOf: (value) =>
      Number.isNaN(value)
        ? SHADES
        : Math.max(0, Math.min(Math.floor(((value - least) / (most - least)) * SHADES), SHADES - 1)),
  };
}

export function colourBar(scale: ColourScale, width: number, top: number): string {
  const [length, [least, most]] = [Math.min(width - 64, 320), opened(scale.domain)];
  const [left, { colours }] = [(width - length) / 2, shadesOf(scale)];
  const at = (value: number): number => left + ((value - least) / (most - least)) * length;
  const cell = (fill: string, i: number): string =>
    `<rect x="${(left + (i * length) / SHADES).toFixed(1)}" y="${String(top + 20)}" width="${(length / SHADES + 0.6).toFixed(1)}" height="10" fill="${fill}"/>`;
  const centred = ' font-size="11" text-anchor="middle"';
  const ticks = ticksOf([least, most], numeral(most, 3) === numeral(least, 3) ? 2 : 4);
  return [
    label(scale.quantity, width / 2, top + 12, `${centred} fill="${COLOURS.axis}"`),
    ...colours.slice(0, SHADES).map(cell),
    ...ticks.map((tick) => label(numeral(tick), at(tick), top + 45, centred)),
    ...(scale.levels ?? []).map(({ value, key }) => swatch("tick", key.colour, at(value), top + 25, "", 1.5)),
  ].join("");
}

function drawPanel(
  shapes: Shapes,
  { caption, pieces, marks }: Panel,
  scale: ColourScale,
  [x, y, width, height]: number[],
): string {
  const above = MARGIN + (caption === undefined ? 4 : CAPTION);
  const [[left, right], [, top]] = fitted(shapes.box, width - 2 * MARGIN, Math.max(height - above - MARGIN, 1));
  const zoom = (width - 2 * MARGIN) / (right - left);
  const place = (point: Point): Point => [x + MARGIN + zoom * (point[0] - left), y + above + zoom * (top - point[1])];
  const [{ colours, shadeOf }, count] = [shadesOf(scale), pieces.length / shapes.edges.length];
  const paths = colours.map(() => "");
  shapes.edges.forEach((line, e) => {
    piecesOf(line.map(place), count).forEach((points, i) => {
      paths[shadeOf(pieces[e * count + i])] +=
        `M${points.map((point) => point.map((own) => Math.round(10 * own) / 10).join()).join("L")}`;
    });
  });
  const thickness = Math.max(0.6, Math.min(5, width / 90, (0.13 * width) / Math.sqrt(shapes.edges.length)));
  const lines = paths.map((d, i) => d && `<path d="${d}" stroke="${colours[i]}"/>`).join("");
  const size = marks.length > 2 * LABELLED || width < 300 ? 0.7 : 1.2;
  const symbols = marks.map(({ v, key, told }) => {
    const [a, b] = place(shapes.vertices[v]);
    return swatch(key.swatch, key.colour, a, b, `<circle r="6" opacity="0"/><title>${escapeXml(told)}</title>`, size);
  });
  const named = [
    ...new Map(marks.map(({ v, name }) => [v, { text: shortened(name, 14), at: place(shapes.vertices[v]) }])).values(),
  ];
  const names = named.length <= LABELLED && width >= 300 ? placeNames(named, [x, x + width]).vertices : [];
  return [
    caption === undefined ? "" : label(caption, x + width / 2, y + 14, ' text-anchor="middle" font-weight="600"'),
    `<g fill="none" stroke-width="${thickness.toFixed(1)}" stroke-linecap="round" stroke-linejoin="round">${lines}</g>`,
    ...symbols,
    ...names.map(({ text, at }) => label(text, at[0], at[1], HALO)),
  ].join("");
}

/** The legend of some marks and of the levels on a colour bar, each key once. */
export function keysOf(marks: readonly Mark[], { levels = [] }: ColourScale): Key[] {
  return [...new Map([...marks, ...levels].map(({ key }) => [key.text, key])).values()];
}

export function plotPanels(
  shapes: Shapes,
  panels: readonly Panel[],
  scale: ColourScale,
  frame: Frame & { inPairs?: boolean },
): string {
  const [width, [[left, right], [bottom, top]]] = [widthFor(frame), shapes.box];
  const tallness = (top - bottom) / (right - left) || 0;
  const columns = Math.min(
    panels.length,
    width < 500 && (tallness < 0.4 || panels.length === 2)
      ? 1
      : width < 700 || panels.length === 4 || frame.inPairs
        ? 2
        : 3,
  );
  const [rows, each] = [Math.ceil(panels.length / columns), width / columns];
  const tall =
    Math.max(50, Math.min(tallness * (each - 2 * MARGIN), Math.max(0.7 * each, Math.min(1.1 * each, 340)))) +
    2 * MARGIN +
    CAPTION;
  const keys = keysOf(
    panels.flatMap(({ marks }) => marks),
    scale,
  );
  return framed({ ...frame, keys }, rows * tall + BAR, (height) => {
    const high = Math.max(height - BAR, 1) / rows;
    const drawn = panels.map((panel, i) =>
      drawPanel(shapes, panel, scale, [(i % columns) * each, Math.floor(i / columns) * high, each, high]),
    );
    return drawn.join("") + colourBar(scale, width, height - BAR);
  });
}

/** The range of all values that are numbers. */
export const rangeOf = (lists: readonly ArrayLike<number>[]): [number, number] =>
  extent(lists.flatMap((list) => Array.from(list).filter((value) => !Number.isNaN(value))));
