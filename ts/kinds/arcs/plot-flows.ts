// Supply networks over time: what the charts of both models share.
import type { PlotOptions } from "../../drawing/options.js";
import { type Series, type SeriesChart, plotSeries } from "../../drawing/series.js";
import { type Clock, clockOf } from "../../drawing/style.js";
import type { ArcPlan } from "./types.js";

/** A queue or a flow within this share of its limit counts as at it. */
export const AT_LIMIT = 1e-4;

export const supplyClock = ({ steps, dt, units }: ArcPlan): Clock => clockOf(steps * dt, units?.time);

/** The first entry of each series stands at the end of `firstStep` steps. */
export function chartFor(result: ArcPlan, options: PlotOptions, title: string, firstStep: number): SeriesChart {
  const timeOf = (j: number): number => (j + firstStep) * result.dt;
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

export function queuesChart(result: ArcPlan, options: PlotOptions, firstStep: number): string {
  const series = result.arcs.map(({ arc, queue, buffer }): Series => {
    const binds = buffer ? Array.from(queue).flatMap((parts, j) => (parts >= buffer * (1 - AT_LIMIT) ? j : [])) : [];
    return {
      name: String(arc),
      values: queue,
      limits: buffer === undefined ? [] : [{ value: buffer, side: "upper" }],
      binds,
    };
  });
  return plotSeries(series, {
    ...chartFor(result, options, "Queues", firstStep),
    words: { limit: "buffer", binds: "full" },
  });
}

/** The arcs by which parts leave the network, or all arcs if there is none. */
export function exitsOf<Arc extends ArcPlan["arcs"][number]>(arcs: readonly Arc[]): readonly Arc[] {
  const starts = new Set(arcs.map(({ from }) => String(from)));
  const exits = arcs.filter(({ to }) => !starts.has(String(to)));
  return exits.length > 0 ? exits : arcs;
}
