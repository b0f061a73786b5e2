// The pictures that users ask for by name.
import { nameOfResult } from "../api/kinds.js";
import type { EverySimulation } from "../api/types.js";
import { invalid, show } from "../common/errors.js";
import { widthFor } from "../drawing/frame.js";
import type { NetworkPlotOptions, PlotOptions, RangePlotOptions, VertexPlotOptions } from "../drawing/options.js";
import { type Scene, type SceneOptions, sceneOf } from "../drawing/scene.js";
import type { Controlled } from "../kinds/control/results.js";
import type { NamedPictures } from "../kinds/pictures.js";
import type { PlannedSimulation } from "../kinds/planned/results.js";
import type { SupplyResult, SupplySimulation } from "../kinds/supply/results.js";
import { optionsOf } from "../problem/validate.js";
import { picturesOf } from "./kinds.js";

function drawn(picture: keyof NamedPictures<never>, result: { kind: string }, options?: PlotOptions): string {
  const svg = picturesOf(result)[picture]?.(result as EverySimulation, optionsOf(options));
  if (svg === undefined)
    throw invalid("result", `is of the kind ${show(nameOfResult(result))}, which has no picture of its ${picture}.`);
  return svg;
}

/**
 * The network as SVG text. For diffusion and transport it is coloured by the state, with the controls, the sensors and the
 * limits that bind marked. A supply network is coloured by how much of each arc's capacity is in use.
 *
 * @example
 * const svg = plotNetwork(result, { width: 600, title: "Groundwater head" });
 */
export function plotNetwork(result: EverySimulation, options?: NetworkPlotOptions): string {
  return drawn("network", result, options);
}

/**
 * The state at some vertices beside their targets and limits, as SVG text: curves over time, or a row each for a steady
 * result. Limits that bind are marked.
 *
 * @example
 * const svg = plotVertices(result, { vertices: ["hub", "leaf0"] });
 */
export function plotVertices(result: Controlled, options?: VertexPlotOptions): string {
  return drawn("vertices", result, options);
}

/**
 * The least and the greatest state among many vertices beside their limits, as SVG text. For dosing, that is the range of
 * the concentration at the taps.
 *
 * @example
 * const svg = plotRange(result, { by: "vertex" });
 */
export function plotRange(result: Controlled, options?: RangePlotOptions): string {
  return drawn("range", result, options);
}

/**
 * The controls beside their bounds, as SVG text: curves over time, or bars for a steady result. Those at a bound are marked.
 *
 * @example
 * const svg = plotControls(result, { title: "Pumping rates" });
 */
export function plotControls(result: Controlled, options?: PlotOptions): string {
  return drawn("controls", result, options);
}

/**
 * The queue of each arc over time beside its buffer, as SVG text. The times at which a buffer is full are marked.
 *
 * @example
 * const svg = plotQueues(plan);
 */
export function plotQueues(result: SupplySimulation | PlannedSimulation, options?: PlotOptions): string {
  return drawn("queues", result, options);
}

/**
 * What leaves a supply network, as SVG text. For the paper's model that is the outflow beside any demand. For the planned
 * model it is all that has been delivered beside all that is due.
 *
 * @example
 * const svg = plotOutflow(plan);
 */
export function plotOutflow(result: SupplySimulation | PlannedSimulation, options?: PlotOptions): string {
  return drawn("outflow", result, options);
}

/**
 * A supply plan's timeline, as SVG text. Each arc has a row that shows how hard it works and when it is down. Each customer
 * has a row with its orders, and how late they are.
 *
 * @example
 * const svg = plotTimeline(plan);
 */
export function plotTimeline(result: SupplySimulation | PlannedSimulation, options?: PlotOptions): string {
  return drawn("timeline", result, options);
}

/**
 * How the parts are shared at each vertex with a choice in the paper's supply model, as SVG text. Each arc has a row, which
 * is darker where it gets more.
 *
 * @example
 * const svg = plotRouting(routed);
 */
export function plotRouting(result: Omit<SupplyResult, "toJSON">, options?: PlotOptions): string {
  return drawn("routing", result, options);
}

/**
 * The charts that suit a result, as the report has them: each as SVG text, the most telling first.
 *
 * @example
 * const svgs = plotCharts(result, { width: 600 });
 */
export function plotCharts(result: EverySimulation, options?: Pick<PlotOptions, "width">): string[] {
  return picturesOf(result).charts(result, widthFor(optionsOf(options)));
}

/**
 * The picture of `plotNetwork` as data, for a page that draws the network itself and lets people zoom and point.
 *
 * @example
 * const { lines, colours, legend } = networkScene(result, { step: 3 });
 */
export function networkScene(result: EverySimulation, options?: SceneOptions): Scene {
  const given = optionsOf(options);
  return sceneOf(picturesOf(result).scene(result, given), result, widthFor(given));
}
