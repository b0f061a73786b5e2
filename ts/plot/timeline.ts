// A supply plan over time: what each arc does, when it is down, and what becomes of each order.
import * as Plot from "@observablehq/plot";
import type { OrderOutcome, PlannedSimulation } from "../planning/results.js";
import { isPlanned } from "../planning/types.js";
import { checkResult } from "../results/check.js";
import type { SupplyResult, SupplySimulation } from "../supply/results.js";
import { atStepStarts, supplyClock } from "./flows.js";
import { widthFor } from "./frame.js";
import type { PlotOptions } from "./options.js";
import { FULL, IDLE, MOST_ROWS, PARTLY, type Span, block, plotSpans, shaded } from "./spans.js";
import { COLOURS, amount } from "./style.js";

const [DOWN, OFF] = ["#e8a013", "#8b9099"];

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
        block("working", PARTLY),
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
