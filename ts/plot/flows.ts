// Supply networks over time: queues beside their buffers, and what leaves beside what is wanted.
import type { PlannedSimulation } from "../planning/results.js";
import { isPlanned } from "../planning/types.js";
import { sampleSchedule } from "../problem/schedule.js";
import type { Schedule } from "../problem/types.js";
import { checkResult } from "../results/check.js";
import type { SupplySimulation } from "../supply/results.js";
import type { PlotOptions } from "./options.js";
import { type Series, type SeriesChart, plotSeries } from "./series.js";
import { type Clock, clockOf } from "./style.js";

export type Supply = SupplySimulation | PlannedSimulation;

/** A queue or a flow within this share of its limit counts as at it. */
export const AT_LIMIT = 1e-4;

export const supplyClock = ({ steps, dt, units }: Supply): Clock => clockOf(steps * dt, units?.time);

/** A schedule at the start of each step, and at the horizon. */
export function atStepStarts(schedule: Schedule, { steps, dt }: Supply): Float64Array {
  return sampleSchedule(schedule, "schedule", (steps + 1) * dt, steps + 1, 0);
}

function chartFor(result: Supply, options: PlotOptions, title: string): SeriesChart {
  // The planned model counts at the ends of the steps.
  const timeOf = (j: number): number => (j + Number(isPlanned(result))) * result.dt;
  return {
    ...options,
    title: options.title ?? title,
    of: result,
    clock: supplyClock(result),
    timeOf,
    quantity: result.units?.amount ?? "parts",
    fromZero: true,
  };
}

/**
 * The queue of each arc over time beside its buffer, as SVG text. The times at which a buffer is full are marked.
 *
 * @example
 * const svg = plotQueues(plan);
 */
export function plotQueues(result: SupplySimulation | PlannedSimulation, options: PlotOptions = {}): string {
  checkResult(result, "supply");
  const series = result.arcs.map(({ arc, queue, buffer }): Series => {
    const binds = buffer ? Array.from(queue).flatMap((parts, j) => (parts >= buffer * (1 - AT_LIMIT) ? j : [])) : [];
    return {
      name: String(arc),
      values: queue,
      limits: buffer === undefined ? [] : [{ value: buffer, side: "upper" }],
      binds,
    };
  });
  return plotSeries(series, { ...chartFor(result, options, "Queues"), words: { limit: "buffer", binds: "full" } });
}

/** The arcs by which parts leave the network, or all arcs if there is none. */
function exitsOf<Arc extends Supply["arcs"][number]>(arcs: readonly Arc[]): readonly Arc[] {
  const starts = new Set(arcs.map(({ from }) => String(from)));
  const exits = arcs.filter(({ to }) => !starts.has(String(to)));
  return exits.length > 0 ? exits : arcs;
}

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

function outflows(result: SupplySimulation): Series[] {
  if (!result.demands) return exitsOf(result.arcs).map(({ arc, outflow }) => ({ name: String(arc), values: outflow }));
  return result.demands.map(({ arcs, demand }) => {
    const counted = result.arcs.filter(({ arc }) => arcs.some((id) => String(id) === String(arc)));
    const values = Array.from(counted[0].outflow, (_, j) => counted.reduce((sum, { outflow }) => sum + outflow[j], 0));
    return { name: arcs.join(" + "), values, wanted: atStepStarts(demand, result) };
  });
}

/**
 * What leaves a supply network, as SVG text. For the paper's model that is the outflow beside any demand. For the planned
 * model it is all that has been delivered beside all that is due.
 *
 * @example
 * const svg = plotOutflow(plan);
 */
export function plotOutflow(result: SupplySimulation | PlannedSimulation, options: PlotOptions = {}): string {
  checkResult(result, "supply");
  if (isPlanned(result))
    return plotSeries(deliveries(result), {
      ...chartFor(result, options, "Delivered so far"),
      curve: "step-after",
      words: { wanted: "due so far", binds: "behind" },
    });
  const chart = chartFor(result, options, "Outflow");
  const quantity = `${chart.quantity} per ${result.units?.time ?? "unit of time"}`;
  return plotSeries(outflows(result), { ...chart, quantity, words: { wanted: "demand" } });
}
