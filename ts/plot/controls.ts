// The controls, beside their bounds.
import type { Diffusion } from "../control/results.js";
import { checkResult } from "../results/check.js";
import { clockFor, controlLimits, keptModel, unitsOf } from "./demands.js";
import type { PlotOptions } from "./options.js";
import { plotRows } from "./rows.js";
import { plotSeries } from "./series.js";
import { withUnit } from "./style.js";

function quantityOf(result: Diffusion): string {
  // A result from a file has no model, but the value of a flux control is its flux.
  const isFlux = (own: Diffusion["controls"][number]): number =>
    Number(String(own.flux) === String("values" in own ? own.values : own.value));
  const [units, injects] = [unitsOf(result), keptModel(result)?.held.injects ?? result.controls.map(isFlux)];
  if (result.kind === "transport") return withUnit("dose", units.flux);
  const kinds = [
    injects.includes(0) && withUnit("held value", units.state),
    injects.includes(1) && withUnit("flux into the network", units.flux),
  ];
  return kinds.filter(Boolean).join(" or ") || "value";
}

/**
 * The controls beside their bounds, as SVG text: curves over time, or bars for a steady result. Those at a bound are marked.
 *
 * @example
 * const svg = plotControls(result, { title: "Pumping rates" });
 */
export function plotControls(result: Diffusion, options: PlotOptions = {}): string {
  checkResult(result, "controls");
  const chart = {
    ...options,
    title: options.title ?? (result.kind === "transport" ? "Doses" : "Controls"),
    of: result,
    quantity: quantityOf(result),
  };
  if (result.kind === "elliptic") {
    const rows = result.controls.map(({ vertex, value, active }, c) => ({
      name: String(vertex),
      range: [value, value] as const,
      limits: controlLimits(result, c),
      binds: active ? [value] : [],
    }));
    return plotRows(rows, { ...chart, asBars: true, binds: "at a bound" });
  }
  const series = result.controls.map(({ vertex, values, active }, c) => ({
    name: String(vertex),
    values: [values[0], ...values],
    limits: controlLimits(result, c),
    binds: active.flatMap((side, k) => (side ? k + 1 : [])),
  }));
  const timeOf = (k: number): number => k * result.times[0];
  return plotSeries(series, {
    ...chart,
    clock: clockFor(result),
    timeOf,
    curve: "step-before",
    words: { limit: "bound", binds: "at a bound" },
  });
}
