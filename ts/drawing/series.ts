// Lines over time, each with what it should be and what bounds it.
import * as Plot from "@observablehq/plot";
import { extent } from "../common/extent.js";
import { type Frame, type Key, farNote, framed, timeAxis, widthFor } from "./frame.js";
import {
  COLOURS,
  type Clock,
  type Limit,
  NAMED_SERIES,
  amount,
  numeral,
  seriesColour,
  spelt,
  ticksOf,
  withLimits,
} from "./style.js";
import { draw, label, shortened, widthOf } from "./svg.js";

export interface Series {
  name: string;
  values: ArrayLike<number>;
  wanted?: ArrayLike<number>;
  limits?: readonly Limit[];
  /** The entries at which a limit binds or is broken. */
  binds?: readonly number[];
}

export interface SeriesChart extends Frame {
  clock: Clock;
  timeOf: (i: number) => number;
  /** The vertical axis, with its unit. */
  quantity: string;
  fromZero?: boolean;
  curve?: Plot.CurveName;
  /** Whether the room between the first line and the last is shaded. */
  shaded?: boolean;
  words?: Partial<Record<"wanted" | "limit" | "binds", string>>;
}

const MOST_LINES = 200;
/** The width of a strip that tells the values under the pointer. */
const STRIP = 8;

/** The indices to draw: all, or the lowest and the highest of each stretch, so that no peak is lost. */
function visible(values: ArrayLike<number>, pixels: number): number[] {
  const [stretch, kept] = [Math.ceil(values.length / (pixels / 2)), new Set([0])];
  for (let start = 0; start < values.length; start += stretch) {
    let [low, high] = [start, start];
    for (let i = start; i < Math.min(start + stretch, values.length); i++)
      [low, high] = [values[i] < values[low] ? i : low, values[i] > values[high] ? i : high];
    kept.add(Math.min(low, high)).add(Math.max(low, high));
  }
  return [...kept.add(values.length - 1)];
}

/** Of many lines, those that meet a limit come first, and then the largest. */
function ranked(all: readonly Series[]): readonly Series[] {
  if (all.length <= NAMED_SERIES) return all;
  const size = ({ values }: Series): number => Array.from(values).reduce((sum, value) => sum + Math.abs(value), 0);
  return all
    .map((series) => ({ series, binds: Math.sign(series.binds?.length ?? 0), size: size(series) }))
    .sort((a, b) => b.binds - a.binds || b.size - a.size)
    .map(({ series }) => series);
}

/** A limit that all lines share is red. Any other has the colour of the first line that has it. */
function distinctLimits(named: readonly Series[]): (Limit & { colour: string })[] {
  const found = new Map<string, { limit: Limit; lines: Set<number> }>();
  named.forEach(({ limits = [] }, s) => {
    for (const limit of limits) {
      const key = [limit.value, limit.from ?? 0, limit.until].join();
      found.set(key, { limit, lines: (found.get(key)?.lines ?? new Set<number>()).add(s) });
    }
  });
  return Array.from(found.values(), ({ limit, lines }) => ({
    ...limit,
    colour: lines.size > 1 || named.length === 1 ? COLOURS.limit : seriesColour([...lines][0]),
  }));
}

function strips(named: readonly Series[], { clock, timeOf }: SeriesChart, width: number): Plot.Markish {
  const length = named.at(0)?.values.length ?? 0;
  const stride = Math.ceil((length * STRIP) / width);
  const told = Array.from({ length: Math.ceil(length / stride) || 0 }, (_, k) => k * stride);
  const edge = (i: number, side: number): number => {
    const neighbour = timeOf(Math.max(0, Math.min(i + side * stride, length - 1)));
    return clock.show((timeOf(i) + neighbour) / 2);
  };
  const valuesAt = (i: number): string[] =>
    named.map(
      ({ name, values, wanted }) =>
        `${shortened(name)}: ${amount(values[i])}${wanted ? ` for ${amount(wanted[i])}` : ""}`,
    );
  const title = (i: number): string => [clock.word(timeOf(i)), ...valuesAt(i)].join("\n");
  return Plot.rect(told, {
    x1: (i: number) => edge(i, -1),
    x2: (i: number) => edge(i, 1),
    fill: "white",
    fillOpacity: 0,
    title,
  });
}

export function plotSeries(all: readonly Series[], chart: SeriesChart): string {
  const [width, { clock, timeOf, curve = "linear", words = {} }] = [widthFor(chart), chart];
  const lines = ranked(all).slice(0, MOST_LINES);
  const [named, at] = [
    lines.slice(0, all.length > NAMED_SERIES ? NAMED_SERIES / 2 : all.length),
    (i: number) => clock.show(timeOf(i)),
  ];
  const ranges = lines.flatMap(({ values, wanted = [] }) =>
    [values, wanted].flatMap((own) => (own.length > 0 ? extent(Array.from(own)) : [])),
  );
  const limits = distinctLimits(named);
  const { domain, far } = withLimits(extent(chart.fromZero ? [0, ...ranges] : ranges), limits);
  const near = limits.filter(({ value }) => !far.includes(value));
  const path = (values: ArrayLike<number>, options: Plot.LineOptions): Plot.Markish =>
    Plot.line(
      visible(values, width).map((i) => [at(i), values[i]]),
      { curve, ...options },
    );
  const binding = named.flatMap(({ values, binds = [] }) => [
    ...new Map(
      binds.map((i) => [
        `${String(Math.round((at(i) / clock.horizon) * (width / 4)))} ${amount(values[i])}`,
        [at(i), values[i]],
      ]),
    ).values(),
  ]);
  const marks = [
    chart.shaded
      ? Plot.areaY(visible(lines[0].values, width), {
          x: at,
          y1: (i: number) => lines[0].values[i],
          y2: (i: number) => lines[lines.length - 1].values[i],
          fill: "#e6ebf7",
        })
      : null,
    ...lines
      .map(({ values }, s) =>
        path(
          values,
          s < named.length ? { stroke: seriesColour(s), strokeWidth: 1.8 } : { stroke: COLOURS.faint, strokeWidth: 1 },
        ),
      )
      .reverse(),
    ...named.map(
      ({ wanted }, s) =>
        wanted &&
        path(wanted, {
          stroke: named.length > 1 ? seriesColour(s) : COLOURS.wanted,
          strokeWidth: 1.5,
          strokeDasharray: "5,3",
        }),
    ),
    near.map(({ value, from = 0, until, colour }) =>
      Plot.ruleY([value], {
        x1: clock.show(from),
        x2: until === undefined ? clock.horizon : clock.show(until),
        stroke: colour,
        strokeWidth: 1.5,
        strokeDasharray: "2,2",
      }),
    ),
    Plot.dot(binding, { r: binding.length > 40 ? 2 : 2.6, fill: COLOURS.limit }),
    strips(named, chart, width),
  ];
  const keys: (Key | false)[] = [
    ...named.map(({ name }, s): Key => ({
      text: shortened(spelt(name, chart.of && "arcs" in chart.of ? "arc" : "vertex"), 24),
      colour: seriesColour(s),
      swatch: "line",
    })),
    all.length > named.length && {
      text: `${String(all.length - named.length)} more`,
      colour: COLOURS.faint,
      swatch: "line",
    },
    named.some(({ wanted }) => wanted) && { text: words.wanted ?? "target", colour: COLOURS.wanted, swatch: "dashes" },
    near.length > 0 && {
      text: words.limit ?? "limit",
      colour: near.some(({ colour }) => colour === COLOURS.limit) ? COLOURS.limit : COLOURS.axis,
      swatch: "dots",
    },
    binding.length > 0 && { text: words.binds ?? "binds", colour: COLOURS.limit, swatch: "dot" },
  ];
  const notes = [
    ...(chart.notes ?? []),
    farNote(far),
    all.length > MOST_LINES && `The largest ${String(MOST_LINES)} of ${String(all.length)} are drawn.`,
  ];
  const ticks = ticksOf(domain, 5);
  const marginLeft = 20 + Math.max(...ticks.map((tick) => widthOf(numeral(tick))));
  const y = {
    type: "linear",
    domain,
    ticks,
    tickFormat: (tick: number) => numeral(tick),
    label: null,
    grid: true,
  } as const;
  const plot = {
    width,
    marginTop: 22,
    marginRight: 18,
    marginLeft,
    marginBottom: 38,
    x: timeAxis(clock, width - marginLeft),
    y,
    marks,
  };
  return framed(
    { ...chart, keys, notes },
    240,
    (height) => draw({ ...plot, height }) + label(chart.quantity, 10, 12, ` fill="${COLOURS.axis}" font-size="11"`),
  );
}
