// Rows of shaded spans over a supply plan's time.
import * as Plot from "@observablehq/plot";
import { type Frame, type Key, framed, timeAxis, widthFor } from "../../drawing/frame.js";
import { namesAxis } from "../../drawing/rows.js";
import { draw } from "../../drawing/svg.js";
import { AT_LIMIT, supplyClock } from "./plot-flows.js";
import type { ArcPlan } from "./types.js";

export const MOST_ROWS = 60;
export const [FULL, PARTLY, IDLE] = ["#16307a", "hsl(222,62%,73%)", "#f0f2f5"];

export interface Span {
  row: number;
  from: number;
  to: number;
  fill: string;
  told: string;
}

/** Shares from 0 to 1 as shaded spans. Steps that are too short to see are averaged. */
export function shaded(
  shares: ArrayLike<number>,
  row: number,
  { steps, dt }: ArcPlan,
  width: number,
  what: string,
): Span[] {
  const [stride, spans] = [Math.ceil(steps / (width / 3)), new Array<Span>()];
  for (let j = 0; j < steps; j += stride) {
    const part = Array.from({ length: Math.min(stride, steps - j) }, (_, i) => shares[j + i]);
    const mean = part.reduce((sum, share) => sum + share, 0) / part.length;
    const tenths = Math.min(Math.ceil(10 * mean - 0.01), 10);
    const fill = mean >= 1 - 10 * AT_LIMIT ? FULL : tenths > 0 ? `hsl(222,62%,${String(92 - 3.2 * tenths)}%)` : IDLE;
    const [to, last] = [(j + part.length) * dt, spans.at(-1)];
    if (last?.fill === fill) last.to = to;
    else
      spans.push({
        row,
        from: j * dt,
        to,
        fill,
        told: `${what}: ${fill === FULL || fill === IDLE ? "" : "up to "}${String(10 * Math.max(tenths, 0))}%`,
      });
  }
  return spans;
}

export function plotSpans(
  result: ArcPlan,
  names: string[],
  spans: Span[],
  above: Plot.Markish[],
  frame: Frame,
): string {
  const [width, clock] = [widthFor(frame), supplyClock(result)];
  const { y, marginLeft } = namesAxis(names, width);
  const ends = { x1: ({ from }: Span) => clock.show(from), x2: ({ to }: Span) => clock.show(to) };
  const marks = [
    Plot.barX(spans, { ...ends, y: "row", fill: "fill", title: "told", shapeRendering: "crispEdges" }),
    ...above,
  ];
  const plot = {
    width,
    marginTop: 2,
    marginRight: 18,
    marginLeft,
    marginBottom: 38,
    x: timeAxis(clock, width - marginLeft),
    y,
    color: { type: "identity" },
    marks,
  } as const;
  return framed({ ...frame, of: result }, 42 + (names.length > 20 ? 15 : 24) * names.length, (height) =>
    draw({ ...plot, height }),
  );
}

export const block = (text: string, colour: string): Key => ({ text, colour, swatch: "block" });
