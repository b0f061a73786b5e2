// Supply plans as rows over time: what each arc does, when it is down, and what becomes of each order.
import * as Plot from "@observablehq/plot";
import { invalid } from "../common/errors.js";
import type { OrderOutcome, PlannedSimulation } from "../planning/results.js";
import { isPlanned } from "../planning/types.js";
import { checkResult } from "../results/check.js";
import type { SupplyResult, SupplySimulation } from "../supply/results.js";
import { AT_LIMIT, type Supply, atStepStarts, supplyClock } from "./flows.js";
import { type Frame, type Key, framed, timeAxis, widthFor } from "./frame.js";
import type { PlotOptions } from "./options.js";
import { namesAxis } from "./rows.js";
import { COLOURS, amount } from "./style.js";
import { draw, shortened } from "./svg.js";

const MOST_ROWS = 60;
const [FULL, DOWN, OFF, IDLE] = ["#16307a", "#e8a013", "#8b9099", "#f0f2f5"];

interface Span {
  row: number;
  from: number;
  to: number;
  fill: string;
  told: string;
}

/** Shares from 0 to 1 as shaded spans. Steps that are too short to see are averaged. */
function shaded(shares: ArrayLike<number>, row: number, { steps, dt }: Supply, width: number, what: string): Span[] {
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

function plotSpans(result: Supply, names: string[], spans: Span[], above: Plot.Markish[], frame: Frame): string {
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

const block = (text: string, colour: string): Key => ({ text, colour, swatch: "block" });

/**
 * How the parts are shared at each vertex with a choice in the paper's supply model, as SVG text. Each arc has a row, which
 * is darker where it gets more.
 *
 * @example
 * const svg = plotRouting(routed);
 */
export function plotRouting(result: Omit<SupplyResult, "toJSON">, options: PlotOptions = {}): string {
  checkResult(result, "supply");
  const { routing, arcs } = result;
  if (!Array.isArray(routing))
    throw invalid("result", "has no routing. Pass what solve returned for the paper's supply model.");
  const starts = new Map(arcs.map(({ arc, from }) => [arc, String(from)]));
  const start = ({ arc }: (typeof routing)[0]): string => starts.get(arc) ?? "";
  const order = [...new Set(routing.map(start))];
  const rows = [...routing].sort((a, b) => order.indexOf(start(a)) - order.indexOf(start(b))).slice(0, MOST_ROWS);
  const width = widthFor(options);
  const names = rows.map((own) => (width < 500 ? String(own.arc) : `${shortened(start(own), 9)} → ${String(own.arc)}`));
  const spans = rows.flatMap((own, row) =>
    shaded(own.values, row, result, width, `${start(own)} → ${String(own.arc)}`),
  );
  return plotSpans(result, names, spans, [], {
    ...options,
    title: options.title ?? "Routing: each arc's share of the parts at its vertex",
    notes: [
      rows.length < routing.length && `The first ${String(rows.length)} of ${String(routing.length)} arcs are shown.`,
    ],
    keys: [block("none", IDLE), block("some", "hsl(222,62%,73%)"), block("all", FULL)],
  });
}

interface Machine {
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
function loadsOf(flows: ArrayLike<number>, capacities: ArrayLike<number | null>): number[] {
  const unlimited = 2 * Array.from(flows).reduce((most, flow) => Math.max(most, flow), 0);
  return Array.from(flows, (flow, j) => (flow > 0 ? Math.min(flow / (capacities[j] ?? unlimited), 1) : 0));
}

function machinesOf(result: PlannedSimulation | (SupplySimulation & Partial<SupplyResult>)): Machine[] {
  if (isPlanned(result))
    return result.arcs.map(({ arc, started, capacity, utilisation, window }) => {
      const stop = result.maintenance.find((own) => own.arc === arc);
      return {
        name: String(arc),
        loads: loadsOf(started, capacity),
        utilisation,
        down: stop && [stop.start, stop.steps],
        window,
      };
    });
  return result.arcs.map(({ arc, release, capacity, utilisation, downtime = 0 }) => {
    const stop = result.maintenance?.find((own) => own.arc === arc);
    const loads = loadsOf(release, capacity === undefined ? [] : atStepStarts(capacity, result));
    return {
      name: String(arc),
      loads,
      utilisation,
      down: stop && [stop.start, downtime],
      on: result.switching?.find((own) => own.arc === arc)?.on,
    };
  });
}

function orderMarks(result: PlannedSimulation, rowOf: (order: OrderOutcome) => number): Plot.Markish[] {
  const [clock, horizon] = [supplyClock(result), result.steps * result.dt];
  const orders = result.orders.filter((order) => order.due <= horizon * (1 + 1e-12) && rowOf(order) >= 0);
  const fate = ({ lateness, missing }: OrderOutcome): string =>
    lateness === null
      ? `${amount(missing)} never arrive`
      : lateness > 0
        ? `late by ${amount(lateness, result.units?.time)}`
        : "on time";
  const at = {
    y: rowOf,
    title: (order: OrderOutcome) => `${amount(order.quantity)} due at ${clock.word(order.due)}: ${fate(order)}`,
  };
  const [due, done] = [
    ({ due }: OrderOutcome) => clock.show(due),
    ({ due, lateness }: OrderOutcome) => clock.show(Math.min(due + (lateness ?? Infinity), horizon)),
  ];
  return [
    Plot.ruleY(
      orders.filter(({ lateness }) => lateness !== 0),
      { ...at, x1: due, x2: done, stroke: COLOURS.limit, strokeWidth: 2.5 },
    ),
    Plot.dot(orders, {
      ...at,
      x: due,
      symbol: "diamond",
      r: 4,
      fill: ({ lateness }: OrderOutcome) => (lateness === 0 ? COLOURS.good : COLOURS.limit),
    }),
    Plot.dot(
      orders.filter(({ lateness }) => lateness === null),
      { ...at, x: done, symbol: "times", r: 5, stroke: COLOURS.limit, strokeWidth: 2 },
    ),
  ];
}

/**
 * A supply plan's timeline, as SVG text. Each arc has a row that shows how hard it works and when it is down. Each customer
 * has a row with its orders, and how late they are.
 *
 * @example
 * const svg = plotTimeline(plan);
 */
export function plotTimeline(result: SupplySimulation | PlannedSimulation, options: PlotOptions = {}): string {
  checkResult(result, "supply");
  const [all, width, { dt }, clock] = [machinesOf(result), widthFor(options), result, supplyClock(result)];
  const interest = ({ down, on, utilisation }: Machine): number => utilisation + (down || on ? 2 : 0);
  const kept = new Set([...all].sort((a, b) => interest(b) - interest(a)).slice(0, MOST_ROWS));
  const machines = all.filter((machine) => kept.has(machine));
  const orders = isPlanned(result) ? result.orders : [];
  const everyone = [...new Set(orders.map(({ vertex }) => String(vertex)))];
  const customers = everyone.slice(0, MOST_ROWS);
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
  const rowOf = ({ vertex }: OrderOutcome): number =>
    customers.includes(String(vertex)) ? machines.length + customers.indexOf(String(vertex)) : -1;
  const above = [
    Plot.tickX(windows, { x: "x", y: "y", stroke: DOWN, strokeWidth: 2.5 }),
    Plot.ruleY(
      customers.map((_, i) => machines.length + i),
      { stroke: COLOURS.faint },
    ),
    isPlanned(result) ? orderMarks(result, rowOf) : null,
  ];
  const has = (fill: string): boolean => spans.some((span) => span.fill === fill);
  return plotSpans(
    result,
    [...machines.map(({ name }) => name), ...customers.map((name) => `→ ${name}`)],
    spans,
    above,
    {
      ...options,
      title: options.title ?? "Timeline",
      notes: [
        all.length > machines.length &&
          `The ${String(machines.length)} busiest of ${String(all.length)} arcs are shown, and first those that stop.`,
        everyone.length > customers.length &&
          `The first ${String(customers.length)} of ${String(everyone.length)} customers are shown.`,
      ],
      keys: [
        block("idle", IDLE),
        block("working", "hsl(222,62%,73%)"),
        has(FULL) && block("at capacity", FULL),
        has(OFF) && block("switched off", OFF),
        has(DOWN) && block("maintenance", DOWN),
        windows.length > 0 && { text: "its window", colour: DOWN, swatch: "tick" },
        orders.some(({ lateness }) => lateness === 0) && {
          text: "order on time",
          colour: COLOURS.good,
          swatch: "diamond",
        },
        orders.some(({ lateness }) => lateness !== 0) && {
          text: "order late, until it is complete",
          colour: COLOURS.limit,
          swatch: "diamond",
        },
        orders.some(({ lateness }) => lateness === null) && {
          text: "never complete",
          colour: COLOURS.limit,
          swatch: "cross",
        },
      ],
    },
  );
}
