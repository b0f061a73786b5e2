export { parseGraph } from "./network/networks.js";
export { parseArcs, parseOrders } from "./network/supply-tables.js";
export { parseProblem, parseResult } from "./documents/problems.js";
export { toEpanet } from "./documents/epanet-plan.js";
export { toCsv, toGeoJson } from "./documents/writers.js";

export type { ParseGraphOptions, ParsedGraph } from "./network/networks.js";
export type {
  ArcOptions,
  Cable,
  FileContents,
  Format,
  GraphOptions,
  OrderOptions,
  PlannedArcOptions,
} from "./network/options.js";
export type { ParseProblemOptions, ParsedProblem } from "./documents/problems.js";
