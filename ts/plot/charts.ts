import * as Plot from "@observablehq/plot";
import type { Diffusion } from "../control/results.js";
import { invalid } from "../common/errors.js";
import type { PlannedSimulation } from "../planning/results.js";
import { checkResult } from "../results/check.js";
import type { SupplyResult, SupplySimulation } from "../supply/results.js";
import { plotState, plotUtilisation } from "./network.js";
import type { NetworkPlotOptions, PlotOptions } from "./options.js";
import { plotSeries } from "./series.js";
import { TITLE_HEIGHT, render, shortened } from "./svg.js";

const NAMED_BARS = 30;

/** A diffusion network coloured by its state with the controls marked, or a supply network coloured by utilisation. */
export function plotNetwork(
  result: Diffusion | SupplySimulation | PlannedSimulation,
  options: NetworkPlotOptions = {},
): string {
  checkResult(result, "supply", "state");
  return result.kind === "supply" ? plotUtilisation(result, options) : plotState(result, options);
}

/** The controls over time, or as bars for an elliptic result. */
export function plotControls(
  result: Diffusion,
  { title = "Controls", width = 800, height = 280 }: PlotOptions = {},
): string {
  checkResult(result, "controls");
  if (result.kind !== "elliptic") {
    const series = result.controls.map(({ vertex, values }) => ({
      name: String(vertex),
      values: [values[0], ...values],
    }));
    return plotSeries(series, (k) => k * result.times[0], "value", { title, width, height }, "step-before");
  }
  const { controls } = result;
  const named = controls.length <= NAMED_BARS;
  const marks = [
    Plot.barY(controls, {
      x: (_, i) => i,
      y: "value",
      fill: ({ active }: (typeof controls)[0]) => (active ? "#e49a0b" : "#4269d0"),
    }),
    Plot.ruleY([0], { stroke: "#999" }),
  ];
  const x: Plot.ScaleOptions = named
    ? {
        label: null,
        tickRotate: controls.length > 8 ? -35 : 0,
        tickFormat: (i: number) => shortened(String(controls[i].vertex), 12),
      }
    : { axis: null };
  const heading = controls.some(({ active }) => active) ? `${title} (orange: at a bound)` : title;
  return render(
    {
      width,
      height,
      marginTop: TITLE_HEIGHT + 14,
      marginLeft: 56,
      marginBottom: named ? 60 : 20,
      x: { ...x, type: "band" },
      y: { label: null, grid: true, nice: true },
      marks,
    },
    heading,
    () => "",
  );
}

export function plotQueues(result: SupplySimulation | PlannedSimulation, options: PlotOptions = {}): string {
  checkResult(result, "supply");
  const { arcs, dt } = result;
  return plotSeries(
    arcs.map(({ arc, queue }) => ({ name: String(arc), values: queue })),
    (j) => j * dt,
    "parts",
    { ...options, title: options.title ?? "Queues" },
  );
}

/** The flow out of the arcs by which parts leave the network, or of all arcs if there is none. */
export function plotOutflow(result: SupplySimulation, options: PlotOptions = {}): string {
  checkResult(result, "supply");
  const { arcs, dt } = result;
  const starts = new Set(arcs.map(({ from }) => String(from)));
  const exits = arcs.filter(({ to }) => !starts.has(String(to)));
  const series = (exits.length > 0 ? exits : arcs).map(({ arc, outflow }) => ({ name: String(arc), values: outflow }));
  return plotSeries(series, (j) => j * dt, "parts per unit time", { ...options, title: options.title ?? "Outflow" });
}

/** The share of each arc that leaves a vertex with a choice: one row an arc, darker where it gets more. */
export function plotRouting(
  result: Omit<SupplyResult, "toJSON">,
  { title = "Routing: each arc's share of the parts at its vertex", width = 800, height }: PlotOptions = {},
): string {
  checkResult(result, "supply");
  const { routing, arcs, dt, steps } = result;
  if (!Array.isArray(routing)) throw invalid("result", "has no routing. Pass what solve returned.");
  const starts = new Map(arcs.map(({ arc, from }) => [arc, String(from)]));
  const start = ({ arc }: (typeof routing)[0]): string => starts.get(arc) ?? "";
  const order = [...new Set(routing.map(start))];
  const rows = [...routing].sort((a, b) => order.indexOf(start(a)) - order.indexOf(start(b))).slice(0, 100);
  const stride = Math.ceil(steps / 200);
  const cells: { row: number; from: number; to: number; share: number }[] = [];
  rows.forEach(({ values }, row) => {
    for (let j = 0; j < steps; j += stride) {
      const part = values.slice(j, j + stride);
      const [share, to, last] = [
        Math.round((20 * part.reduce((sum, value) => sum + value, 0)) / part.length) / 20,
        (j + part.length) * dt,
        cells.at(-1),
      ];
      if (last?.row === row && last.share === share) last.to = to;
      else cells.push({ row, from: j * dt, to, share });
    }
  });
  const frame: Plot.PlotOptions = {
    marginTop: TITLE_HEIGHT + 8,
    marginLeft: 150,
    marginRight: 46,
    marginBottom: 38,
    x: { label: "time", labelArrow: "none", labelAnchor: "center", domain: [0, steps * dt] },
    y: {
      type: "band",
      label: null,
      tickSize: 0,
      tickFormat: (row: number) => `${shortened(start(rows[row]), 9)} → ${shortened(String(rows[row].arc), 11)}`,
    },
    color: { type: "linear", scheme: "blues", domain: [0, 1] },
    marks: [
      Plot.barX(cells, {
        x1: "from",
        x2: "to",
        y: "row",
        fill: "share",
        shapeRendering: "crispEdges",
        title: ({ share }: { share: number }) => `${String(Math.round(100 * share))}%`,
      }),
    ],
  };
  const heading =
    rows.length < routing.length ? `${title} (first ${String(rows.length)} arcs)` : `${title}, white 0 to dark 1`;
  return render(
    { ...frame, width, height: height ?? 80 + (rows.length > 20 ? 14 : 22) * rows.length },
    heading,
    () => "",
  );
}
