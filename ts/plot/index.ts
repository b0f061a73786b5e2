// "netpde/plot": results as SVG text, in Node and browsers.
export { plotControls, plotNetwork, plotOutflow, plotQueues, plotRouting } from "./charts.js";
export { report } from "./report.js";

export type { NetworkPlotOptions, PlotOptions } from "./options.js";
