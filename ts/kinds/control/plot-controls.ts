// The controls, beside their bounds.
import type { PlotOptions } from "../../drawing/options.js";
import { plotRows } from "../../drawing/rows.js";
import { plotSeries } from "../../drawing/series.js";
import { clockOf, withUnit } from "../../drawing/style.js";
import type { Units } from "../../problem/types.js";
import { controlLimits, keptModel } from "./demands.js";
import type { Vocabulary } from "./model.js";
import type { Controlled } from "./results.js";

/** A result from a file has no model, but the value of a flux control is its flux. */
const isFlux = (own: Controlled["controls"][number]): boolean =>
  String(own.flux) === String("values" in own ? own.values : own.value);

function quantityOf(result: Controlled, units: Units): string {
  const injects = keptModel(result)?.held.injects ?? result.controls.map((own) => Number(isFlux(own)));
  const kinds = [
    injects.includes(0) && withUnit("held value", units.state),
    injects.includes(1) && withUnit("flux into the network", units.flux),
  ];
  return kinds.filter(Boolean).join(" or ") || "value";
}

/** A booster's value is its mass flow, unless it is paced or a set-point. */
function doseOf(result: Controlled, dose: string, units: Units): string {
  const kinds =
    keptModel(result)?.held.settings.map(({ kind = "flux" }) => kind) ??
    result.controls.map((own) => (isFlux(own) ? "flux" : "paced"));
  const named = [
    (kinds.includes("flux") || kinds.length === 0) && withUnit(dose, units.flux),
    kinds.includes("paced") && withUnit(dose, units.state),
    kinds.includes("setpoint") && withUnit("set-point", units.state),
  ];
  return named.filter(Boolean).join(" or ");
}

export function controlsChart(result: Controlled, options: PlotOptions, ofKind: Vocabulary): string {
  const words = keptModel(result)?.equation.vocabulary ?? ofKind;
  const units = keptModel(result)?.units ?? words.units;
  const chart = {
    ...options,
    title: options.title ?? words.controls,
    of: result,
    quantity: words.dose === undefined ? quantityOf(result, units) : doseOf(result, words.dose, units),
  };
  if (!result.times) {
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
    clock: clockOf(result.times.at(-1) ?? 1, units.time),
    timeOf,
    curve: "step-before",
    words: { limit: "bound", binds: "at a bound" },
  });
}
