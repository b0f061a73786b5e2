// The pictures of the planned model, which counts at the ends of the steps.
import * as Plot from "@observablehq/plot";
import type { PlotOptions } from "../../drawing/options.js";
import { type Series, plotSeries } from "../../drawing/series.js";
import { COLOURS, amount } from "../../drawing/style.js";
import { chartFor, exitsOf, queuesChart, supplyClock } from "../arcs/plot-flows.js";
import { plotUtilisation, utilisationScene } from "../arcs/plot-network.js";
import { MOST_ROWS } from "../arcs/plot-spans.js";
import { type Machine, type MoreRows, loadsOf, timelineChart } from "../arcs/plot-timeline.js";
import type { Pictures } from "../pictures.js";
import type { OrderOutcome, PlannedSimulation } from "./results.js";

/** For each vertex where parts leave, all that has arrived and all that is due by the end of each step. */
function deliveries({ arcs, orders, steps, dt }: PlannedSimulation): Series[] {
  const exits = exitsOf(arcs);
  return [...new Set(exits.map(({ to }) => String(to)))].map((name) => {
    const [values, wanted] = [new Float64Array(steps), new Float64Array(steps)];
    for (const { started, delay } of exits.filter(({ to }) => String(to) === name))
      for (let j = delay; j < steps; j++) values[j] += started[j - delay];
    const own = orders.filter(({ vertex }) => String(vertex) === name);
    for (const { due, quantity } of own) wanted[Math.max(Math.ceil(due / dt - 1e-9) - 1, 0)] += quantity;
    for (let j = 1; j < steps; j++) [values[j], wanted[j]] = [values[j] + values[j - 1], wanted[j] + wanted[j - 1]];
    return {
      name,
      values,
      ...(own.length > 0 && { wanted, binds: [...values.keys()].filter((j) => values[j] < wanted[j] * (1 - 1e-7)) }),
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

function customerRows(result: PlannedSimulation): MoreRows {
  const { orders } = result;
  const everyone = [...new Set(orders.map(({ vertex }) => String(vertex)))];
  const customers = everyone.slice(0, MOST_ROWS);
  return {
    names: customers.map((name) => `→ ${name}`),
    marks: (firstRow) => [
      Plot.ruleY(
        customers.map((_, i) => firstRow + i),
        { stroke: COLOURS.faint },
      ),
      orderMarks(result, ({ vertex }) =>
        customers.includes(String(vertex)) ? firstRow + customers.indexOf(String(vertex)) : -1,
      ),
    ],
    note:
      everyone.length > customers.length &&
      `The first ${String(customers.length)} of ${String(everyone.length)} customers are shown.`,
    keys: [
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
  };
}

function timeline(result: PlannedSimulation, options: PlotOptions): string {
  const machines = result.arcs.map(({ arc, started, capacity, utilisation, window }): Machine => {
    const stop = result.maintenance.find((own) => own.arc === arc);
    return {
      name: String(arc),
      loads: loadsOf(started, capacity),
      utilisation,
      down: stop && [stop.start, stop.steps],
      window,
    };
  });
  return timelineChart(result, machines, options, customerRows(result));
}

function outflow(result: PlannedSimulation, options: PlotOptions): string {
  return plotSeries(deliveries(result), {
    ...chartFor(result, options, "Delivered so far", 1),
    curve: "step-after",
    words: { wanted: "due so far", binds: "behind" },
  });
}

const queues = (result: PlannedSimulation, options: PlotOptions): string => queuesChart(result, options, 1);
const charts = (result: PlannedSimulation, width: number): string[] =>
  [timeline, outflow, queues].map((plot) => plot(result, { width }));

export const plannedPictures: Pictures<PlannedSimulation> = {
  network: plotUtilisation,
  queues,
  outflow,
  timeline,
  charts,
  overview: (result, width) => plotUtilisation(result, { width }),
  scene: utilisationScene,
};
