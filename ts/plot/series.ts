// Lines over time, with a legend.
import * as Plot from "@observablehq/plot";
import type { PlotOptions } from "./options.js";
import { LEGEND_ENTRIES, TITLE_HEIGHT, label, render, seriesColour, shortened } from "./svg.js";

export interface Series {
  name: string;
  values: ArrayLike<number>;
}

/** More points than this on one line cannot be seen. */
const POINTS = 800;
const MOST_LINES = 200;
const LEGEND_WIDTH = 140;

/** The indices to draw: all, or the lowest and the highest of each stretch, so that no peak is lost. */
function visible(values: ArrayLike<number>): number[] {
  const [stretch, kept] = [Math.ceil(values.length / (POINTS / 2)), new Set<number>()];
  for (let start = 0; start < values.length; start += stretch) {
    let [low, high] = [start, start];
    for (let i = start; i < Math.min(start + stretch, values.length); i++)
      [low, high] = [values[i] < values[low] ? i : low, values[i] > values[high] ? i : high];
    kept.add(Math.min(low, high)).add(Math.max(low, high));
  }
  return [...kept.add(values.length - 1)];
}

/** The largest series come first and are named in the legend. */
export function plotSeries(
  all: readonly Series[],
  timeOf: (i: number) => number,
  quantity: string,
  options: PlotOptions & { title: string },
  curve: Plot.CurveName = "linear",
): string {
  const { width = 800, height = 280 } = options;
  const size = ({ values }: Series): number => Array.from(values).reduce((sum, value) => sum + Math.abs(value), 0);
  const ranked =
    all.length > LEGEND_ENTRIES
      ? all
          .map((series) => ({ series, size: size(series) }))
          .sort((a, b) => b.size - a.size)
          .map(({ series }) => series)
      : all;
  const lines = ranked.slice(0, MOST_LINES).map(({ values }, s) => {
    const named = s < LEGEND_ENTRIES;
    return Plot.line(
      visible(values).map((i) => [timeOf(i), values[i]]),
      { stroke: named ? seriesColour(s) : "#c9ccd1", strokeWidth: named ? 1.8 : 1, curve },
    );
  });
  const legend = ranked
    .slice(0, LEGEND_ENTRIES)
    .map(({ name }, s) => ({ text: shortened(name), colour: seriesColour(s) }));
  if (all.length > LEGEND_ENTRIES)
    legend.push({ text: `${String(all.length - LEGEND_ENTRIES)} more`, colour: "#c9ccd1" });
  const [left, top] = [width - LEGEND_WIDTH + 12, TITLE_HEIGHT + 26];
  const frame: Plot.PlotOptions = {
    marginTop: top,
    marginRight: LEGEND_WIDTH,
    marginLeft: 56,
    marginBottom: 38,
    x: { label: "time", labelArrow: "none", labelAnchor: "center" },
    y: { label: null, grid: true, nice: true },
    marks: [Plot.ruleY([0], { stroke: "#999" }), ...lines.reverse()],
  };
  const entry = ({ text, colour }: (typeof legend)[0], i: number): string =>
    `<rect x="${String(left)}" y="${String(top + 17 * i)}" width="12" height="3" fill="${colour}"/>${label(text, left + 17, top + 17 * i + 5, ' font-size="11"')}`;
  return render(
    { ...frame, width, height },
    options.title,
    () => label(quantity, 12, top - 14, ' fill="#666" font-size="11"') + legend.map(entry).join(""),
  );
}
