/**
 * Results as SVG text, in Node and browsers.
 *
 * @module netpde/plot
 */
export { plotControls } from "./plot/functions.js";
export { plotOutflow, plotQueues } from "./plot/functions.js";
export { plotNetwork } from "./plot/functions.js";
export { layout } from "./drawing/layout.js";
export { networkScene, plotCharts } from "./plot/functions.js";
export type { Scene, SceneOptions, SceneVertex } from "./drawing/scene.js";
export { report } from "./plot/report.js";
export { plotModes } from "./kinds/diffusion/plot-modes.js";
export { plotRouting } from "./plot/functions.js";
export { plotTimeline } from "./plot/functions.js";
export { plotRange, plotVertices } from "./plot/functions.js";

export type {
  ModePlotOptions,
  NetworkPlotOptions,
  PlotOptions,
  RangePlotOptions,
  VertexPlotOptions,
} from "./drawing/options.js";
