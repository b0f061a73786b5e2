// "netpde/plot": results as SVG text, in Node and browsers.
export { plotControls } from "./controls.js";
export { plotOutflow, plotQueues } from "./flows.js";
export { plotNetwork } from "./network.js";
export { report } from "./report.js";
export { plotModes } from "./modes.js";
export { plotRouting } from "./routing.js";
export { plotTimeline } from "./timeline.js";
export { plotRange, plotVertices } from "./vertices.js";

export type {
  ModePlotOptions,
  NetworkPlotOptions,
  PlotOptions,
  RangePlotOptions,
  VertexPlotOptions,
} from "./options.js";
