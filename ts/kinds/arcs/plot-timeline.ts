// A supply plan over time: what each arc does, and when it is down.
import * as Plot from "@observablehq/plot";
import { type Key, widthFor } from "../../drawing/frame.js";
import type { PlotOptions } from "../../drawing/options.js";
import { supplyClock } from "./plot-flows.js";
import { FULL, IDLE, MOST_ROWS, PARTLY, type Span, block, plotSpans, shaded } from "./plot-spans.js";
import type { ArcPlan } from "./types.js";

const [DOWN, OFF] = ["#e8a013", "#8b9099"];

export interface Machine {
  name: string;
  /** The share of its capacity that it uses in each step. */
  loads: number[];
  utilisation: number;
  /** The first step, and how many there are. */
  down?: [number, number];
  window?: [number, number];
  on?: readonly boolean[];
}

/** An arc without a limit is drawn against twice its busiest step, so that it never looks full. */
export function loadsOf(flows: ArrayLike<number>, capacities: ArrayLike<number | null>): number[] {
  const unlimited = 2 * Array.from(flows).reduce((most, flow) => Math.max(most, flow), 0);
  return Array.from(flows, (flow, j) => (flow > 0 ? Math.min(flow / (capacities[j] ?? unlimited), 1) : 0));
}

/** Rows below those of the machines. */
export interface MoreRows {
  names: string[];
  marks: (firstRow: number) => Plot.Markish[];
  note: string | false;
  keys: (Key | false)[];
}

export function timelineChart(
  result: ArcPlan,
  all: readonly Machine[],
  options: PlotOptions,
  below?: MoreRows,
): string {
  const [width, { dt }, clock] = [widthFor(options), result, supplyClock(result)];
  const interest = ({ down, on, utilisation }: Machine): number => utilisation + (down || on ? 2 : 0);
  const kept = new Set([...all].sort((a, b) => interest(b) - interest(a)).slice(0, MOST_ROWS));
  const machines = all.filter((machine) => kept.has(machine));
  const spans = machines.flatMap(({ name, loads, down, on = [] }, row): Span[] => [
    ...shaded(loads, row, result, width, name),
    ...on.flatMap((isOn, j) =>
      isOn ? [] : { row, from: j * dt, to: (j + 1) * dt, fill: OFF, told: `${name}: switched off` },
    ),
    ...(down
      ? [
          {
            row,
            from: down[0] * dt,
            to: (down[0] + down[1]) * dt,
            fill: DOWN,
            told: `${name}: maintenance from ${clock.word(down[0] * dt)}`,
          },
        ]
      : []),
  ]);
  const windows = machines.flatMap(({ window = [] }, y) => window.map((time) => ({ x: clock.show(time), y })));
  const above = [
    Plot.tickX(windows, { x: "x", y: "y", stroke: DOWN, strokeWidth: 2.5 }),
    ...(below?.marks(machines.length) ?? []),
  ];
  const has = (fill: string): boolean => spans.some((span) => span.fill === fill);
  return plotSpans(result, [...machines.map(({ name }) => name), ...(below?.names ?? [])], spans, above, {
    ...options,
    title: options.title ?? "Timeline",
    notes: [
      all.length > machines.length &&
        `The ${String(machines.length)} busiest of ${String(all.length)} arcs are shown, and first those that stop.`,
      below?.note ?? false,
    ],
    keys: [
      block("idle", IDLE),
      block("working", PARTLY),
      has(FULL) && block("at capacity", FULL),
      has(OFF) && block("switched off", OFF),
      has(DOWN) && block("maintenance", DOWN),
      windows.length > 0 && { text: "its window", colour: DOWN, swatch: "tick" },
      ...(below?.keys ?? []),
    ],
  });
}
