// The pictures of the paper's supply model.
import type { PlotOptions } from "../../drawing/options.js";
import { type Series, plotSeries } from "../../drawing/series.js";
import { sampleSchedule } from "../../problem/schedule.js";
import type { Schedule } from "../../problem/types.js";
import { chartFor, exitsOf, queuesChart } from "../arcs/plot-flows.js";
import { plotUtilisation, utilisationScene } from "../arcs/plot-network.js";
import { type Machine, loadsOf, timelineChart } from "../arcs/plot-timeline.js";
import type { ArcPlan } from "../arcs/types.js";
import type { Pictures } from "../pictures.js";
import { routingChart } from "./plot-routing.js";
import type { SupplyResult, SupplySimulation } from "./results.js";

type Drawn = SupplySimulation & Partial<SupplyResult>;

/** A schedule at the start of each step, and at the horizon. */
function atStepStarts(schedule: Schedule, { steps, dt }: ArcPlan): Float64Array {
  return sampleSchedule(schedule, "schedule", (steps + 1) * dt, steps + 1, 0);
}

function outflows(result: SupplySimulation): Series[] {
  if (!result.demands) return exitsOf(result.arcs).map(({ arc, outflow }) => ({ name: String(arc), values: outflow }));
  return result.demands.map(({ arcs, demand }) => {
    const counted = result.arcs.filter(({ arc }) => arcs.some((id) => String(id) === String(arc)));
    const values = Array.from(counted[0].outflow, (_, j) => counted.reduce((sum, { outflow }) => sum + outflow[j], 0));
    return { name: arcs.join(" + "), values, wanted: atStepStarts(demand, result) };
  });
}

function outflow(result: Drawn, options: PlotOptions): string {
  const chart = chartFor(result, options, "Outflow", 0);
  const quantity = `${chart.quantity} per ${result.units?.time ?? "unit of time"}`;
  return plotSeries(outflows(result), { ...chart, quantity, words: { wanted: "demand" } });
}

function timeline(result: Drawn, options: PlotOptions): string {
  const machines = result.arcs.map(({ arc, release, capacity, utilisation, downtime = 0 }): Machine => {
    const stop = result.maintenance?.find((own) => own.arc === arc);
    return {
      name: String(arc),
      loads: loadsOf(release, capacity === undefined ? [] : atStepStarts(capacity, result)),
      utilisation,
      down: stop && [stop.start, downtime],
      on: result.switching?.find((own) => own.arc === arc)?.on,
    };
  });
  return timelineChart(result, machines, options);
}

const queues = (result: Drawn, options: PlotOptions): string => queuesChart(result, options, 0);
const routing = (result: Drawn, options: PlotOptions): string => routingChart(result as SupplyResult, options);
const charts = (result: Drawn, width: number): string[] =>
  [outflow, queues, timeline, ...(result.routing?.length ? [routing] : [])].map((plot) => plot(result, { width }));

export const supplyPictures: Pictures<Drawn> = {
  network: plotUtilisation,
  queues,
  outflow,
  timeline,
  routing,
  charts,
  overview: (result, width) => plotUtilisation(result, { width }),
  scene: utilisationScene,
};
