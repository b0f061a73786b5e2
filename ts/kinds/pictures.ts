// How a kind draws its results. Each picture is SVG text.
import type { NetworkPlotOptions, PlotOptions, RangePlotOptions, VertexPlotOptions } from "../drawing/options.js";
import type { SceneContents, SceneOptions } from "../drawing/scene.js";

/** The pictures that users ask for by name. A kind has those that suit it. */
export interface NamedPictures<Simulation> {
  network(simulation: Simulation, options: NetworkPlotOptions): string;
  controls?(simulation: Simulation, options: PlotOptions): string;
  vertices?(simulation: Simulation, options: VertexPlotOptions): string;
  range?(simulation: Simulation, options: RangePlotOptions): string;
  queues?(simulation: Simulation, options: PlotOptions): string;
  outflow?(simulation: Simulation, options: PlotOptions): string;
  timeline?(simulation: Simulation, options: PlotOptions): string;
  routing?(simulation: Simulation, options: PlotOptions): string;
}

export interface Pictures<Simulation> extends NamedPictures<Simulation> {
  /** All pictures that suit it but that of the network, the most telling first. */
  charts(simulation: Simulation, width: number): string[];
  /** The network as a report shows it. */
  overview(simulation: Simulation, width: number): string;
  /** Whether that says more than the charts do. */
  startsWithNetwork?(simulation: Simulation): boolean;
  /** The network, for a page that draws it itself. */
  scene(simulation: Simulation, options: SceneOptions): SceneContents;
}
