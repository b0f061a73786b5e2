// What stands around every picture: its title, a caution where it shows no solution, and its legend.
import type * as Plot from "@observablehq/plot";
import { invalid, show } from "../common/errors.js";
import type { PlotOptions } from "./options.js";
import { COLOURS, type Clock, numeral, ticksOf } from "./style.js";
import { label, standalone, widthOf } from "./svg.js";

const SWATCHES = {
  line: '<path d="M-7,0H7" stroke-width="2.5"/>',
  dashes: '<path d="M-8,0H8" stroke-width="1.6" stroke-dasharray="5,3"/>',
  dots: '<path d="M-8,0H8" stroke-width="1.6" stroke-dasharray="2,2"/>',
  tick: '<path d="M0,-6V6" stroke-width="2"/>',
  block: '<rect x="-6" y="-5" width="12" height="10"/>',
  dot: '<circle r="3"/>',
  ring: '<circle r="4.5" fill="none" stroke-width="2"/>',
  square: '<rect x="-4" y="-4" width="8" height="8" fill="none" stroke-width="1.6"/>',
  diamond: '<path d="M0,-6L4,0L0,6L-4,0Z"/>',
  triangle: '<path d="M0,-5L5,4H-5Z" fill="none" stroke-width="1.6"/>',
  cross: '<path d="M-4,-4L4,4M-4,4L4,-4" stroke-width="2.2"/>',
};
export type Swatch = keyof typeof SWATCHES;

export function swatch(kind: Swatch, colour: string, x: number, y: number, inside = "", scale = 1): string {
  const place = `translate(${x.toFixed(1)},${y.toFixed(1)})${scale === 1 ? "" : `scale(${String(scale)})`}`;
  return `<g transform="${place}" fill="${colour}" stroke="${colour}">${SWATCHES[kind]}${inside}</g>`;
}

export interface Key {
  text: string;
  colour: string;
  swatch: Swatch;
}

export interface Frame extends PlotOptions {
  title: string;
  /** The result that is shown. */
  of?: object;
  keys?: readonly (Key | false)[];
  /** About what the picture leaves out. */
  notes?: readonly (string | false)[];
}

const LEFT = 10;

/** Why a result must not be taken for a solution, if there is a reason. */
function cautionFor({ status, feasible }: { status?: string; feasible?: boolean }): string | undefined {
  if (status === "infeasible") return "Infeasible: this is not a solution.";
  if (feasible === false) return "This plan breaks the problem's limits.";
  return status === "stopped" ? "Stopped early: this may not be the optimum." : undefined;
}

function wrapped(text: string, width: number, size: number): string[] {
  const lines = [""];
  for (const word of text.split(" ")) {
    const longer = `${lines[lines.length - 1]} ${word}`.trim();
    if (widthOf(longer, size) <= width || longer === word) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

export function widthFor({ width = 800, height = 1 }: PlotOptions): number {
  for (const [name, size] of Object.entries({ width, height }))
    if (!(typeof size === "number" && size > 0 && size < 1e5))
      throw invalid(name, `must be a number of pixels above 0, but is ${show(size)}.`);
  return width;
}

/** `body` draws within the height that it gets, which is `wanted` unless the whole picture's is given. */
export function framed(frame: Frame, wanted: number, body: (height: number) => string): string {
  const { title, of = {}, keys = [], notes = [], height } = frame;
  const [width, caution, parts] = [widthFor(frame), cautionFor(of), new Array<string>()];
  let y = 2;
  const write = (text: string, size: number, style: string): void => {
    for (const line of wrapped(text, width - 2 * LEFT, size))
      parts.push(label(line, LEFT, (y += size + 4), ` font-size="${String(size)}"${style}`));
  };
  write(title, 15, ' font-weight="600"');
  if (caution) write(caution, 13, ` font-weight="600" fill="${COLOURS.limit}"`);
  for (const note of notes) if (note) write(note, 11, ` fill="${COLOURS.axis}"`);
  let x = Infinity;
  for (const key of keys.filter((own) => own !== false)) {
    const room = 34 + widthOf(key.text, 11);
    if (x + room - 12 > width) [x, y] = [LEFT, y + 18];
    parts.push(swatch(key.swatch, key.colour, x + 8, y - 4), label(key.text, x + 21, y, ' font-size="11"'));
    x += room;
  }
  y += 8;
  const inner = Math.round(Math.max(height === undefined ? wanted : height - y, 60));
  const drawn = `${parts.join("")}<g transform="translate(0,${String(y)})">${body(inner)}</g>`;
  return standalone(drawn, width, height ?? y + inner, caution ? `${title}. ${caution}` : title);
}

/** A horizontal axis with as many numbers as fit. */
export function axisAlong(domain: readonly number[], text: string, pixels: number): Plot.ScaleOptions {
  const room = 34 + Math.max(...ticksOf(domain, 5).map((tick) => widthOf(numeral(tick))));
  const ticks = ticksOf(domain, Math.max(2, Math.min(8, pixels / room)));
  return {
    type: "linear",
    domain,
    ticks,
    tickFormat: (tick: number) => numeral(tick),
    label: text,
    labelArrow: "none",
    labelAnchor: "center",
  };
}

export const timeAxis = ({ horizon, label: text }: Clock, pixels: number): Plot.ScaleOptions =>
  axisAlong([0, horizon], text, pixels);

export function farNote(far: readonly number[]): string | false {
  const shown = far.slice(0, 3).map((limit) => numeral(limit, 4));
  return far.length > 0 && `Limits far off this scale: ${shown.join(", ")}${far.length > 3 ? " and more" : ""}.`;
}
